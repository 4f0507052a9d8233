#include <stdlib.h>
#include <zippy/locks.h>

#if defined(_WIN32)

/* <windows.h> would claim names that programs and their libraries use, so its functions have names of ours. */
void zpy_win_acquire(void **mutex) ZPY_LINKED_AS(zpy_win_acquire, "AcquireSRWLockExclusive");
void zpy_win_release(void **mutex) ZPY_LINKED_AS(zpy_win_release, "ReleaseSRWLockExclusive");
void zpy_win_wake_all(void **condition) ZPY_LINKED_AS(zpy_win_wake_all, "WakeAllConditionVariable");
int zpy_win_sleep(void **condition, void **mutex, uint32_t milliseconds, uint32_t flags)
    ZPY_LINKED_AS(zpy_win_sleep, "SleepConditionVariableSRW");
int zpy_win_counter(int64_t *count) ZPY_LINKED_AS(zpy_win_counter, "QueryPerformanceCounter");
int zpy_win_frequency(int64_t *each_second) ZPY_LINKED_AS(zpy_win_frequency, "QueryPerformanceFrequency");
void *zpy_win_create_thread(void *security, size_t stack_bytes, uint32_t (*run)(void *), void *argument, uint32_t flags,
                            uint32_t *id) ZPY_LINKED_AS(zpy_win_create_thread, "CreateThread");
uint32_t zpy_win_wait(void *handle, uint32_t milliseconds) ZPY_LINKED_AS(zpy_win_wait, "WaitForSingleObject");
int zpy_win_close(void *handle) ZPY_LINKED_AS(zpy_win_close, "CloseHandle");

struct zpy_lock {
  void *mutex, *condition;
};
#define ZPY_LOCK_INITIALISER {NULL, NULL}
ZPY_API void zpy_lock_take(zpy_lock *lock) { zpy_win_acquire(&lock->mutex); }
ZPY_API void zpy_lock_give(zpy_lock *lock) { zpy_win_release(&lock->mutex); }
ZPY_API void zpy_lock_wake_all(zpy_lock *lock) { zpy_win_wake_all(&lock->condition); }

ZPY_API void zpy_lock_wait(zpy_lock *lock, double milliseconds) {
  zpy_win_sleep(&lock->condition, &lock->mutex, (uint32_t)milliseconds + 1, 0);
}

ZPY_API double zpy_now(void) {
  int64_t count, each_second;
  zpy_win_counter(&count);
  zpy_win_frequency(&each_second);
  return 1e3 * (double)count / (double)each_second;
}

struct zpy_thread {
  void (*run)(zpy_thread *);
  void *handle;
};
static uint32_t zpy_thread_main(void *thread) { return ((zpy_thread *)thread)->run((zpy_thread *)thread), 0; }

static bool zpy_thread_create(zpy_thread *thread, size_t stack_bytes) {
  enum { ZPY_ONLY_RESERVES = 0x10000 };
  return (thread->handle =
              zpy_win_create_thread(NULL, stack_bytes, zpy_thread_main, thread, ZPY_ONLY_RESERVES, NULL)) != NULL;
}

static void zpy_thread_await(zpy_thread *thread) {
  zpy_win_wait(thread->handle, UINT32_MAX);
  zpy_win_close(thread->handle);
}

#elif defined(__wasm__)

/* There is one thread. */
struct zpy_lock {
  int mutex;
};
#define ZPY_LOCK_INITIALISER {0}
ZPY_API void zpy_lock_take(ZPY_UNUSED zpy_lock *lock) {}
ZPY_API void zpy_lock_give(ZPY_UNUSED zpy_lock *lock) {}
ZPY_API void zpy_lock_wait(ZPY_UNUSED zpy_lock *lock, ZPY_UNUSED double milliseconds) {}
ZPY_API void zpy_lock_wake_all(ZPY_UNUSED zpy_lock *lock) {}

#else
#include <pthread.h>
#include <time.h>

/* glibc gave these new versions when it moved them between its files. An addon that asks for the old ones loads
 * anywhere. */
#if defined(__GLIBC__) && !defined(ZPY_STANDALONE) && defined(__x86_64__)
__asm__(".symver pthread_attr_setstacksize, pthread_attr_setstacksize@GLIBC_2.2.5");
__asm__(".symver pthread_create, pthread_create@GLIBC_2.2.5");
__asm__(".symver pthread_join, pthread_join@GLIBC_2.2.5");
__asm__(".symver pthread_condattr_setclock, pthread_condattr_setclock@GLIBC_2.3.3");
#elif defined(__GLIBC__) && !defined(ZPY_STANDALONE) && defined(__aarch64__)
__asm__(".symver pthread_attr_setstacksize, pthread_attr_setstacksize@GLIBC_2.17");
__asm__(".symver pthread_create, pthread_create@GLIBC_2.17");
__asm__(".symver pthread_join, pthread_join@GLIBC_2.17");
__asm__(".symver pthread_condattr_setclock, pthread_condattr_setclock@GLIBC_2.17");
#endif

struct zpy_lock {
  pthread_mutex_t mutex;
  pthread_cond_t condition;
  bool has_clock;
};
#define ZPY_LOCK_INITIALISER {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, false}
ZPY_API void zpy_lock_take(zpy_lock *lock) { pthread_mutex_lock(&lock->mutex); }
ZPY_API void zpy_lock_give(zpy_lock *lock) { pthread_mutex_unlock(&lock->mutex); }
ZPY_API void zpy_lock_wake_all(zpy_lock *lock) { pthread_cond_broadcast(&lock->condition); }

ZPY_API double zpy_now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e3 * (double)time.tv_sec + 1e-6 * (double)time.tv_nsec;
}

static struct timespec zpy_timespec(double milliseconds) {
  int64_t nanoseconds = (int64_t)(1e6 * milliseconds);
  return (struct timespec){.tv_sec = (time_t)(nanoseconds / 1000000000), .tv_nsec = (long)(nanoseconds % 1000000000)};
}

ZPY_API void zpy_lock_wait(zpy_lock *lock, double milliseconds) {
#ifdef __APPLE__
  struct timespec length = zpy_timespec(milliseconds);
  pthread_cond_timedwait_relative_np(&lock->condition, &lock->mutex, &length);
#else
  /* A condition starts out with the calendar's clock, which can be set back. */
  if (!lock->has_clock) {
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&lock->condition, &attributes);
    pthread_condattr_destroy(&attributes);
    lock->has_clock = true;
  }
  struct timespec end = zpy_timespec(zpy_now() + milliseconds);
  pthread_cond_timedwait(&lock->condition, &lock->mutex, &end);
#endif
}

struct zpy_thread {
  void (*run)(zpy_thread *);
  pthread_t handle;
};
static void *zpy_thread_main(void *thread) { return ((zpy_thread *)thread)->run((zpy_thread *)thread), NULL; }

static bool zpy_thread_create(zpy_thread *thread, size_t stack_bytes) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  if (stack_bytes) pthread_attr_setstacksize(&attributes, stack_bytes);
  bool has_started = pthread_create(&thread->handle, &attributes, zpy_thread_main, thread) == 0;
  pthread_attr_destroy(&attributes);
  return has_started;
}

static void zpy_thread_await(zpy_thread *thread) { pthread_join(thread->handle, NULL); }

#endif

#ifndef __wasm__
ZPY_API zpy_thread *zpy_thread_start(void (*run)(zpy_thread *), size_t stack_bytes) {
  zpy_thread *thread = malloc(sizeof *thread);
  if (thread) thread->run = run;
  if (thread && zpy_thread_create(thread, stack_bytes)) return thread;
  free(thread);
  return NULL;
}

ZPY_API void zpy_thread_join(zpy_thread *thread) {
  zpy_thread_await(thread);
  free(thread);
}
#endif

ZPY_API zpy_lock *zpy_named_lock(zpy_lock_name name) {
  static zpy_lock locks[] = {ZPY_LOCK_INITIALISER, ZPY_LOCK_INITIALISER};
  return &locks[name];
}

ZPY_API zpy_lock *zpy_lock_new(void) {
  static const zpy_lock unlocked = ZPY_LOCK_INITIALISER;
  zpy_lock *lock = malloc(sizeof *lock);
  if (lock) *lock = unlocked;
  return lock;
}

ZPY_API void zpy_lock_delete(zpy_lock *lock) { free(lock); }
