/*
 * The runtime's inside: the threads that help with `parallel` loops. Whoever offers a job works on it too, and waits
 * only for those who have joined in, so no job depends on a helper being free.
 */
#ifndef ZPY_HELPERS_H
#define ZPY_HELPERS_H

#include <zippy/locks.h>

typedef struct zpy_job {
  /* Takes tasks until none is left. */
  void (*work)(struct zpy_job *, bool is_helper);
  int64_t task_count;
  zpy_atomic next_task;
  /* The first task that has faulted, or else `task_count`. */
  zpy_atomic faulted_task;
  /* The rest is the pool's. */
  struct zpy_job *next;
  zpy_atomic helpers;
  bool is_open, is_awaited;
} zpy_job;

/* One thread's part in a job. */
typedef struct zpy_share {
  zpy_job *job;
  int64_t task;
  /* The share that the job's loop stands in, if it is nested. */
  const struct zpy_share *outer;
  /* Only there can the host be asked whether the call is to end. */
  bool is_on_calling_thread;
} zpy_share;

/* Whether an earlier iteration has faulted, so that nothing more is wanted of this one. */
ZPY_INLINE bool zpy_is_overtaken(const zpy_share *share) {
  while (share && zpy_atomic_load(&share->job->faulted_task) >= share->task) share = share->outer;
  return share != NULL;
}

/* How many threads may work at once: the processors that this process may use, lowered by ZIPPY_THREADS. */
ZPY_API int zpy_thread_limit(void);
/* Whether the helpers have tasks waiting already. */
ZPY_API bool zpy_are_helpers_busy(void);
/* Returns when all its tasks have ended. */
ZPY_API void zpy_run_job(zpy_job *job);

#endif
