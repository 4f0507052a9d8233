/* Standard input, a byte at a time, for the prelude and `io`. It shares C's buffer, so `scanf` may take turns with it.
 */
#include <stdio.h>
#include <zippy/interrupts.h>

#if !defined(ZPY_STANDALONE) && (defined(__linux__) || defined(__APPLE__))
#include <errno.h>
#include <poll.h>
#if !defined(__GLIBC__) && !defined(__APPLE__)
#include <stdio_ext.h>
#endif

/* Whether `getc` can answer without asking the system. C has no call for this, but these fields are in its ABI. */
static bool zpy_input_is_buffered(void) {
#if defined(__GLIBC__)
  enum { IN_PUSHED_BACK_BYTES = 0x100 };
  return stdin->_IO_read_ptr < stdin->_IO_read_end ||
         (stdin->_flags & IN_PUSHED_BACK_BYTES && stdin->_IO_save_base < stdin->_IO_save_end);
#elif defined(__APPLE__)
  return stdin->_r > 0 || (stdin->_ub._base && stdin->_ur > 0);
#else
  return __freadahead(stdin) > 0;
#endif
}

/* The descriptor is shared with other processes, so it is left as it is, blocking or not, and is polled first. */
static ZPY_UNUSED int32_t zpy_input_next(zpy_location at) {
  enum { NOT_YET = EOF - 1 };
  for (int next = NOT_YET;; zpy_check_interrupt(at)) {
    if (ftrylockfile(stdin)) {
      poll(NULL, 0, 1);
      continue;
    }
    bool is_buffered = zpy_input_is_buffered();
    struct pollfd input = {.fd = is_buffered ? -1 : fileno(stdin), .events = POLLIN};
    if (is_buffered || input.fd < 0 || feof(stdin) || poll(&input, 1, 0) > 0) next = getc_unlocked(stdin);
    if (next == EOF && !feof(stdin) && (errno == EAGAIN || errno == EINTR)) {
      clearerr(stdin);
      next = NOT_YET;
    }
    funlockfile(stdin);
    if (next != NOT_YET) return next;
    poll(&input, 1, ZPY_WAIT_SLICE);
  }
}

#else
static ZPY_UNUSED int32_t zpy_input_next(ZPY_UNUSED zpy_location at) { return getchar(); }
#endif
