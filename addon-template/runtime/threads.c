#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <stdlib.h>
#include <zippy/base.h>

/* For the C library's frames, for ours between two checks, and for raising the fault. */
enum { ZPY_STACK_RESERVE = 256 * 1024, ZPY_LARGEST_STACK = 1024 * 1024 * 1024 };

#if defined(_WIN32)

/* <windows.h> would claim names that programs and their libraries use. */
__declspec(dllimport) void __stdcall GetCurrentThreadStackLimits(uintptr_t *low, uintptr_t *high);

static void zpy_find_stack(uintptr_t *low, uintptr_t *high) { GetCurrentThreadStackLimits(low, high); }

#elif defined(__wasm__)

/* The linker puts the stack first in memory, below the data. */
extern char __global_base;

static void zpy_find_stack(uintptr_t *low, uintptr_t *high) {
  *low = 0;
  *high = (uintptr_t)&__global_base;
}

#elif defined(__APPLE__)
#include <pthread.h>

static void zpy_find_stack(uintptr_t *low, uintptr_t *high) {
  *high = (uintptr_t)pthread_get_stackaddr_np(pthread_self());
  *low = *high - pthread_get_stacksize_np(pthread_self());
}

#else
#include <pthread.h>
#include <sys/resource.h>

/* <sys/auxv.h> would define thousands of macros, with names that programs and their libraries use. */
unsigned long getauxval(unsigned long type);
enum { ZPY_AT_EXECFN = 31 };

/* glibc gave these new versions when it moved them between its files. An addon that asks for the old ones loads
 * anywhere. */
#if defined(__GLIBC__) && !defined(ZPY_STANDALONE) && (defined(__x86_64__) || defined(__aarch64__))
#ifdef __x86_64__
#define ZPY_FIRST_VERSION(name) __asm__(".symver " #name ", " #name "@GLIBC_2.2.5")
#else
#define ZPY_FIRST_VERSION(name) __asm__(".symver " #name ", " #name "@GLIBC_2.17")
#endif
ZPY_FIRST_VERSION(pthread_getattr_np);
ZPY_FIRST_VERSION(pthread_attr_getstack);
#endif

static void zpy_find_stack(uintptr_t *low, uintptr_t *high) {
  /* The first thread's stack starts just above the program's name. musl knows only the part that has been used. */
  struct rlimit limit;
  uintptr_t here = ZPY_STACK_POINTER(), name = getauxval(ZPY_AT_EXECFN);
  if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < ZPY_LARGEST_STACK && name > here &&
      name - here < limit.rlim_cur) {
    *high = name;
    *low = name - limit.rlim_cur + 8192;
    return;
  }
  pthread_attr_t attributes;
  void *start = NULL;
  size_t bytes = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &start, &bytes);
    pthread_attr_destroy(&attributes);
  }
  *high = bytes ? (uintptr_t)start + bytes : here;
  *low = bytes ? (uintptr_t)start : here - 2 * ZPY_STACK_RESERVE;
}

#endif

ZPY_API void zpy_measure_stack(zpy_context *zpy) {
  static ZPY_THREAD_LOCAL uintptr_t low, high;
  if (!high) zpy_find_stack(&low, &high);
  uintptr_t bytes = high - low < ZPY_LARGEST_STACK ? high - low : ZPY_LARGEST_STACK;
  zpy->stack_top = high;
  zpy->stack_limit = high - bytes + (bytes / 2 < ZPY_STACK_RESERVE ? bytes / 2 : ZPY_STACK_RESERVE);
}

#ifndef ZPY_STANDALONE
ZPY_THREAD_LOCAL zpy_context *zpy_current;
void *zpy_latest_globals;
#endif

ZPY_API zpy_context *zpy_adopt_thread(void) {
  zpy_context *zpy = calloc(1, sizeof *zpy);
  if (!zpy) zpy_fault(ZPY_OUT_OF_MEMORY, NULL, "out of memory");
#ifndef ZPY_STANDALONE
  zpy->globals = zpy_latest_globals;
#endif
  zpy_measure_stack(zpy);
  return zpy_current = zpy;
}
