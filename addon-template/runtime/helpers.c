/* The pool. Its threads start when a job wants them and end when none has for a while, so a module that a dev server
 * has replaced keeps none. */
#include <zippy/helpers.h>
#include <zippy/interrupts.h>
#ifndef ZPY_STANDALONE
#include <zippy/watchdog.h>
#endif

#ifndef __wasm__

/* In milliseconds. Waking a thread takes about as long as the first, for which it therefore looks out before it sleeps.
 */
#define ZPY_LOOKOUT 0.05
enum { ZPY_HELPER_LINGERING = 100, ZPY_HELPER_STACK = 8 * 1024 * 1024 };

#define zpy_helpers_lock zpy_named_lock(ZPY_HELPERS_LOCK)

/* All under `zpy_helpers_lock`, though `open_jobs` is also read without it. */
static struct {
  /* Those that may have tasks left, oldest first, so that an outer loop is served before those inside it. */
  zpy_job *jobs;
  zpy_atomic open_jobs;
  int count, idle;
  /* Each thread that ends joins the one before it, and leaves itself here. */
  zpy_thread *last_ended;
  bool is_closing;
} zpy_helpers;

ZPY_INLINE void zpy_pause(void) {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  __asm__ volatile("yield");
#endif
}

/* Waits a moment, without the lock, for a number to become zero or to stop being so. */
static void zpy_look_out(const zpy_atomic *number, bool for_zero) {
  zpy_lock_give(zpy_helpers_lock);
  for (double end = zpy_now() + ZPY_LOOKOUT; !zpy_atomic_load(number) != for_zero && zpy_now() < end;) zpy_pause();
  zpy_lock_take(zpy_helpers_lock);
}

static void zpy_close_job(zpy_job *job) {
  if (!job->is_open) return;
  zpy_job **link = &zpy_helpers.jobs;
  while (*link != job) link = &(*link)->next;
  *link = job->next;
  job->is_open = false;
  zpy_atomic_add(&zpy_helpers.open_jobs, -1);
}

static void zpy_help(zpy_thread *itself);

/* Each who joins a job starts two more, so that none spends long on it. If the system refuses, there are only fewer. */
static void zpy_recruit(const zpy_job *job) {
  int64_t waiting = job->task_count - zpy_atomic_load(&job->next_task) - 1;
  for (int i = 0; i < 2 && zpy_helpers.idle < waiting && zpy_helpers.count < zpy_thread_limit() - 1; i++) {
    if (zpy_helpers.is_closing || !zpy_thread_start(zpy_help, ZPY_HELPER_STACK)) return;
    zpy_helpers.count++;
    zpy_helpers.idle++;
  }
}

static void zpy_join_in(zpy_job *job) {
  zpy_atomic_add(&job->helpers, 1);
  zpy_helpers.idle--;
  zpy_recruit(job);
  zpy_lock_give(zpy_helpers_lock);
  job->work(job, true);
  zpy_lock_take(zpy_helpers_lock);
  zpy_helpers.idle++;
  zpy_close_job(job);
  if (zpy_atomic_add(&job->helpers, -1) == 1 && job->is_awaited) zpy_lock_wake_all(zpy_helpers_lock);
}

static void zpy_help(zpy_thread *itself) {
  zpy_lock_take(zpy_helpers_lock);
  for (double last_needed = zpy_now(), waited; !zpy_helpers.is_closing;) {
    if (zpy_helpers.jobs) {
      zpy_join_in(zpy_helpers.jobs);
      last_needed = zpy_now();
      if (!zpy_helpers.jobs) zpy_look_out(&zpy_helpers.open_jobs, false);
    } else if ((waited = zpy_now() - last_needed) < ZPY_HELPER_LINGERING)
      zpy_lock_wait(zpy_helpers_lock, ZPY_HELPER_LINGERING - waited);
    else break;
  }
  zpy_thread *previous = zpy_helpers.last_ended;
  zpy_helpers.last_ended = itself;
  zpy_helpers.idle--;
  if (--zpy_helpers.count == 0) zpy_lock_wake_all(zpy_helpers_lock);
  zpy_lock_give(zpy_helpers_lock);
  if (previous) zpy_thread_join(previous);
}

#ifndef ZPY_STANDALONE
static void zpy_dismiss_helpers(void) {
  zpy_lock_take(zpy_helpers_lock);
  zpy_helpers.is_closing = true;
  zpy_lock_wake_all(zpy_helpers_lock);
  while (zpy_helpers.count) zpy_lock_wait(zpy_helpers_lock, ZPY_WAIT_SLICE);
  if (zpy_helpers.last_ended) zpy_thread_join(zpy_helpers.last_ended);
  zpy_helpers.last_ended = NULL;
  zpy_helpers.is_closing = false;
  zpy_lock_give(zpy_helpers_lock);
}
#endif

ZPY_API bool zpy_are_helpers_busy(void) { return zpy_atomic_load(&zpy_helpers.open_jobs) > 0; }

ZPY_API void zpy_run_job(zpy_job *job) {
  zpy_lock_take(zpy_helpers_lock);
#ifndef ZPY_STANDALONE
  zpy_before_unloading = zpy_dismiss_helpers;
#endif
  zpy_job **link = &zpy_helpers.jobs;
  while (*link) link = &(*link)->next;
  *link = job;
  job->is_open = true;
  zpy_atomic_add(&zpy_helpers.open_jobs, 1);
  zpy_recruit(job);
  zpy_lock_wake_all(zpy_helpers_lock);
  zpy_lock_give(zpy_helpers_lock);

  job->work(job, false);

  zpy_lock_take(zpy_helpers_lock);
  zpy_close_job(job);
  if (zpy_atomic_load(&job->helpers)) zpy_look_out(&job->helpers, true);
  for (job->is_awaited = true; zpy_atomic_load(&job->helpers);) {
    zpy_lock_wait(zpy_helpers_lock, ZPY_WAIT_SLICE);
    /* Only this thread can learn that its worker is being terminated, which the helpers then see. */
    zpy_lock_give(zpy_helpers_lock);
    (void)zpy_is_interrupted();
    zpy_lock_take(zpy_helpers_lock);
  }
  zpy_lock_give(zpy_helpers_lock);
}

#endif
