/* Running a `parallel` loop: on all threads, unless it is short or its iterations depend on each other. */
#ifndef ZPY_PARALLEL_H
#define ZPY_PARALLEL_H

#include <zippy/interrupts.h>
#include <zippy/locks.h>

/*
 * The order of a reduction. Iterations are taken in blocks. Within one, each adds to the partial result at its position
 * modulo the number of lanes, and those are then folded by halves. The blocks' results are joined in order.
 */
enum { ZPY_LANE_COUNT = 32, ZPY_BLOCK_LENGTH = 8192 };
/* So few iterations are as soon run one by one. */
enum { ZPY_FEWEST_FOR_LANES = 3 };

/* What the test before a loop has found. Each allows more than the one before. */
typedef enum {
  ZPY_IN_ORDER,
  /* No iteration touches what another writes. */
  ZPY_INDEPENDENT,
  /* Nothing that is written is read, so an iteration may also run twice. */
  ZPY_REPEATABLE
} zpy_freedom;

/* Leads a loop's arguments. */
typedef struct {
  zpy_context *zpy;
  uintptr_t stack_limit;
  zpy_location at;
  zpy_freedom freedom;
} zpy_loop_caller;

/* Part of a loop. Iterations are numbered from 0. */
typedef struct {
  /* The loop's arguments. */
  const void *given;
  /* For what it allocates and leaves within their reach. */
  zpy_region *kept;
  uint64_t first, end;
  void *partials;
} zpy_task;

/* The pool's latest measure of a loop: the picoseconds that an iteration takes, or 0. */
typedef zpy_atomic zpy_pace;

typedef struct {
  void (*run)(zpy_context *, const zpy_task *);
  /* The most picoseconds for an iteration, or 0 if there is no telling. */
  int64_t guess;
  zpy_pace *pace;
  /* `is_eager` is `ZPY_IS_EAGER` as the program was compiled, which the runtime may not have been. */
  bool has_lanes, is_eager;
  /* The rest is for a loop with reductions. Floats make their order matter. */
  bool is_ordered;
  size_t partials_bytes;
  /* Each of these three is given the number of lanes that are in use. */
  void (*reset)(void *partials, int count);
  void (*merge)(void *into, const void *from, int count);
  /* Leaves the result in the first. */
  void (*fold)(void *partials, int count);
} zpy_loop;

/* `join` combines `a` and `b`, which have the type `T`. */
#define ZPY_JOIN(T, into, from, join) \
  do {                                \
    T a = into, b = from;             \
    into = join;                      \
  } while (0)

#define ZPY_FOLD_HALF(T, partials, half, count, join) \
  for (int i = 0; i < half && i + half < count; i++) ZPY_JOIN(T, partials[i], partials[i + half], join)

/* A lane that is not in use would add nothing. */
#define ZPY_FOLD(T, partials, count, join)    \
  if (count == ZPY_LANE_COUNT) {              \
    ZPY_FOLD_HALF(T, partials, 16, 32, join); \
    ZPY_FOLD_HALF(T, partials, 8, 16, join);  \
    ZPY_FOLD_HALF(T, partials, 4, 8, join);   \
    ZPY_FOLD_HALF(T, partials, 2, 4, join);   \
    ZPY_FOLD_HALF(T, partials, 1, 2, join);   \
  } else                                      \
    for (int half = ZPY_LANE_COUNT / 2; half; half /= 2) ZPY_FOLD_HALF(T, partials, half, count, join)

/* Sharing a loop costs some microseconds, so it must last for more picoseconds than this. */
#define ZPY_WORTH_SHARING INT64_C(40000000)

/* For tests: with ZPY_SHARES_ALWAYS, a program shares out even the shortest loop, in the smallest pieces. */
#ifdef ZPY_SHARES_ALWAYS
#define ZPY_IS_EAGER true
#else
#define ZPY_IS_EAGER false
#endif

/* Whether `count` iterations take that long. The first two tests keep the product from overflowing. */
ZPY_INLINE bool zpy_lasts(uint64_t count, int64_t pace, int64_t picoseconds) {
  return count >= (uint64_t)picoseconds || pace >= picoseconds || count * (uint64_t)pace >= (uint64_t)picoseconds;
}

ZPY_API void zpy_run_at_length(zpy_context *zpy, const zpy_loop *loop, zpy_task whole, void *results, bool may_share);

/*
 * Runs a whole loop, and leaves its reductions' results in the first lane of its `partials`. `spare` has room for more
 * of those. `loop` is a constant, so a short loop costs no more than a call.
 */
ZPY_INLINE void zpy_run_loop(zpy_context *zpy, const zpy_loop *loop, zpy_task whole, void *spare, zpy_freedom freedom) {
#ifdef __wasm__
  bool may_share = false && freedom;
#else
  bool may_share = freedom && whole.end > 1 && (!loop->guess || zpy_lasts(whole.end, loop->guess, ZPY_WORTH_SHARING));
  /* A loop that has been very short is timed only now and then, since the clock would slow it. */
  int64_t pace = may_share ? zpy_atomic_load(loop->pace) : 0;
  if (pace && !zpy_lasts(whole.end, pace, ZPY_WORTH_SHARING / 8) && ++zpy->untimed_loops % 17) may_share = false;
  if (ZPY_IS_EAGER) may_share = freedom && whole.end > 1;
#endif
  if (may_share || (loop->is_ordered && whole.end > ZPY_BLOCK_LENGTH)) {
    void *results = whole.partials;
    whole.partials = spare;
    zpy_run_at_length(zpy, loop, whole, results, may_share);
    return;
  }
  int count = whole.end < ZPY_LANE_COUNT ? (int)whole.end : ZPY_LANE_COUNT;
  if (loop->reset) loop->reset(whole.partials, ZPY_LANE_COUNT);
  loop->run(zpy, &whole);
  if (loop->fold) loop->fold(whole.partials, count);
}

#endif
