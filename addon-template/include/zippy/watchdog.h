/*
 * How a native host has calls stopped. A call reads no clock: the watchdog, a thread that runs only while there is
 * something to watch, raises `zpy_attention` when a call is due.
 */
#ifndef ZPY_WATCHDOG_H
#define ZPY_WATCHDOG_H

#include <zippy/call.h>
#include <zippy/locks.h>

/* A reason for which calls may have to stop. The host zeroes it, and then sets any of the first three. */
struct zpy_watch {
  /* One that holds for the same calls: that of the call whose callback made this one, or the thread's own. */
  zpy_watch *outer;
  /* The watchdog calls it now and then, for as long as it tells of work that is going on. */
  bool (*tick)(zpy_watch *);
  /* Asked after such a tick, on the thread of the call. */
  bool (*is_ending)(zpy_watch *);

  zpy_watch *next;
  double deadline;
  volatile bool is_due, needs_asking;
  bool was_requested;
  /* The call that it has stopped, and that is now running what it deferred. */
  const zpy_call *raised_in;
};

/* Each load of the addon holds the watchdog. Its thread ends when the last lets go, so the code may be unmapped. */
void zpy_watchdog_hold(void);
void zpy_watchdog_release(void);

/* Is called when the last lets go, to end any other threads. */
extern void (*zpy_before_unloading)(void);

/* `deadline` may be infinite. Gives false, and watches nothing, if the watchdog is needed and cannot start. */
bool zpy_watch_begin(zpy_watch *watch, double deadline);
void zpy_watch_end(zpy_watch *watch);
/* From any thread, and also before the watch has begun. */
void zpy_watch_stop(zpy_watch *watch);
/* `call` has faulted. If a watch stopped it, the call around it is next. */
void zpy_watch_pass_on(zpy_watch *innermost, const zpy_call *call);

#endif
