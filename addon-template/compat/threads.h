/* C11's threads on POSIX's, for the systems that lack them: macOS, MinGW, and glibc before 2.28. */
#ifndef ZPY_COMPAT_THREADS_H
#define ZPY_COMPAT_THREADS_H
#pragma GCC system_header

#include <errno.h>
#include <stdint.h>

#if __has_include_next(<threads.h>) && !(defined(__GLIBC__) && __GLIBC__ == 2 && __GLIBC_MINOR__ < 28)
#include_next <threads.h>
#else

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>

#ifndef __cplusplus
#define thread_local _Thread_local
#endif
/* C23 has these in <stdlib.h> too, where new headers declare them even for an old glibc. */
#define once_flag zpy_once_flag
#define call_once zpy_call_once
#undef ONCE_FLAG_INIT
#define ONCE_FLAG_INIT PTHREAD_ONCE_INIT
#define TSS_DTOR_ITERATIONS 4

typedef pthread_t thrd_t;
typedef pthread_mutex_t mtx_t;
typedef pthread_cond_t cnd_t;
typedef pthread_key_t tss_t;
typedef pthread_once_t once_flag;
typedef int (*thrd_start_t)(void *);
typedef void (*tss_dtor_t)(void *);

/* glibc's values. */
enum { thrd_success, thrd_busy, thrd_error, thrd_nomem, thrd_timedout };
enum { mtx_plain, mtx_recursive, mtx_timed };

static inline int zpy_thread_status(int error) {
  switch (error) {
  case 0: return thrd_success;
  case EBUSY: return thrd_busy;
  case ENOMEM: return thrd_nomem;
  case ETIMEDOUT: return thrd_timedout;
  default: return thrd_error;
  }
}

typedef struct {
  thrd_start_t run;
  void *argument;
} zpy_thread_start;

static inline void *zpy_start_thread(void *given) {
  zpy_thread_start start = *(zpy_thread_start *)given;
  free(given);
  return (void *)(intptr_t)start.run(start.argument);
}

static inline int thrd_create(thrd_t *thread, thrd_start_t run, void *argument) {
  zpy_thread_start *start = (zpy_thread_start *)malloc(sizeof *start);
  if (!start) return thrd_nomem;
  start->run = run, start->argument = argument;
  int error = pthread_create(thread, NULL, zpy_start_thread, start);
  if (error) free(start);
  return zpy_thread_status(error);
}

static inline int thrd_join(thrd_t thread, int *result) {
  void *returned;
  int error = pthread_join(thread, &returned);
  if (!error && result) *result = (int)(intptr_t)returned;
  return zpy_thread_status(error);
}

static inline int thrd_sleep(const struct timespec *duration, struct timespec *left) {
  return nanosleep(duration, left) == 0 ? 0 : errno == EINTR ? -1 : -2;
}

static inline int thrd_detach(thrd_t thread) { return zpy_thread_status(pthread_detach(thread)); }
static inline int thrd_equal(thrd_t one, thrd_t other) { return pthread_equal(one, other); }
static inline thrd_t thrd_current(void) { return pthread_self(); }
static inline void thrd_exit(int result) { pthread_exit((void *)(intptr_t)result); }
static inline void thrd_yield(void) { sched_yield(); }

static inline int mtx_init(mtx_t *mutex, int kind) {
  pthread_mutexattr_t attributes;
  if (pthread_mutexattr_init(&attributes) != 0) return thrd_error;
  if (kind & mtx_recursive) pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  int error = pthread_mutex_init(mutex, &attributes);
  pthread_mutexattr_destroy(&attributes);
  return zpy_thread_status(error);
}

/* macOS has no lock with a time limit, so this one polls. */
static inline int mtx_timedlock(mtx_t *mutex, const struct timespec *until) {
  struct timespec now, pause = {0, 1000000};
  for (int error; (error = pthread_mutex_trylock(mutex)) != 0; nanosleep(&pause, NULL)) {
    if (error != EBUSY || clock_gettime(CLOCK_REALTIME, &now) != 0) return thrd_error;
    if (now.tv_sec != until->tv_sec ? now.tv_sec > until->tv_sec : now.tv_nsec >= until->tv_nsec) return thrd_timedout;
  }
  return thrd_success;
}

static inline int mtx_lock(mtx_t *mutex) { return zpy_thread_status(pthread_mutex_lock(mutex)); }
static inline int mtx_trylock(mtx_t *mutex) { return zpy_thread_status(pthread_mutex_trylock(mutex)); }
static inline int mtx_unlock(mtx_t *mutex) { return zpy_thread_status(pthread_mutex_unlock(mutex)); }
static inline void mtx_destroy(mtx_t *mutex) { pthread_mutex_destroy(mutex); }

static inline int cnd_init(cnd_t *condition) { return zpy_thread_status(pthread_cond_init(condition, NULL)); }
static inline int cnd_signal(cnd_t *condition) { return zpy_thread_status(pthread_cond_signal(condition)); }
static inline int cnd_broadcast(cnd_t *condition) { return zpy_thread_status(pthread_cond_broadcast(condition)); }
static inline void cnd_destroy(cnd_t *condition) { pthread_cond_destroy(condition); }

static inline int cnd_wait(cnd_t *condition, mtx_t *mutex) {
  return zpy_thread_status(pthread_cond_wait(condition, mutex));
}

static inline int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *until) {
  return zpy_thread_status(pthread_cond_timedwait(condition, mutex, until));
}

static inline int tss_create(tss_t *key, tss_dtor_t drop) { return zpy_thread_status(pthread_key_create(key, drop)); }
static inline int tss_set(tss_t key, void *value) { return zpy_thread_status(pthread_setspecific(key, value)); }
static inline void *tss_get(tss_t key) { return pthread_getspecific(key); }
static inline void tss_delete(tss_t key) { pthread_key_delete(key); }

#ifdef __APPLE__
/* A variable of Zippy's starts as zeros, which macOS does not take for a flag that has not been used. */
static inline void call_once(once_flag *flag, void (*run)(void)) {
  const once_flag unused = PTHREAD_ONCE_INIT;
  __sync_bool_compare_and_swap(&flag->__sig, 0, unused.__sig);
  pthread_once(flag, run);
}
#else
static inline void call_once(once_flag *flag, void (*run)(void)) { pthread_once(flag, run); }
#endif

#endif
#endif
