#include <stdlib.h>
#include <zippy/locks.h>
#include <zippy/watchdog.h>

#if defined(_WIN32)
#include <windows.h>

struct zpy_lock {
  SRWLOCK mutex;
  CONDITION_VARIABLE condition;
};
#define ZPY_LOCK_INITIALISER {SRWLOCK_INIT, CONDITION_VARIABLE_INIT}
void zpy_lock_take(zpy_lock *lock) { AcquireSRWLockExclusive(&lock->mutex); }
void zpy_lock_give(zpy_lock *lock) { ReleaseSRWLockExclusive(&lock->mutex); }
void zpy_lock_wake_all(zpy_lock *lock) { WakeAllConditionVariable(&lock->condition); }

void zpy_lock_wait(zpy_lock *lock, double milliseconds) {
  SleepConditionVariableSRW(&lock->condition, &lock->mutex, (DWORD)milliseconds + 1, 0);
}

double zpy_now(void) {
  LARGE_INTEGER count, each_second;
  QueryPerformanceCounter(&count);
  QueryPerformanceFrequency(&each_second);
  return 1e3 * (double)count.QuadPart / (double)each_second.QuadPart;
}

static HANDLE zpy_watchdog_thread;
static DWORD WINAPI zpy_watchdog_main(ZPY_UNUSED void *nothing) { return zpy_watchdog_run(), 0; }

bool zpy_watchdog_start(void) {
  return (zpy_watchdog_thread = CreateThread(NULL, 0, zpy_watchdog_main, NULL, 0, NULL)) != NULL;
}

void zpy_watchdog_join(void) {
  WaitForSingleObject(zpy_watchdog_thread, INFINITE);
  CloseHandle(zpy_watchdog_thread);
}

#elif defined(__wasm__)

/* There is one thread. */
struct zpy_lock {
  int mutex;
};
#define ZPY_LOCK_INITIALISER {0}
void zpy_lock_take(ZPY_UNUSED zpy_lock *lock) {}
void zpy_lock_give(ZPY_UNUSED zpy_lock *lock) {}
void zpy_lock_wait(ZPY_UNUSED zpy_lock *lock, ZPY_UNUSED double milliseconds) {}
void zpy_lock_wake_all(ZPY_UNUSED zpy_lock *lock) {}

#else
#include <pthread.h>
#include <time.h>

/* glibc gave these new versions when it moved them between its files. An addon that asks for the old ones loads
 * anywhere. */
#if defined(__GLIBC__) && defined(__x86_64__)
__asm__(".symver pthread_create, pthread_create@GLIBC_2.2.5");
__asm__(".symver pthread_join, pthread_join@GLIBC_2.2.5");
__asm__(".symver pthread_condattr_setclock, pthread_condattr_setclock@GLIBC_2.3.3");
#elif defined(__GLIBC__) && defined(__aarch64__)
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
void zpy_lock_take(zpy_lock *lock) { pthread_mutex_lock(&lock->mutex); }
void zpy_lock_give(zpy_lock *lock) { pthread_mutex_unlock(&lock->mutex); }
void zpy_lock_wake_all(zpy_lock *lock) { pthread_cond_broadcast(&lock->condition); }

double zpy_now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e3 * (double)time.tv_sec + 1e-6 * (double)time.tv_nsec;
}

static struct timespec zpy_timespec(double milliseconds) {
  int64_t nanoseconds = (int64_t)(1e6 * milliseconds);
  return (struct timespec){.tv_sec = (time_t)(nanoseconds / 1000000000), .tv_nsec = (long)(nanoseconds % 1000000000)};
}

void zpy_lock_wait(zpy_lock *lock, double milliseconds) {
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

static pthread_t zpy_watchdog_thread;
static void *zpy_watchdog_main(ZPY_UNUSED void *nothing) { return zpy_watchdog_run(), NULL; }
bool zpy_watchdog_start(void) { return pthread_create(&zpy_watchdog_thread, NULL, zpy_watchdog_main, NULL) == 0; }
void zpy_watchdog_join(void) { pthread_join(zpy_watchdog_thread, NULL); }

#endif

static zpy_lock zpy_static_lock = ZPY_LOCK_INITIALISER;
zpy_lock *const zpy_watchdog_lock = &zpy_static_lock;

zpy_lock *zpy_lock_new(void) {
  static const zpy_lock unlocked = ZPY_LOCK_INITIALISER;
  zpy_lock *lock = malloc(sizeof *lock);
  if (lock) *lock = unlocked;
  return lock;
}

void zpy_lock_delete(zpy_lock *lock) { free(lock); }
