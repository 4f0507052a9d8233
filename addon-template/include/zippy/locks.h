/* The little that the runtime needs of the system's threads. */
#ifndef ZPY_LOCKS_H
#define ZPY_LOCKS_H

#include <zippy/base.h>

/* A mutex, with a condition to wait for. */
typedef struct zpy_lock zpy_lock;

ZPY_API zpy_lock *zpy_lock_new(void);
ZPY_API void zpy_lock_delete(zpy_lock *lock);
ZPY_API void zpy_lock_take(zpy_lock *lock);
ZPY_API void zpy_lock_give(zpy_lock *lock);
/* Both are for a thread that holds the lock. A wait may end early, for no reason. */
ZPY_API void zpy_lock_wait(zpy_lock *lock, double milliseconds);
ZPY_API void zpy_lock_wake_all(zpy_lock *lock);

/* The locks that last as long as the code does. */
typedef enum { ZPY_WATCHDOG_LOCK, ZPY_HELPERS_LOCK } zpy_lock_name;
ZPY_API zpy_lock *zpy_named_lock(zpy_lock_name name);

/* Milliseconds, on a clock that is never set. */
ZPY_API double zpy_now(void);

/* Each thread is joined, so that none is still in the code when that is unmapped. */
typedef struct zpy_thread zpy_thread;
/* Gives NULL if the system refuses. A `stack_bytes` of 0 leaves the size to the system. */
ZPY_API zpy_thread *zpy_thread_start(void (*run)(zpy_thread *), size_t stack_bytes);
ZPY_API void zpy_thread_join(zpy_thread *thread);

/* A number that threads share without a lock. What precedes a change is seen by whoever loads it. */
typedef struct {
  volatile int64_t value;
} zpy_atomic;

#if defined(__GNUC__) || defined(__clang__)
ZPY_INLINE int64_t zpy_atomic_load(const zpy_atomic *atomic) {
  return __atomic_load_n(&atomic->value, __ATOMIC_ACQUIRE);
}
ZPY_INLINE void zpy_atomic_store(zpy_atomic *atomic, int64_t value) {
  __atomic_store_n(&atomic->value, value, __ATOMIC_RELEASE);
}
/* Gives the value before. */
ZPY_INLINE int64_t zpy_atomic_add(zpy_atomic *atomic, int64_t amount) {
  return __atomic_fetch_add(&atomic->value, amount, __ATOMIC_ACQ_REL);
}
#else
ZPY_INLINE int64_t zpy_atomic_add(zpy_atomic *atomic, int64_t amount) {
  return _InterlockedExchangeAdd64(&atomic->value, amount);
}
ZPY_INLINE int64_t zpy_atomic_load(const zpy_atomic *atomic) { return zpy_atomic_add((zpy_atomic *)atomic, 0); }
ZPY_INLINE void zpy_atomic_store(zpy_atomic *atomic, int64_t value) { _InterlockedExchange64(&atomic->value, value); }
#endif

#endif
