/*
 * Pipes and devices, which can keep a call waiting for ever. An addon opens them so that they never block, and waits
 * for them in slices, between which its call can be stopped. An executable, and Windows, treat them as any other file.
 */
#if defined(ZPY_STANDALONE) || defined(_WIN32)

static bool zpy_pipe_is_at(ZPY_UNUSED const char *path) { return false; }
static FILE *zpy_pipe_open(ZPY_UNUSED const char *path, ZPY_UNUSED const char *mode) { return NULL; }
static bool zpy_pipe_must_retry(ZPY_UNUSED FILE *stream) { return false; }
static bool zpy_pipe_write(ZPY_UNUSED FILE *stream, ZPY_UNUSED const char *bytes, ZPY_UNUSED size_t length) {
  return false;
}
static bool zpy_pipe_take_turn(ZPY_UNUSED zpy_mutex *mutex) { return false; }

#else

#include <fcntl.h>
#include <poll.h>

static bool zpy_path_is(const char *path, mode_t kind) {
  struct stat status;
  return stat(path, &status) == 0 && (status.st_mode & S_IFMT) == kind;
}

static bool zpy_pipe_is_at(const char *path) { return zpy_path_is(path, S_IFIFO) || zpy_path_is(path, S_IFCHR); }

/* Waits for a slice at most, and gives what happened. */
static int zpy_pipe_wait(int descriptor, short event) {
  struct pollfd watched = {.fd = descriptor, .events = event};
  poll(&watched, 1, ZPY_WAIT_SLICE);
  /* macOS cannot poll a device, and says so at once. */
  if (watched.revents & POLLNVAL) poll(NULL, 0, ZPY_WAIT_SLICE);
  return watched.revents;
}

/* Until a pipe has had a writer it seems to have ended. This waits for one, as opening it in the usual way does. */
static void zpy_pipe_await_writer(FILE *stream) {
  while (ungetc(getc(stream), stream) == EOF && !ferror(stream) && !zpy_is_interrupted()) {
    clearerr(stream);
    if (zpy_pipe_wait(fileno(stream), POLLIN) & POLLHUP) break;
  }
  clearerr(stream);
}

/* Like `fopen`. It gives up if the call is to stop. */
static FILE *zpy_pipe_open(const char *path, const char *mode) {
  int direction = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY, descriptor;
  bool is_pipe = zpy_path_is(path, S_IFIFO);
  /* ENXIO says that the pipe has no reader yet. */
  while ((descriptor = open(path, direction | O_NONBLOCK | O_CLOEXEC)) < 0 && is_pipe && errno == ENXIO &&
         !zpy_is_interrupted())
    poll(NULL, 0, ZPY_WAIT_SLICE);
  FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, mode);
  if (descriptor >= 0 && !stream) close(descriptor);
  if (stream && is_pipe && direction == O_RDONLY) zpy_pipe_await_writer(stream);
  return stream;
}

/* After a read that fell short: whether that was only because nothing had come yet. If so, it waits a little. */
static bool zpy_pipe_must_retry(FILE *stream) {
  if (!ferror(stream) || errno != EAGAIN) return false;
  clearerr(stream);
  zpy_pipe_wait(fileno(stream), POLLIN);
  return true;
}

/* Whether all was written. It goes past C's buffer, which would drop what a full pipe refused. */
static bool zpy_pipe_write(FILE *stream, const char *bytes, size_t length) {
  while (length > 0 && !zpy_is_interrupted()) {
    ssize_t count = write(fileno(stream), bytes, length);
    if (count > 0) bytes += count, length -= (size_t)count;
    else if (count == 0 || errno == EAGAIN) zpy_pipe_wait(fileno(stream), POLLOUT);
    else return false;
  }
  return length == 0;
}

/* Whoever holds a pipe's mutex may be waiting too. Says whether it was taken before the call was to stop. */
static bool zpy_pipe_take_turn(zpy_mutex *mutex) {
  for (; pthread_mutex_trylock(mutex); poll(NULL, 0, 1))
    if (zpy_is_interrupted()) return false;
  return true;
}

#endif
