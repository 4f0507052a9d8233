/* The C library's functions that fill a buffer. */
#include <stdarg.h>
#include <stdlib.h>
#include <time.h>
#include <zippy/c_library.h>

ZPY_API void zpy_fault_room(const char *function, const void *pointer, uint64_t bytes, zpy_bounds bounds,
                            zpy_location at) {
  if (!pointer) zpy_fault_null(at);
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "%s needs %llu bytes, but its pointer reaches %llu", function,
            (unsigned long long)bytes, (unsigned long long)zpy_room(pointer, bounds));
}

static size_t zpy_length_at_most(const char *string, zpy_size most) {
  size_t length = 0;
  while (length < most && string[length]) length++;
  return length;
}

ZPY_API char *zpy_checked_strncpy(zpy_location at, zpy_bounds bounds, char *target, const char *source,
                                  zpy_size bytes) {
  if (!bytes) return target;
  size_t length = zpy_length_at_most(source, bytes);
  size_t all = zpy_need("strncpy", target, bytes, bounds, length < bytes ? ZPY_ONLY_NUL : ZPY_ANY_BYTE, at);
  memmove(target, source, length);
  memset(target + length, 0, all - length);
  return target;
}

ZPY_API char *zpy_checked_strncat(zpy_location at, zpy_bounds bounds, char *target, const char *source, zpy_size most) {
  size_t start = (size_t)zpy_text_measured_within(target, bounds, at).len, length = zpy_length_at_most(source, most);
  if (!length) return target;
  zpy_need(most == SIZE_MAX ? "strcat" : "strncat", target, (uint64_t)start + length + 1, bounds, ZPY_ONLY_NUL, at);
  memmove(target + start, source, length);
  target[start + length] = '\0';
  return target;
}

/* The text is made elsewhere first, since the target may be among the values. At most `most` bytes of it are kept. */
static int zpy_print_to(const char *function, zpy_location at, zpy_bounds bounds, char *target, zpy_size most,
                        const char *format, va_list values, va_list again) {
  char brief[256];
  int length = vsnprintf(brief, sizeof brief, format, values);
  if (length < 0 || !most || ((!length || most == 1) && zpy_is_at_nul(target, bounds))) return length;
  size_t bytes =
      zpy_need(function, target, (zpy_size)length < most ? (zpy_size)length + 1 : most, bounds, ZPY_ONLY_NUL, at);
  char *text = bytes > sizeof brief ? (char *)malloc(bytes) : brief;
  if (!text) zpy_fault(ZPY_OUT_OF_MEMORY, at, "out of memory");
  if (text != brief) vsnprintf(text, bytes, format, again);
  memcpy(target, text, bytes - 1);
  target[bytes - 1] = '\0';
  if (text != brief) free(text);
  return length;
}

ZPY_API int zpy_checked_sprintf(zpy_location at, zpy_bounds bounds, char *target, const char *format, ...) {
  va_list values, again;
  va_start(values, format);
  va_copy(again, values);
  int length = zpy_print_to("sprintf", at, bounds, target, SIZE_MAX, format, values, again);
  va_end(again);
  va_end(values);
  return length;
}

ZPY_API int zpy_checked_snprintf(zpy_location at, zpy_bounds bounds, char *target, zpy_size room, const char *format,
                                 ...) {
  va_list values, again;
  va_start(values, format);
  va_copy(again, values);
  int length = zpy_print_to("snprintf", at, bounds, target, room, format, values, again);
  va_end(again);
  va_end(values);
  return length;
}

/* A count that is too large matters only if the line is too long. */
ZPY_API char *zpy_checked_fgets(zpy_location at, zpy_bounds bounds, char *target, int room, FILE *file) {
  if (room <= 0) return NULL;
  if ((uint64_t)room <= zpy_room(target, bounds)) return fgets(target, room, file);
  int length = 0;
  for (int next = 0; length < room - 1 && next != '\n' && (next = getc(file)) != EOF; length++) {
    zpy_need("fgets", target, (uint64_t)length + 2, bounds, ZPY_ONLY_NUL, at);
    target[length] = (char)next;
  }
  if (!length && room > 1) return NULL;
  target[zpy_need("fgets", target, (uint64_t)length + 1, bounds, ZPY_ONLY_NUL, at) - 1] = '\0';
  return target;
}

/* A count that is too large matters only if the text does not fit. */
ZPY_API size_t zpy_checked_strftime(zpy_location at, zpy_bounds bounds, char *target, zpy_size most, const char *format,
                                    const struct tm *time) {
  uint64_t room = zpy_room(target, bounds);
  size_t length = most && room ? strftime(target, (size_t)(most < room ? most : room), format, time) : 0;
  if (!length && *format && most > room)
    return strftime(target, zpy_need("strftime", target, most, bounds, ZPY_ONLY_NUL, at), format, time);
  return length;
}

ZPY_API char *zpy_checked_asctime(zpy_location at, const struct tm *time) {
  if (!time) return NULL;
  if ((unsigned)time->tm_sec > 60 || (unsigned)time->tm_min > 59 || (unsigned)time->tm_hour > 23 ||
      (unsigned)time->tm_mday > 31 || (unsigned)time->tm_mon > 11 || (unsigned)time->tm_wday > 6 ||
      time->tm_year < -1900 || time->tm_year > 9999 - 1900)
    zpy_fault(ZPY_OUT_OF_BOUNDS, at, "a field of this time is out of its range");
  return asctime(time);
}

ZPY_API char *zpy_copied_string(zpy_context *zpy, zpy_region *region, const char *string, zpy_location at) {
  return string ? zpy_text_of(zpy, region, string, zpy_text_measured((char *)string, at).len, at).data : NULL;
}
