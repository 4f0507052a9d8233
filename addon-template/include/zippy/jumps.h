/* How a fault leaves the frames between it and a `try`, or the call from JavaScript. */
#ifndef ZPY_JUMPS_H
#define ZPY_JUMPS_H

#include <zippy/memory.h>

/* A sanitizer must see each jump, and it sees only the C library's. */
#if defined(__SANITIZE_THREAD__)
#define ZPY_WATCHES_RACES
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define ZPY_WATCHES_RACES
#endif
#endif

/* No jump crosses a frame of V8's or of C++: JavaScript that Zippy calls has returned before its fault is raised. */
#if defined(__wasm__)
/* WebAssembly has no jumps. Its host calls back into the guarded part, and catches what `zpy_host_throw` throws. */
typedef char zpy_jump;
bool zpy_host_try(void (*run)(struct zpy_call *), struct zpy_call *call);
ZPY_NORETURN void zpy_host_throw(void);
#define ZPY_JUMP(jump) zpy_host_throw()
#elif defined(__MINGW32__) && defined(__clang__)
/* Clang's built-in jump is missing on arm64, and on x64 Windows it lands with the wrong frame pointer. This pair of
 * MinGW's restores registers and unwinds nothing. */
#define __USE_MINGW_SETJMP_NON_SEH
#include <setjmp.h>
typedef jmp_buf zpy_jump;
#define ZPY_LANDED(jump) setjmp(jump)
#define ZPY_JUMP(jump) longjmp(jump, 1)
#elif defined(__MINGW32__) || \
    (defined(__x86_64__) && !defined(ZPY_SANITIZED) && !defined(ZPY_WATCHES_RACES) && !defined(_MSC_VER))
/* These save three words. Windows' own `longjmp` would also unwind through every frame of a full stack. */
typedef void *zpy_jump[5];
#define ZPY_LANDED(jump) __builtin_setjmp(jump)
#define ZPY_JUMP(jump) __builtin_longjmp(jump, 1)
#else
#include <setjmp.h>
typedef jmp_buf zpy_jump;
#ifdef _MSC_VER
#define ZPY_LANDED(jump) setjmp(jump)
#define ZPY_JUMP(jump) longjmp(jump, 1)
#else
#define ZPY_LANDED(jump) _setjmp(jump)
#define ZPY_JUMP(jump) _longjmp(jump, 1)
#endif
#endif

#endif
