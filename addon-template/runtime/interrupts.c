/* The watchdog, and the cold path of a poll. WebAssembly has no threads, and its host has a cold path of its own. */
#include <math.h>
#include <zippy/helpers.h>
#include <zippy/interrupts.h>
#include <zippy/locks.h>
#include <zippy/watchdog.h>

#ifndef __wasm__

/* In milliseconds. `wasm.js` has the same grace. */
enum { ZPY_TICK = 20, ZPY_REMINDER = 4, ZPY_GRACE = 100, ZPY_LINGERING = 1000 };

/*
 * The call that is wanted may be inside C, or off the processor. Other threads then take the cold path at each poll, so
 * after this many, about a millisecond's worth, one lowers the word until the watchdog raises it again.
 */
enum { ZPY_PATIENCE = 1 << 18 };

int zpy_attention;
void (*zpy_before_unloading)(void);

#define zpy_watchdog_lock zpy_named_lock(ZPY_WATCHDOG_LOCK)

/* All under `zpy_watchdog_lock`, as are the watches' own fields. */
static struct {
  zpy_watch *watches;
  int holders, tickers;
  /* One that has ended is joined before the next starts. */
  zpy_thread *thread;
  bool is_running;
  double next_round, next_tick;
  /* The last tick found no work. A call tells no one that it has started, so it is its first poll that resumes them. */
  volatile bool is_dormant;
} zpy_watchdog;

static void zpy_publish(void) {
  bool is_wanted = zpy_watchdog.is_dormant;
  for (const zpy_watch *watch = zpy_watchdog.watches; watch; watch = watch->next)
    is_wanted |= watch->is_due || watch->needs_asking;
  if (zpy_attention != is_wanted) zpy_attention = is_wanted;
}

static void zpy_tick(double now) {
  bool has_work = false;
  for (zpy_watch *watch = zpy_watchdog.watches; watch; watch = watch->next) {
    bool is_busy = watch->tick && watch->tick(watch);
    watch->needs_asking = is_busy && watch->is_ending;
    has_work |= is_busy;
  }
  zpy_watchdog.is_dormant = !has_work;
  zpy_watchdog.next_tick = now + ZPY_TICK;
}

static bool zpy_is_ticking(void) { return zpy_watchdog.tickers && !zpy_watchdog.is_dormant; }

/* Gives the time of the next round, which is infinite if there is nothing to watch. */
static double zpy_make_round(double now) {
  if (zpy_is_ticking() && now >= zpy_watchdog.next_tick) zpy_tick(now);
  double next = zpy_is_ticking() ? zpy_watchdog.next_tick : INFINITY;
  for (zpy_watch *watch = zpy_watchdog.watches; watch; watch = watch->next) {
    if (now >= watch->deadline) watch->is_due = true;
    double wanted = watch->is_due ? now + ZPY_REMINDER : watch->deadline;
    if (wanted < next) next = wanted;
  }
  zpy_publish();
  return next;
}

static void zpy_watchdog_run(ZPY_UNUSED zpy_thread *itself) {
  zpy_lock_take(zpy_watchdog_lock);
  for (double now = zpy_now(), last_needed = now; zpy_watchdog.holders; now = zpy_now()) {
    double next = zpy_make_round(now);
    if (next < INFINITY) last_needed = now;
    else if (now >= last_needed + ZPY_LINGERING) break;
    zpy_watchdog.next_round = next < now + ZPY_LINGERING ? next : now + ZPY_LINGERING;
    zpy_lock_wait(zpy_watchdog_lock, zpy_watchdog.next_round - now);
  }
  zpy_watchdog.is_running = false;
  zpy_lock_wake_all(zpy_watchdog_lock);
  zpy_lock_give(zpy_watchdog_lock);
}

static void zpy_bury_watchdog(void) {
  if (zpy_watchdog.thread) zpy_thread_join(zpy_watchdog.thread);
  zpy_watchdog.thread = NULL;
}

/* Has the watchdog make a round by `time`. */
static bool zpy_schedule_round(double time) {
  if (time == INFINITY || (zpy_watchdog.is_running && zpy_watchdog.next_round <= time)) return true;
  zpy_watchdog.next_round = time;
  if (zpy_watchdog.is_running) return zpy_lock_wake_all(zpy_watchdog_lock), true;
  zpy_bury_watchdog();
  return zpy_watchdog.is_running = (zpy_watchdog.thread = zpy_thread_start(zpy_watchdog_run, 0)) != NULL;
}

static void zpy_resume_ticks(void) {
  if (!zpy_watchdog.is_dormant) return;
  zpy_watchdog.is_dormant = false;
  zpy_schedule_round(zpy_watchdog.next_tick = zpy_now() + ZPY_TICK);
  zpy_publish();
}

void zpy_watchdog_hold(void) {
  zpy_lock_take(zpy_watchdog_lock);
  zpy_watchdog.holders++;
  zpy_lock_give(zpy_watchdog_lock);
}

void zpy_watchdog_release(void) {
  zpy_lock_take(zpy_watchdog_lock);
  for (zpy_watchdog.holders--; !zpy_watchdog.holders && zpy_watchdog.is_running;) {
    zpy_lock_wake_all(zpy_watchdog_lock);
    zpy_lock_wait(zpy_watchdog_lock, ZPY_TICK);
  }
  if (!zpy_watchdog.is_running) zpy_bury_watchdog();
  if (!zpy_watchdog.holders && zpy_before_unloading) zpy_before_unloading();
  zpy_lock_give(zpy_watchdog_lock);
}

bool zpy_watch_begin(zpy_watch *watch, double deadline) {
  zpy_lock_take(zpy_watchdog_lock);
  bool is_watched = zpy_schedule_round(deadline);
  if (is_watched) {
    watch->deadline = deadline;
    watch->next = zpy_watchdog.watches;
    zpy_watchdog.watches = watch;
    if (watch->tick && !zpy_watchdog.tickers++) zpy_watchdog.is_dormant = true;
    /* Where no poll would ask on its behalf, none may come to resume the ticks either. */
    if (watch->tick && !watch->is_ending) zpy_resume_ticks();
    zpy_publish();
  }
  zpy_lock_give(zpy_watchdog_lock);
  return is_watched;
}

void zpy_watch_end(zpy_watch *watch) {
  zpy_lock_take(zpy_watchdog_lock);
  zpy_watch **link = &zpy_watchdog.watches;
  while (*link && *link != watch) link = &(*link)->next;
  if (*link) {
    *link = watch->next;
    if (watch->tick && !--zpy_watchdog.tickers) zpy_watchdog.is_dormant = false;
    zpy_publish();
  }
  zpy_lock_give(zpy_watchdog_lock);
}

static void zpy_make_due(zpy_watch *watch) {
  watch->is_due = true;
  zpy_publish();
  if (zpy_attention) zpy_schedule_round(zpy_now() + ZPY_REMINDER);
}

void zpy_watch_stop(zpy_watch *watch) {
  zpy_lock_take(zpy_watchdog_lock);
  watch->was_requested = true;
  if (!watch->raised_in) zpy_make_due(watch);
  zpy_lock_give(zpy_watchdog_lock);
}

void zpy_watch_pass_on(zpy_watch *innermost, const zpy_call *call) {
  for (zpy_watch *watch = innermost; watch; watch = watch->outer) {
    if (watch->raised_in != call) continue;
    zpy_lock_take(zpy_watchdog_lock);
    watch->raised_in = NULL;
    zpy_make_due(watch);
    zpy_lock_give(zpy_watchdog_lock);
  }
}

static ZPY_NOINLINE void zpy_ask(zpy_watch *watch) {
  if (watch->is_ending(watch)) zpy_watch_stop(watch);
  zpy_lock_take(zpy_watchdog_lock);
  watch->needs_asking = false;
  zpy_publish();
  zpy_lock_give(zpy_watchdog_lock);
}

bool zpy_must_stop(zpy_call *call) {
  if (zpy_watchdog.is_dormant) {
    zpy_lock_take(zpy_watchdog_lock);
    zpy_resume_ticks();
    zpy_lock_give(zpy_watchdog_lock);
  }
  const zpy_share *share = zpy_current ? zpy_current->share : NULL;
  if (zpy_is_overtaken(share)) return true;
  for (zpy_watch *watch = call ? call->host->watch_of(call) : NULL; watch; watch = watch->outer) {
    if (watch->needs_asking && (!share || share->is_on_calling_thread)) zpy_ask(watch);
    if (watch->is_due) return true;
  }
  return false;
}

bool zpy_is_interrupted(void) { return zpy_must_stop(zpy_current ? zpy_current->call : NULL); }

bool zpy_attend(ZPY_UNUSED int attention) {
  static ZPY_THREAD_LOCAL uint32_t false_alarms;
  if (zpy_is_interrupted()) return true;
  if (++false_alarms % ZPY_PATIENCE) return false;
  zpy_lock_take(zpy_watchdog_lock);
  zpy_attention = zpy_watchdog.is_dormant;
  zpy_lock_give(zpy_watchdog_lock);
  return false;
}

void zpy_fault_interrupted(zpy_location at) {
  /* The grace starts once all the loop's threads have stopped. */
  if (zpy_current->share) zpy_fault(ZPY_INTERRUPTED, at, "the call was stopped");
  zpy_call *call = zpy_current->call;
  bool was_requested = false;
  zpy_lock_take(zpy_watchdog_lock);
  for (zpy_watch *watch = call->host->watch_of(call); watch; watch = watch->outer) {
    was_requested |= watch->was_requested;
    /* There is one period of grace. After it every poll faults. */
    if (!watch->is_due || watch->raised_in) continue;
    watch->raised_in = call;
    watch->deadline = zpy_now() + ZPY_GRACE;
    watch->is_due = !zpy_schedule_round(watch->deadline);
  }
  zpy_publish();
  zpy_lock_give(zpy_watchdog_lock);
  zpy_fault(ZPY_INTERRUPTED, at, was_requested ? "the call was stopped" : "the call timed out");
}

#endif
