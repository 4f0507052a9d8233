/* The C library's functions that an ordinary value could crash, each with the check that makes that a fault. */
#ifndef ZPY_C_LIBRARY_H
#define ZPY_C_LIBRARY_H

#include <stdio.h>
#include <string.h>
#include <zippy/bounds.h>

ZPY_API ZPY_NORETURN void zpy_fault_room(const char *function, const void *pointer, uint64_t bytes, zpy_bounds bounds,
                                         zpy_location at);

/* Gives how many of the bytes to touch. The NUL that ends a text is left alone, if `last` is what would go there. */
ZPY_INLINE size_t zpy_need(const char *function, const void *pointer, uint64_t bytes, zpy_bounds bounds,
                           const char *last, zpy_location at) {
  uint64_t room = zpy_room(pointer, bounds);
  if (ZPY_LIKELY(bytes <= room && (size_t)bytes == bytes)) return (size_t)bytes;
  bool is_inside = pointer && (uint64_t)(uintptr_t)pointer - bounds.low <= zpy_bytes_of(bounds);
  bool has_nul = is_inside && bounds.extent & ZPY_ENDS_TEXT && bounds.extent & ZPY_HAS_SPARE_BYTE &&
                 !((const char *)pointer)[room];
  if (bytes - 1 != room || !has_nul || !last || *last) zpy_fault_room(function, pointer, bytes, bounds, at);
  return (size_t)bytes;
}

/* Whether it stands at the NUL that a text has in name. An empty text is there already, and needs no writing. */
ZPY_INLINE bool zpy_is_at_nul(const char *pointer, zpy_bounds bounds) {
  return pointer && bounds.extent & ZPY_ENDS_TEXT && (uint64_t)(uintptr_t)pointer - bounds.low == zpy_bytes_of(bounds);
}

ZPY_INLINE uint64_t zpy_product(uint64_t a, uint64_t b) { return b && a > UINT64_MAX / b ? UINT64_MAX : a * b; }

#define ZPY_ANY_BYTE NULL
#define ZPY_ONLY_NUL ""

/* Each takes where it is called and the bounds of its buffers, and then C's own arguments. */

ZPY_INLINE void *zpy_move(const char *function, zpy_location at, zpy_bounds target_bounds, zpy_bounds source_bounds,
                          void *target, const void *source, zpy_size bytes) {
  if (!bytes) return target;
  const char *last = (const char *)source + zpy_need(function, source, bytes, source_bounds, ZPY_ONLY_NUL, at) - 1;
  return memmove(target, source, zpy_need(function, target, bytes, target_bounds, last, at));
}
#define zpy_checked_memcpy(...) zpy_move("memcpy", __VA_ARGS__)
#define zpy_checked_memmove(...) zpy_move("memmove", __VA_ARGS__)

/* After a copy of what may hold pointers, perhaps into C's memory. */
ZPY_INLINE void *zpy_pinning(zpy_context *zpy, void *target, zpy_size bytes) {
  zpy_pin(zpy, target, (size_t)bytes);
  return target;
}

ZPY_INLINE void *zpy_checked_memset(zpy_location at, zpy_bounds bounds, void *target, int byte, zpy_size bytes) {
  char value = (char)byte;
  return bytes ? memset(target, byte, zpy_need("memset", target, bytes, bounds, &value, at)) : target;
}

ZPY_INLINE int zpy_checked_memcmp(zpy_location at, zpy_bounds a_bounds, zpy_bounds b_bounds, const void *a,
                                  const void *b, zpy_size bytes) {
  if (!bytes) return 0;
  zpy_need("memcmp", a, bytes, a_bounds, ZPY_ONLY_NUL, at);
  return memcmp(a, b, zpy_need("memcmp", b, bytes, b_bounds, ZPY_ONLY_NUL, at));
}

/* It stops at what it finds, so a count that is too large matters only if it finds nothing. */
ZPY_INLINE void *zpy_checked_memchr(zpy_location at, zpy_bounds bounds, const void *start, int byte, zpy_size bytes) {
  uint64_t room = zpy_room(start, bounds);
  void *found = bytes && room ? (void *)memchr(start, byte, (size_t)(bytes < room ? bytes : room)) : NULL;
  if (found || bytes <= room) return found;
  bool finds_nul = !(char)byte && bounds.extent & ZPY_ENDS_TEXT;
  return (void *)memchr(start, byte, zpy_need("memchr", start, finds_nul ? room + 1 : bytes, bounds, ZPY_ONLY_NUL, at));
}

ZPY_INLINE char *zpy_checked_strcpy(zpy_location at, zpy_bounds bounds, char *target, const char *source) {
  if (!*source && zpy_is_at_nul(target, bounds)) return target;
  return (char *)memmove(target, source, zpy_need("strcpy", target, strlen(source) + 1, bounds, ZPY_ONLY_NUL, at));
}

ZPY_API char *zpy_checked_strncpy(zpy_location at, zpy_bounds bounds, char *target, const char *source, zpy_size bytes);
ZPY_API char *zpy_checked_strncat(zpy_location at, zpy_bounds bounds, char *target, const char *source, zpy_size most);
#define zpy_checked_strcat(...) zpy_checked_strncat(__VA_ARGS__, SIZE_MAX)
ZPY_API int zpy_checked_sprintf(zpy_location at, zpy_bounds bounds, char *target, const char *format, ...);
ZPY_API int zpy_checked_snprintf(zpy_location at, zpy_bounds bounds, char *target, zpy_size room, const char *format,
                                 ...);
ZPY_API char *zpy_checked_fgets(zpy_location at, zpy_bounds bounds, char *target, int room, FILE *file);

ZPY_INLINE size_t zpy_checked_fread(zpy_location at, zpy_bounds bounds, void *target, zpy_size size, zpy_size count,
                                    FILE *file) {
  return zpy_need("fread", target, zpy_product(size, count), bounds, ZPY_ANY_BYTE, at)
             ? fread(target, (size_t)size, (size_t)count, file)
             : 0;
}

/* These are macros, since an addon has its own `fwrite` and `qsort`. Their arguments have no effects. */
#ifdef ZPY_STANDALONE
#define ZPY_FWRITE fwrite
#else
#include <zippy/output.h>
#define ZPY_FWRITE zpy_fwrite
#endif
#define zpy_checked_fwrite(at, bounds, source, size, count, file)                 \
  (zpy_need("fwrite", source, zpy_product(size, count), bounds, ZPY_ONLY_NUL, at) \
       ? ZPY_FWRITE(source, size, count, file)                                    \
       : 0)
#define ZPY_HAS_ELEMENTS(function, at, bounds, elements, count, size, compare) \
  (zpy_need(function, elements, zpy_product(count, size), bounds, ZPY_ANY_BYTE, at) && zpy_nonnull(compare, at))
#define zpy_checked_qsort(at, bounds, ...) \
  (ZPY_HAS_ELEMENTS("qsort", at, bounds, __VA_ARGS__) ? qsort(__VA_ARGS__) : (void)0)
#define zpy_checked_bsearch(at, bounds, key, ...) \
  (ZPY_HAS_ELEMENTS("bsearch", at, bounds, __VA_ARGS__) ? bsearch(key, __VA_ARGS__) : NULL)

/* `bounds` has an entry for each pointer after the format. One of `file` and `input` is NULL. */
ZPY_API int zpy_scan(zpy_location at, const zpy_bounds *bounds, FILE *file, const char *input, const char *format, ...);
#define zpy_checked_scanf(at, bounds, ...) zpy_scan(at, bounds, stdin, NULL, __VA_ARGS__)
#define zpy_checked_fscanf(at, bounds, file, ...) zpy_scan(at, bounds, file, NULL, __VA_ARGS__)
#define zpy_checked_sscanf(at, bounds, input, ...) zpy_scan(at, bounds, NULL, input, __VA_ARGS__)

/* `kinds` has a letter for each value: `i` and `l` for 32 and 64 bits, `f`, `s`, `p`, or `?` where only C knows. */
ZPY_API char *zpy_checked_format(char *format, const char *kinds, zpy_location at);

struct tm;
ZPY_API size_t zpy_checked_strftime(zpy_location at, zpy_bounds bounds, char *target, zpy_size most, const char *format,
                                    const struct tm *time);
ZPY_API char *zpy_checked_asctime(zpy_location at, const struct tm *time);
#define zpy_checked_ctime(at, time) zpy_checked_asctime(at, localtime(time))

/* A copy of a string that belongs to C, or NULL for NULL. */
ZPY_API char *zpy_copied_string(zpy_context *zpy, zpy_region *region, const char *string, zpy_location at);

/*
 * `free` and `realloc` are harmless to memory that is ours. Where every address that C hands out passes through
 * `zpy_acquired`, a second `free` or `fclose` soon after the first is a fault.
 */
ZPY_API void zpy_free(zpy_context *zpy, void *pointer, bool sees_all, zpy_location at);
ZPY_API void *zpy_realloc(zpy_context *zpy, void *pointer, zpy_size bytes, bool sees_all, zpy_location at);
ZPY_API void *zpy_acquired(zpy_context *zpy, void *pointer);
ZPY_API void *zpy_released(zpy_context *zpy, void *pointer, const char *what, zpy_location at);

#endif
