/* The runtime's inside: a stretch of a `parallel` loop, cut into tasks for all threads. */
#ifndef ZPY_BATCHES_H
#define ZPY_BATCHES_H

#include <zippy/catching.h>
#include <zippy/helpers.h>
#include <zippy/parallel.h>

typedef struct {
  zpy_job job;
  const zpy_loop *loop;
  /* Its `partials` has room for those of each task. */
  zpy_task whole;
  /* How many iterations a task has, and whether it folds its partial results. */
  uint64_t grain;
  bool folds;

  zpy_context *owner;
  /* What the owner's own thread did, and in how many milliseconds. */
  uint64_t own_iterations;
  double own_time;
  /* The rest is under `ZPY_HELPERS_LOCK`. What the tasks left for `whole.kept`, and for the heap. */
  zpy_block *kept, *lasting;
  const zpy_caught *fault;
  struct zpy_watch *alarm;
} zpy_batch;

/* Raises the fault of the first iteration that had one. */
ZPY_API void zpy_run_batch(zpy_context *zpy, zpy_batch *batch);

#endif
