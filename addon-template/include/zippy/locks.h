/* The little that the runtime needs of the system's threads. */
#ifndef ZPY_LOCKS_H
#define ZPY_LOCKS_H

#include <zippy/base.h>

/* A mutex, with a condition to wait for. */
typedef struct zpy_lock zpy_lock;

zpy_lock *zpy_lock_new(void);
void zpy_lock_delete(zpy_lock *lock);
void zpy_lock_take(zpy_lock *lock);
void zpy_lock_give(zpy_lock *lock);
/* Both are for a thread that holds the lock. A wait may end early, for no reason. */
void zpy_lock_wait(zpy_lock *lock, double milliseconds);
void zpy_lock_wake_all(zpy_lock *lock);

/* The watchdog's lock and thread. One that has ended is joined before the next starts. */
extern zpy_lock *const zpy_watchdog_lock;
bool zpy_watchdog_start(void);
void zpy_watchdog_join(void);
void zpy_watchdog_run(void);

#endif
