/* Files for the `io` module, over C's buffered streams. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zippy/interrupts.h>

#include "resources.h"

#ifdef _WIN32
#include <io.h>
typedef struct _stati64 zpy_file_status;
#define zpy_stream_status(stream, status) _fstati64(_fileno(stream), status)
#define zpy_stream_seek _fseeki64
#define zpy_stream_tell _ftelli64
#define zpy_stream_next _fgetc_nolock
#else
#include <unistd.h>
typedef struct stat zpy_file_status;
#define zpy_stream_status(stream, status) fstat(fileno(stream), status)
#define zpy_stream_seek fseeko
#define zpy_stream_tell ftello
#define zpy_stream_next getc_unlocked
#endif

/* The most bytes that are read or written without asking whether the call is to stop. */
enum { ZPY_FILE_CHUNK = 1 << 20 };

#include "pipes.h"

typedef enum { ZPY_FILE_IDLE, ZPY_FILE_READING, ZPY_FILE_WRITING } zpy_file_activity;

typedef struct {
  zpy_resource resource;
  /* Held through each operation. */
  zpy_mutex mutex;
  FILE *stream;
  bool can_read, can_write, is_pipe;
  zpy_file_activity activity;
  /* The line that was last found, or 0, and where it starts. */
  int32_t line;
  int64_t line_start;
  char path[];
} zpy_file;

static void zpy_file_release(zpy_resource *resource) {
  fclose(((zpy_file *)resource)->stream);
  free(resource);
}

static void zpy_file_abandon(int64_t id) {
  zpy_resource *resource = zpy_resource_borrow(id, zpy_file_release);
  if (!resource) return;
  zpy_resource_withdraw(resource);
  zpy_resource_give_back(resource);
}

/* Ends an operation. If there is a `problem`, that is a fault. */
static void zpy_file_finish(zpy_file *file, const char *action, const char *problem, zpy_location at) {
  char message[1024];
  if (problem) snprintf(message, sizeof message, "cannot %s \"%.800s\": %s", action, file->path, problem);
  /* The end of a file is not for ever: it may grow. */
  clearerr(file->stream);
  zpy_mutex_give(&file->mutex);
  zpy_resource_give_back(&file->resource);
  if (problem) zpy_fault(ZPY_ERROR, at, "%s", message);
}

/* Ends the operation with a fault, if the call is to stop. */
static void zpy_file_poll(zpy_file *file, zpy_location at) {
  if (!zpy_is_interrupted()) return;
  zpy_file_finish(file, NULL, NULL, at);
  zpy_check_interrupt(at);
}

/* After a read that fell short: whether to try it again. */
static bool zpy_file_must_retry(zpy_file *file, zpy_location at) {
  if (!file->is_pipe || !zpy_pipe_must_retry(file->stream)) return false;
  zpy_file_poll(file, at);
  return true;
}

static inline int zpy_file_next(zpy_file *file, zpy_location at) {
  int next;
  do next = zpy_stream_next(file->stream);
  while (next == EOF && zpy_file_must_retry(file, at));
  return next;
}

static const char *zpy_file_problem(bool has_failed) { return has_failed ? strerror(errno) : NULL; }

/* Starts an operation. C wants a flush between writing and reading, and a seek between reading and writing. */
static zpy_file *zpy_file_begin(int64_t id, zpy_file_activity activity, zpy_location at) {
  zpy_file *file = zpy_resource_borrow(id, zpy_file_release);
  if (!file) zpy_fault(ZPY_ERROR, at, "the file is not open");
  if (!file->is_pipe) zpy_mutex_take(&file->mutex);
  else if (!zpy_pipe_take_turn(&file->mutex)) {
    zpy_resource_give_back(&file->resource);
    zpy_check_interrupt(at);
  }
  if (activity == ZPY_FILE_READING && !file->can_read) zpy_file_finish(file, "read", "it is open only for writing", at);
  if (activity == ZPY_FILE_WRITING && !file->can_write)
    zpy_file_finish(file, "write", "it is open only for reading", at);
  if (file->activity == ZPY_FILE_WRITING && activity != ZPY_FILE_WRITING) {
    file->activity = ZPY_FILE_IDLE;
    if (fflush(file->stream)) zpy_file_finish(file, "write", strerror(errno), at);
  }
  if (file->activity == ZPY_FILE_READING && activity == ZPY_FILE_WRITING) zpy_stream_seek(file->stream, 0, SEEK_CUR);
  if (activity != ZPY_FILE_IDLE) file->activity = activity;
  return file;
}

static ZPY_NORETURN void zpy_path_fault(const char *action, const char *path, const char *problem, zpy_location at) {
  zpy_fault(ZPY_ERROR, at, "cannot %s \"%.800s\": %s", action, path, problem);
}

/* C would stop at a NUL, and act on another file than the one that was named. */
static void zpy_path_check(const char *action, const char *path, int32_t length, zpy_location at) {
  if (strlen(path) != (size_t)length) zpy_path_fault(action, path, "the path goes on after a NUL", at);
}

static FILE *zpy_stream_open(const char *path, const char *mode, ZPY_UNUSED zpy_location at) {
#ifdef _WIN32
  /* The older of Windows' C libraries has no "x", so the flags are spelled out: those of <fcntl.h>. */
  enum {
    WRITES = 1,
    UPDATES = 2,
    APPENDS = 8,
    PRIVATE = 0x80,
    CREATES = 0x100,
    EMPTIES = 0x200,
    NEW = 0x400,
    BINARY = 0x8000
  };
  bool updates = strchr(mode, '+');
  int flags = (updates ? UPDATES : *mode == 'r' ? 0 : WRITES) | (strchr(mode, 'x') ? NEW : 0) | PRIVATE | BINARY;
  if (*mode != 'r') flags |= CREATES | (*mode == 'a' ? APPENDS : EMPTIES);
  wchar_t *wide = zpy_widen(path, at);
  int descriptor = _wopen(wide, flags, _S_IREAD | _S_IWRITE);
  free(wide);
  FILE *stream = descriptor < 0 ? NULL : _fdopen(descriptor, (char[]){*mode, 'b', updates ? '+' : 0, 0});
  if (descriptor >= 0 && !stream) _close(descriptor);
  return stream;
#else
  char closed_on_exec[8];
  snprintf(closed_on_exec, sizeof closed_on_exec, "%.4se", mode);
  return fopen(path, closed_on_exec);
#endif
}

static bool zpy_file_is_mode(const char *mode) {
  if (!*mode || !strchr("rwa", *mode)) return false;
  const char *rest = mode + 1;
  bool is_binary = *rest == 'b';
  rest += is_binary;
  rest += *rest == '+';
  rest += *rest == 'b' && !is_binary;
  rest += *rest == 'x' && *mode == 'w';
  return !*rest;
}

static ZPY_UNUSED int64_t zpy_file_open(const char *path, int32_t length, const char *mode, zpy_location at) {
  zpy_path_check("open", path, length, at);
  if (!zpy_file_is_mode(mode)) zpy_path_fault("open", path, "the mode must be r, w, a, r+, w+, a+, wx or w+x", at);
  bool is_pipe = !strchr(mode, 'x') && zpy_pipe_is_at(path);
  FILE *stream = is_pipe ? zpy_pipe_open(path, mode) : zpy_stream_open(path, mode, at);
  if (is_pipe && zpy_is_interrupted()) {
    if (stream) fclose(stream);
    zpy_check_interrupt(at);
  }
  if (!stream) zpy_path_fault("open", path, strerror(errno), at);
  zpy_file_status status;
  bool is_folder = zpy_stream_status(stream, &status) == 0 && (status.st_mode & S_IFMT) == S_IFDIR;
  zpy_file *file = is_folder ? NULL : malloc(sizeof *file + (size_t)length + 1);
  if (!file) {
    fclose(stream);
    zpy_path_fault("open", path, strerror(is_folder ? EISDIR : ENOMEM), at);
  }
  bool updates = strchr(mode, '+');
  *file = (zpy_file){.resource = {.release = zpy_file_release}, .mutex = ZPY_UNLOCKED, .stream = stream};
  file->is_pipe = is_pipe;
  file->can_read = updates || *mode == 'r';
  file->can_write = updates || *mode != 'r';
  memcpy(file->path, path, (size_t)length + 1);
  /* Systems differ on where a file that is appended to starts. */
  if (*mode == 'a') zpy_stream_seek(stream, 0, updates ? SEEK_SET : SEEK_END);
  return zpy_resource_add(&file->resource, zpy_file_abandon, at);
}

static ZPY_UNUSED void zpy_file_close(int64_t id, zpy_location at) {
  zpy_file *file = zpy_resource_borrow(id, zpy_file_release);
  if (!file) return;
  zpy_resource_withdraw(&file->resource);
  zpy_closed(zpy_file_abandon, id);
  /* Another thread may be waiting to read, with the mutex held. Only what is buffered makes it worth waiting for. */
  if (!file->can_write || file->is_pipe) zpy_resource_give_back(&file->resource);
  else {
    zpy_mutex_take(&file->mutex);
    zpy_file_finish(file, "write", zpy_file_problem(file->activity == ZPY_FILE_WRITING && fflush(file->stream)), at);
  }
}

static ZPY_UNUSED void zpy_file_write(int64_t id, const void *bytes, int32_t length, zpy_location at) {
  zpy_file *file = zpy_file_begin(id, ZPY_FILE_WRITING, at);
  file->line = 0;
  const char *next = bytes, *problem = NULL;
  for (size_t left = (size_t)length, count; left > 0 && !problem; left -= count, next += count) {
    count = left < ZPY_FILE_CHUNK ? left : ZPY_FILE_CHUNK;
    problem = zpy_file_problem(file->is_pipe ? !zpy_pipe_write(file->stream, next, count)
                                             : fwrite(next, 1, count, file->stream) < count);
    if (problem || left > count) zpy_file_poll(file, at);
  }
  zpy_file_finish(file, "write", problem, at);
}

static ZPY_UNUSED void zpy_file_flush(int64_t id, zpy_location at) {
  zpy_file_finish(zpy_file_begin(id, ZPY_FILE_IDLE, at), "write", NULL, at);
}

/* Each of these two gives how many bytes it read. */
static int32_t zpy_file_read_block(zpy_file *file, char *into, int32_t most, zpy_location at) {
  int32_t count = 0;
  while (count < most) {
    if (count) zpy_file_poll(file, at);
    size_t wanted = (size_t)(most - count < ZPY_FILE_CHUNK ? most - count : ZPY_FILE_CHUNK);
    size_t found = fread(into + count, 1, wanted, file->stream);
    count += (int32_t)found;
    if (found < wanted && !zpy_file_must_retry(file, at)) break;
  }
  return count;
}

static int32_t zpy_file_read_line(zpy_file *file, char *into, int32_t most, zpy_location at) {
  int32_t count = 0;
  for (int next = 0; count < most && next != '\n' && (next = zpy_file_next(file, at)) != EOF;) {
    into[count++] = (char)next;
    if (count % ZPY_FILE_CHUNK == 0) zpy_file_poll(file, at);
  }
  return count;
}

static ZPY_UNUSED int32_t zpy_file_read(int64_t id, void *into, int32_t most, bool stops_at_line, zpy_location at) {
  zpy_file *file = zpy_file_begin(id, ZPY_FILE_READING, at);
  int32_t count = (stops_at_line ? zpy_file_read_line : zpy_file_read_block)(file, into, most, at);
  zpy_file_finish(file, "read", zpy_file_problem(ferror(file->stream)), at);
  return count;
}

static ZPY_UNUSED bool zpy_file_at_end(int64_t id, zpy_location at) {
  zpy_file *file = zpy_file_begin(id, ZPY_FILE_READING, at);
  bool is_at_end = ungetc(zpy_file_next(file, at), file->stream) == EOF;
  zpy_file_finish(file, "read", zpy_file_problem(ferror(file->stream)), at);
  return is_at_end;
}

static ZPY_UNUSED void zpy_file_seek(int64_t id, int64_t position, zpy_location at) {
  zpy_file *file = zpy_file_begin(id, ZPY_FILE_IDLE, at);
  const char *problem =
      position < 0 ? "the position is negative" : zpy_file_problem(zpy_stream_seek(file->stream, position, SEEK_SET));
  zpy_file_finish(file, "seek in", problem, at);
}

static ZPY_UNUSED int64_t zpy_file_tell(int64_t id, zpy_location at) {
  zpy_file *file = zpy_file_begin(id, ZPY_FILE_IDLE, at);
  int64_t position = zpy_stream_tell(file->stream);
  zpy_file_finish(file, "seek in", NULL, at);
  return position;
}

static ZPY_UNUSED int64_t zpy_file_size(int64_t id, zpy_location at) {
  zpy_file *file = zpy_file_begin(id, ZPY_FILE_IDLE, at);
  zpy_file_status status;
  zpy_file_finish(file, "measure", zpy_file_problem(zpy_stream_status(file->stream, &status)), at);
  return (status.st_mode & S_IFMT) == S_IFREG ? status.st_size : 0;
}

/* Moves to the start of a line and gives its number or, if the file is too short, the number of its last line. */
static ZPY_UNUSED int32_t zpy_file_find_line(int64_t id, int32_t number, zpy_location at) {
  zpy_file *file = zpy_file_begin(id, ZPY_FILE_READING, at);
  bool goes_on = file->line > 0 && file->line <= number;
  int32_t line = goes_on ? file->line - 1 : 0;
  int64_t position = goes_on ? file->line_start : 0;
  if (zpy_stream_seek(file->stream, position, SEEK_SET)) zpy_file_finish(file, "seek in", strerror(errno), at);
  for (int last = '\n', next; (next = zpy_file_next(file, at)) != EOF; last = next, position++) {
    if (position % ZPY_FILE_CHUNK == ZPY_FILE_CHUNK - 1) zpy_file_poll(file, at);
    if (last != '\n') continue;
    file->line = ++line;
    file->line_start = position;
    if (line < number) continue;
    ungetc(next, file->stream);
    break;
  }
  zpy_file_finish(file, "read", zpy_file_problem(ferror(file->stream)), at);
  return line;
}

static ZPY_UNUSED bool zpy_file_exists(const char *path, int32_t length, ZPY_UNUSED zpy_location at) {
  if (strlen(path) != (size_t)length) return false;
#ifdef _WIN32
  wchar_t *wide = zpy_widen(path, at);
  bool exists = _waccess(wide, 0) == 0;
  free(wide);
  return exists;
#else
  return access(path, F_OK) == 0;
#endif
}

static ZPY_UNUSED void zpy_file_delete(const char *path, int32_t length, zpy_location at) {
  zpy_path_check("delete", path, length, at);
#ifdef _WIN32
  wchar_t *wide = zpy_widen(path, at);
  int error = _wremove(wide) ? errno : 0;
  free(wide);
#else
  int error = unlink(path) ? errno : 0;
#endif
  if (error) zpy_path_fault("delete", path, strerror(error), at);
}
