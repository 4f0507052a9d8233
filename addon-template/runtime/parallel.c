/* Decides how much of a `parallel` loop is shared, and in what pieces. The pieces never change a reduction's order. */
#include <zippy/parallel.h>
#ifndef __wasm__
#include <zippy/batches.h>
#endif

/* A loop that is under way. `rest.partials` are those of the block that `rest` starts in. */
typedef struct {
  zpy_context *zpy;
  const zpy_loop *loop;
  zpy_task rest;
  void *results;
} zpy_progress;

static void zpy_end_block(zpy_progress *progress) {
  const zpy_loop *loop = progress->loop;
  loop->fold(progress->rest.partials, ZPY_LANE_COUNT);
  loop->merge(progress->results, progress->rest.partials, 1);
  loop->reset(progress->rest.partials, ZPY_LANE_COUNT);
}

static void zpy_move_on(zpy_progress *progress, uint64_t count) {
  progress->rest.first += count;
  if (progress->loop->is_ordered && progress->rest.first % ZPY_BLOCK_LENGTH == 0) zpy_end_block(progress);
}

static uint64_t zpy_fewer(uint64_t a, uint64_t b) { return a < b ? a : b; }
static uint64_t zpy_left(const zpy_progress *progress) { return progress->rest.end - progress->rest.first; }
static uint64_t zpy_left_in_block(const zpy_progress *progress) {
  return ZPY_BLOCK_LENGTH - progress->rest.first % ZPY_BLOCK_LENGTH;
}

static void zpy_run_here(zpy_progress *progress, uint64_t count) {
  for (uint64_t end = progress->rest.first + count; progress->rest.first < end;) {
    zpy_task task = progress->rest;
    task.end =
        task.first + zpy_fewer(end - task.first, progress->loop->is_ordered ? zpy_left_in_block(progress) : count);
    progress->loop->run(progress->zpy, &task);
    zpy_move_on(progress, task.end - task.first);
  }
}

#ifndef __wasm__

/* Many small tasks even out what iterations take, but each should outlast the taking of it, in picoseconds. */
enum { ZPY_TASKS_FOR_THREAD = 32, ZPY_SHORTEST_TASK = 2000000, ZPY_MOST_PARTIALS_BYTES = 256 * 1024 };

static int64_t zpy_pace_of(double milliseconds, uint64_t iterations) {
  return 1 + (int64_t)(1e9 * milliseconds / (double)iterations);
}

/* Lanes are filled by no fewer iterations. */
static uint64_t zpy_unit(const zpy_progress *progress) {
  return progress->loop->has_lanes && progress->rest.end >= ZPY_LANE_COUNT ? ZPY_LANE_COUNT : 1;
}

static uint64_t zpy_choose_grain(const zpy_progress *progress, int64_t pace) {
  uint64_t unit = zpy_unit(progress), left = zpy_left(progress), threads = (uint64_t)zpy_thread_limit();
  uint64_t shortest = pace ? (uint64_t)(ZPY_SHORTEST_TASK / pace) : 0, even = left / (threads * ZPY_TASKS_FOR_THREAD);
  uint64_t grain = ((even > shortest ? even : shortest) / unit + 1) * unit;
  if (!progress->loop->is_ordered) return grain;
  /* A task is then a block, or so short that each of its iterations has a lane to itself. */
  bool is_coarse = shortest > 4 * ZPY_LANE_COUNT || left / ZPY_BLOCK_LENGTH >= 8 * threads;
  if (is_coarse) return ZPY_BLOCK_LENGTH;
  uint64_t fine = ZPY_LANE_COUNT;
  while (fine > grain || progress->rest.first % fine) fine /= 2;
  return fine;
}

/* Shares out the next stretch, and gives the pace that this thread had. */
static int64_t zpy_run_shared(zpy_progress *progress, int64_t pace) {
  const zpy_loop *loop = progress->loop;
  zpy_context *zpy = progress->zpy;
  uint64_t grain = zpy_choose_grain(progress, pace), count = zpy_left(progress);
  bool takes_blocks = loop->is_ordered && grain == ZPY_BLOCK_LENGTH;
  if (takes_blocks && zpy_left_in_block(progress) < ZPY_BLOCK_LENGTH) {
    zpy_run_here(progress, zpy_fewer(count, zpy_left_in_block(progress)));
    return pace;
  }
  uint64_t tasks = (count - 1) / grain + 1;
  if (loop->is_ordered) tasks = zpy_fewer(tasks, ZPY_MOST_PARTIALS_BYTES / loop->partials_bytes + 1);
  zpy_batch batch = {.job = {.task_count = (int64_t)tasks},
                     .loop = loop,
                     .whole = progress->rest,
                     .grain = grain,
                     .folds = loop->fold && (takes_blocks || !loop->is_ordered)};
  zpy_region scratch;
  zpy_open(zpy, &scratch);
  if (loop->fold) batch.whole.partials = zpy_alloc(zpy, &scratch, (int64_t)(tasks * loop->partials_bytes), false, NULL);
  zpy_run_batch(zpy, &batch);
  for (uint64_t task = 0; task < tasks; task++) {
    uint64_t length = zpy_fewer(grain, zpy_left(progress));
    const char *partials = loop->fold ? (char *)batch.whole.partials + task * loop->partials_bytes : NULL;
    if (batch.folds) loop->merge(progress->results, partials, 1);
    else if (partials) loop->merge(progress->rest.partials, partials, ZPY_LANE_COUNT);
    if (batch.folds) progress->rest.first += length;
    else zpy_move_on(progress, length);
  }
  zpy_close(zpy, &scratch);
  return batch.own_iterations ? zpy_pace_of(batch.own_time, batch.own_iterations) : pace;
}

/*
 * A loop starts on its own thread, in ever longer pieces, until the clock shows that sharing pays, unless its last run
 * has shown that. It would lose too much of a loop with few iterations, so the first time that is shared at once.
 */
static void zpy_share_if_it_pays(zpy_progress *progress) {
  const zpy_loop *loop = progress->loop;
  uint64_t unit = zpy_unit(progress), count = progress->rest.end, threads = (uint64_t)zpy_thread_limit();
  int64_t pace = zpy_atomic_load(loop->pace), known = pace;
  for (uint64_t left; (left = zpy_left(progress)) > unit;) {
    bool pays = pace ? zpy_lasts(left, pace, ZPY_WORTH_SHARING) : count / unit < 8 * threads;
    bool is_busy = zpy_are_helpers_busy();
    if ((pays && !is_busy) || loop->is_eager) {
      pace = zpy_run_shared(progress, loop->is_eager ? 0 : pace);
      continue;
    }
    /* Only a long loop goes on looking whether the helpers have become free. */
    if (is_busy && !zpy_lasts(left, pace, 16 * ZPY_WORTH_SHARING)) break;
    uint64_t done = progress->rest.first, length = zpy_fewer(left, (count / (pays ? 16 : 4) / unit + 1) * unit);
    if (!known)
      length = zpy_fewer(length, done ? 3 * done : loop->guess ? zpy_fewer(count / 16 / unit + 1, 32) * unit : unit);
    double start = zpy_now();
    zpy_run_here(progress, length);
    pace = zpy_pace_of(zpy_now() - start, length);
  }
  if (pace != known) zpy_atomic_store(loop->pace, pace);
}

#endif

ZPY_API void zpy_run_at_length(zpy_context *zpy, const zpy_loop *loop, zpy_task whole, void *results,
                               ZPY_UNUSED bool may_share) {
  zpy_progress progress = {zpy, loop, whole, results};
  if (loop->reset) loop->reset(whole.partials, ZPY_LANE_COUNT), loop->reset(results, 1);
#ifndef __wasm__
  if (may_share && zpy_thread_limit() > 1) zpy_share_if_it_pays(&progress);
#endif
  zpy_run_here(&progress, zpy_left(&progress));
  if (loop->reset) zpy_end_block(&progress);
}
