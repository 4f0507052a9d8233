/* What all Zippy code needs: the compiler's dialect, the context of a call, and faults. */
#ifndef ZPY_BASE_H
#define ZPY_BASE_H

/* Our own builds pass these as flags. C that is compiled by hand gets them here. */
#ifndef ZPY_FLAGS_SET
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__)
#pragma GCC optimize("fp-contract=off", "no-strict-aliasing")
#endif
#endif

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) || defined(__clang__)
#define ZPY_UNUSED __attribute__((unused))
#define ZPY_INLINE static inline __attribute__((always_inline, unused))
#define ZPY_NOINLINE __attribute__((noinline))
#define ZPY_NORETURN __attribute__((noreturn, cold))
#define ZPY_NEVER_NULL __attribute__((returns_nonnull))
#define ZPY_FRESH __attribute__((malloc, returns_nonnull))
#define ZPY_ESCAPE(pointer) __asm__ volatile("" : : "r"(pointer))
#define ZPY_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ZPY_IS_CONSTANT(value) __builtin_constant_p(value)
#define ZPY_ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())
#ifdef __wasm__
#define ZPY_THREAD_LOCAL
#else
#define ZPY_THREAD_LOCAL __thread
#endif
#define ZPY_STACK_POINTER() ((uintptr_t)__builtin_frame_address(0))
#define ZPY_KEEP_FRAME() __asm__ volatile("")
#define ZPY_MEMSET __builtin_memset
#define ZPY_MEMCPY __builtin_memcpy
#define ZPY_MEMMOVE __builtin_memmove
#define ZPY_WORD_ALIGNED __attribute__((aligned(8)))
#else
#include <intrin.h>
#include <string.h>
#define ZPY_UNUSED
#define ZPY_INLINE static __forceinline
#define ZPY_NOINLINE __declspec(noinline)
#define ZPY_NORETURN __declspec(noreturn)
#define ZPY_NEVER_NULL
#define ZPY_FRESH
#define ZPY_ESCAPE(pointer) ((void)0)
#define ZPY_UNLIKELY(condition) (condition)
#define ZPY_IS_CONSTANT(value) false
#define ZPY_ASSUME(condition) __assume(condition)
#define ZPY_THREAD_LOCAL __declspec(thread)
#define ZPY_STACK_POINTER() ((uintptr_t)_AddressOfReturnAddress())
#define ZPY_KEEP_FRAME() __nop()
#define ZPY_MEMSET memset
#define ZPY_MEMCPY memcpy
#define ZPY_MEMMOVE memmove
#define ZPY_WORD_ALIGNED __declspec(align(8))
#endif

/* Hints for loops. `analyse/loop-shapes.ts` says which loop gets which. */
#define ZPY_PRAGMA(words) _Pragma(#words)
#if defined(__GNUC__) && !defined(__clang__)
/*
 * gcc would unroll it before it vectorises, and then miss the vector. Asking for only half its rounds puts that off.
 * The empty `asm` keeps gcc from jamming two rounds of the loop outside into it, which loads each vector several times.
 */
#define ZPY_LANE_LOOP(half) \
  __asm__("");              \
  ZPY_PRAGMA(GCC unroll half)
#else
#define ZPY_LANE_LOOP(half)
#endif
#if defined(__clang__) && defined(__OPTIMIZE__)
#define ZPY_CHANNEL_LOOP ZPY_PRAGMA(clang loop vectorize(enable) unroll(disable))
#else
#define ZPY_CHANNEL_LOOP
#endif
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(ZPY_DEV_BUILD)
#define ZPY_UNROLLED(rounds) ZPY_PRAGMA(GCC unroll rounds)
#else
#define ZPY_UNROLLED(rounds)
#endif
#if defined(__GNUC__) && (defined(__x86_64__) || defined(__wasm__))
#define ZPY_KEEP_SCALAR(variable) __asm__("" : "+r"(variable))
#else
#define ZPY_KEEP_SCALAR(variable) ((void)0)
#endif

#define ZPY_LIKELY(condition) (!ZPY_UNLIKELY(!(condition)))

/* Gives a function another name for the linker than for C, where that name could clash with a header's. */
#define ZPY_QUOTE(text) #text
#define ZPY_EXPANDED(text) ZPY_QUOTE(text)
#if defined(__GNUC__) || defined(__clang__)
#define ZPY_LINKED_AS(ours, name) __asm__(ZPY_EXPANDED(__USER_LABEL_PREFIX__) name)
#else
#define ZPY_LINKED_AS(ours, name) \
  ;                               \
  __pragma(comment(linker, "/alternatename:" #ours "=" name))
#endif

/* Self-contained C holds its own copy of the runtime. An addon links with one. */
#ifdef ZPY_STANDALONE
#define ZPY_API static ZPY_UNUSED
#else
#define ZPY_API extern
#endif

/* Zippy's size_t has 64 bits on every target. */
#if SIZE_MAX == UINT64_MAX
typedef size_t zpy_size;
#else
typedef uint64_t zpy_size;
#endif

/* "file:line". The #line directives make __FILE__ the .zpy file. */
typedef const char *zpy_location;
#define ZPY_AT(line) (__FILE__ ":" #line)

/* In the order of the codes that JavaScript sees. */
typedef enum {
  ZPY_DIVIDE_BY_ZERO = 1,
  ZPY_OUT_OF_BOUNDS,
  ZPY_NULL_POINTER,
  ZPY_STACK_OVERFLOW,
  ZPY_OUT_OF_MEMORY,
  ZPY_ERROR,
  ZPY_EXIT,
  /* JavaScript that Zippy called has thrown, or can no longer run. */
  ZPY_THROWN,
  /* JavaScript that Zippy called has detached or shrunk a buffer in use. */
  ZPY_BUFFER_LOST,
  /* The call has been stopped from outside. See `interrupts.h`. */
  ZPY_INTERRUPTED
} zpy_fault_code;

typedef struct {
  zpy_fault_code code;
  int32_t exit_code;
  zpy_location at;
  const char *message;
  size_t length;
} zpy_fault_report;

typedef struct zpy_block zpy_block;
typedef struct zpy_heap zpy_heap;
typedef struct zpy_context zpy_context;

/* Memory that is freed all at once. Allocating from it moves `cursor`. */
typedef struct zpy_region {
  char *cursor, *end;
  /* Added to an address in the chunk that is being filled, divided by 16, it gives the address of its tag. */
  uintptr_t tags;
  zpy_block *chunks;
  /* What a collection has freed within its chunks. */
  struct zpy_hole *holes;
  struct zpy_region *outer;
  /* C may hold pointers into it, so a collection frees nothing there. */
  bool is_pinned;
} zpy_region;

/* Leads the pointers that one running function has written down for the collector. See `roots.h`. */
typedef struct zpy_frame {
  struct zpy_frame *outer;
  size_t bytes;
} zpy_frame;

/* The memory that a pointer may reach. See `bounds.h`. */
typedef struct {
  uintptr_t low;
  /* How many bytes, times four, plus what is known of the byte after them. */
  uint64_t extent;
} zpy_bounds;

enum { ZPY_CHUNK_SIZES = 9, ZPY_FOUND_BOUNDS = 8, ZPY_RELEASES_KEPT = 32 };

/* Where blocks come from: all of them by address, and the spare ones by size. A context has one, as has a heap. */
typedef struct {
  zpy_block *tree;
  zpy_block *spare[ZPY_CHUNK_SIZES], *spare_large;
  size_t spare_bytes;
  bool frees_large_at_once;
} zpy_pool;

/* What code that runs on one thread shares. A function that needs none of it is not given it. */
struct zpy_context {
  /* The stack grows down to `stack_limit`, which leaves a reserve for C and for raising the fault. */
  uintptr_t stack_limit, stack_top;
  void *globals;
  size_t globals_bytes;
  /* The innermost open region. A fault closes them from here outwards. */
  zpy_region *regions;
  /* The innermost frame of roots. A fault cuts the chain back, as it does the regions. */
  zpy_frame *frames;
  bool is_collection_due;
  /* Function values have C's signatures, so the region for what one allocates travels here. */
  zpy_region *passed;
  /* Stands for the heap. It never has room, so allocating from it always takes the slow path. */
  zpy_region lasting;
  zpy_heap *heap;
  zpy_pool pool;
  /* What the open regions hold, and how much more than the least they may hold before a collection. */
  size_t held_bytes, allowed_bytes;
  /* What pointers may lead into besides regions and the heap. */
  struct zpy_borrowed *borrowed;
  /* The latest answers of `zpy_find_bounds`. Freeing any memory voids them. */
  zpy_bounds found[ZPY_FOUND_BOUNDS];
  bool has_found;
  /* Earlier answers, by address, once there have been many searches. Only those of this generation hold. */
  struct zpy_sighting *sightings;
  uint64_t generation, searches;
  /* Some of what `free` and `fclose` were last given, by a hash of the address. */
  const void *released[ZPY_RELEASES_KEPT];
  bool has_released;
  /* The call from JavaScript that is running, and how a fault leaves it. Without one, a fault ends the process. */
  struct zpy_call *call;
  void (*unwind)(zpy_context *, const zpy_fault_report *);
  /* The innermost `try` or `defer`, how a fault is offered to it, and the fault that it has just been given. */
  struct zpy_handler *handler;
  void (*offer)(zpy_context *, const zpy_fault_report *);
  const struct zpy_caught *caught;
  /* Set while it runs a part of a `parallel` loop, for the context in which the loop began. That one stands still. */
  const struct zpy_share *share;
  const zpy_context *outer;
  /* Counts the `parallel` loops that it has taken for short without timing them. */
  uint32_t untimed_loops;
};

/* Self-contained files that are linked together share one context, so that each knows the others' memory. */
#if !defined(ZPY_STANDALONE)
extern ZPY_THREAD_LOCAL zpy_context *zpy_current;
#elif defined(__ELF__) || defined(__APPLE__)
__attribute__((weak)) ZPY_THREAD_LOCAL zpy_context *zpy_current;
#else
static ZPY_THREAD_LOCAL zpy_context *zpy_current;
#endif

#ifdef ZPY_STANDALONE
/* What `main` was given. */
static ZPY_UNUSED int zpy_argument_count;
static ZPY_UNUSED char **zpy_argument_values;

ZPY_INLINE void zpy_set_globals(zpy_context *zpy, void *start, size_t bytes) {
  zpy->globals = start;
  zpy->globals_bytes = bytes;
}
#endif

/* Sets the stack's bounds to the calling thread's. */
ZPY_API void zpy_measure_stack(zpy_context *zpy);

/* Makes a context for a thread that C code started, or for an executable. */
ZPY_API zpy_context *zpy_adopt_thread(void);

ZPY_INLINE zpy_context *zpy_here(void) {
  zpy_context *zpy = zpy_current;
  return ZPY_UNLIKELY(!zpy) ? zpy_adopt_thread() : zpy;
}

/* As in "ZPY_ERROR", or NULL past the last code. */
ZPY_API const char *zpy_fault_name(int code);
ZPY_API ZPY_NORETURN void zpy_raise(const zpy_fault_report *report);
ZPY_API ZPY_NORETURN void zpy_fault(zpy_fault_code code, zpy_location at, const char *format, ...);
ZPY_API ZPY_NORETURN void zpy_error(const char *message, size_t length, zpy_location at);
ZPY_API ZPY_NORETURN void zpy_exit(int32_t code, zpy_location at);
ZPY_API ZPY_NORETURN void zpy_fault_divide(zpy_location at);
ZPY_API ZPY_NORETURN void zpy_fault_null(zpy_location at);
ZPY_API ZPY_NORETURN void zpy_fault_stack(zpy_location at);

ZPY_INLINE void *zpy_nonnull(const void *pointer, zpy_location at) {
  if (ZPY_UNLIKELY(!pointer)) zpy_fault_null(at);
  return (void *)(uintptr_t)pointer;
}
#define ZPY_NONNULL(type, pointer, at) ((type)zpy_nonnull(pointer, at))

/* An integer that is cast to an enum. */
ZPY_INLINE int32_t zpy_position(int64_t position, int32_t count, zpy_location at) {
  if (ZPY_UNLIKELY((uint64_t)position >= (uint64_t)count))
    zpy_fault(ZPY_OUT_OF_BOUNDS, at, "position %lld is outside an enum of %d", (long long)position, (int)count);
  return (int32_t)position;
}

/* WebAssembly's call stack cannot be seen, so there every recursive call uses up some of the limit. */
#ifdef __wasm__
enum { ZPY_CALL_COST = 96, ZPY_FOLLOWED_CALL_COST = ZPY_CALL_COST };
#else
enum { ZPY_CALL_COST = 16, ZPY_FOLLOWED_CALL_COST = 0 };
#endif

/* Checks the stack before a call, and gives the limit to pass on. */
ZPY_INLINE uintptr_t zpy_check_stack(uintptr_t limit, zpy_location at) {
  if (ZPY_UNLIKELY(ZPY_STACK_POINTER() < limit)) zpy_fault_stack(at);
  return limit + ZPY_FOLLOWED_CALL_COST;
}

/* The same, for a call that the C compiler might make a loop: the limit closes in though the stack stands still. */
ZPY_INLINE uintptr_t zpy_spend_stack(uintptr_t limit, zpy_location at) {
  return zpy_check_stack(limit, at) + (ZPY_CALL_COST - ZPY_FOLLOWED_CALL_COST);
}

/* Checks that a function with large frames has room. */
ZPY_INLINE void zpy_need_stack(zpy_context *zpy, uint64_t bytes, zpy_location at) {
  if (ZPY_UNLIKELY(ZPY_STACK_POINTER() < zpy->stack_limit + bytes)) zpy_fault_stack(at);
}

/* A function value is a C function pointer or, with its top bit set, the address of its code and its captures. */
#define ZPY_CLOSURE_BIT ((uintptr_t)1 << (sizeof(uintptr_t) * 8 - 1))
#define ZPY_CLOSURE(type, captures) ((type)((uintptr_t)(captures) | ZPY_CLOSURE_BIT))
#define ZPY_IS_CLOSURE(function) (((uintptr_t)(function) & ZPY_CLOSURE_BIT) != 0)
#define ZPY_CAPTURES(function) ((void *)((uintptr_t)(function) & ~ZPY_CLOSURE_BIT))

typedef void (*zpy_code)(void);
#define ZPY_CODE_OF(closure) (*(zpy_code *)ZPY_CAPTURES(closure))

ZPY_INLINE zpy_code zpy_plain_function(zpy_code function, zpy_location at) {
  if (ZPY_IS_CLOSURE(function))
    zpy_fault(ZPY_ERROR, at, "C cannot call a function that captures values or comes from JavaScript");
  return function;
}

/* Called by C, a function value has been passed no region, and allocates on the heap. */
ZPY_INLINE zpy_region *zpy_take_passed(zpy_context *zpy) {
  zpy_region *region = zpy->passed ? zpy->passed : &zpy->lasting;
  zpy->passed = NULL;
  return region;
}

#endif
