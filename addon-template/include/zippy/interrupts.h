/* Where a call lets itself be stopped: by its timeout, by its signal, or because its thread is ending. */
#ifndef ZPY_INTERRUPTS_H
#define ZPY_INTERRUPTS_H

#include <zippy/base.h>

/* The most milliseconds that a wait may last before it asks `zpy_is_interrupted` again. */
enum { ZPY_WAIT_SLICE = 5 };

/* The limit of a counted loop's next stride, after which it polls. */
#define ZPY_STRIDE_UP(counter, limit, rounds) \
  ((counter) < (limit) && (uint64_t)(limit) - (uint64_t)(counter) > (rounds) ? (counter) + (rounds) : (limit))
#define ZPY_STRIDE_DOWN(counter, limit, rounds) \
  ((counter) > (limit) && (uint64_t)(counter) - (uint64_t)(limit) > (rounds) ? (counter) - (rounds) : (limit))

#ifdef ZPY_STANDALONE

/* Only the system stops an executable. */
ZPY_INLINE void zpy_poll(ZPY_UNUSED zpy_location at) {}
ZPY_INLINE bool zpy_is_interrupted(void) { return false; }
ZPY_INLINE void zpy_check_interrupt(ZPY_UNUSED zpy_location at) {}

#else

#if defined(__GNUC__) || defined(__clang__)
/* It changes nothing that a program can see, so a loop that polls keeps its values in registers. */
#define ZPY_UNSEEN __attribute__((const, cold))
#else
#define ZPY_UNSEEN
#endif

/* Not 0 while some call, on any thread, should look up from its work. Hidden, so that reading it is one load. */
#if defined(__ELF__) || defined(__APPLE__)
__attribute__((visibility("hidden")))
#endif
extern int zpy_attention;

/* Whether this thread's call is to stop. It takes what was read, so that no two of its calls can be merged. */
ZPY_UNSEEN bool zpy_attend(int attention);
/* The same, for a wait, which then lets go of what it holds and calls `zpy_check_interrupt`. */
bool zpy_is_interrupted(void);
/* Polls then pass for a tenth of a second, so that what the call has deferred can run. */
ZPY_NORETURN void zpy_fault_interrupted(zpy_location at);

ZPY_INLINE void zpy_poll(zpy_location at) {
  int attention = *(volatile int *)&zpy_attention;
  if (ZPY_UNLIKELY(attention) && zpy_attend(attention)) zpy_fault_interrupted(at);
}

/* Before a recursive call. Each real call reads afresh, and the copies that the C compiler inlines share one read. */
ZPY_INLINE void zpy_poll_recursion(zpy_location at) {
  if (ZPY_UNLIKELY(zpy_attention) && zpy_attend(zpy_attention)) zpy_fault_interrupted(at);
}

/* A poll that cannot miss, and costs a call. */
ZPY_INLINE void zpy_check_interrupt(zpy_location at) {
  if (zpy_is_interrupted()) zpy_fault_interrupted(at);
}

#endif

#endif
