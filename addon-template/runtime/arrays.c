#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <zippy/memory.h>

ZPY_API void zpy_fault_index(int64_t index, int64_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "index %lld is out of bounds for length %lld", (long long)index, (long long)length);
}

ZPY_API void zpy_fault_slice(int64_t from, int64_t to, int64_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "slice from %lld to %lld is out of bounds for length %lld", (long long)from,
            (long long)to, (long long)length);
}

ZPY_API void zpy_fault_length(int64_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_MEMORY, at, "cannot allocate an array of %lld elements", (long long)length);
}

ZPY_API zpy_array zpy_array_grow(zpy_context *zpy, zpy_region *region, zpy_array array, size_t size,
                                 bool holds_pointers, zpy_location at) {
  if (array.len == INT32_MAX) zpy_fault_length((int64_t)INT32_MAX + 1, at);
  int64_t capacity = array.len < 4 ? 8 : array.len < INT32_MAX / 2 ? 2 * array.len : INT32_MAX;
  zpy_array grown = zpy_array_new(zpy, region, capacity, size, holds_pointers, at);
  if (array.len) memcpy(grown.data, array.data, (size_t)array.len * size);
  ZPY_USED(grown) = grown.len = array.len;
  return grown;
}

ZPY_API void zpy_array_fill(void *target, int64_t length, const void *source, int32_t count, size_t size,
                            zpy_location at) {
  if (count > length)
    zpy_fault(ZPY_OUT_OF_BOUNDS, at, "%d elements do not fit in an array of %lld", (int)count, (long long)length);
  if (count) memmove(target, source, (size_t)count * size);
  memset((char *)target + (size_t)count * size, 0, (size_t)(length - count) * size);
}

ZPY_API bool zpy_bytes_equal(const void *a, const void *b, size_t bytes) {
  return bytes == 0 || memcmp(a, b, bytes) == 0;
}

ZPY_API zpy_text zpy_text_measured(char *string, zpy_location at) {
  size_t length = strlen(ZPY_NONNULL(char *, string, at));
  if (length > INT32_MAX) zpy_fault_length((int64_t)length, at);
  return (zpy_text){string, (int32_t)length, 0};
}

ZPY_API zpy_text zpy_format(zpy_context *zpy, zpy_region *region, zpy_location at, const char *format, ...) {
  char brief[256];
  va_list values;
  va_start(values, format);
  int length = vsnprintf(brief, sizeof brief, format, values);
  va_end(values);
  if (length < 0) zpy_fault(ZPY_OUT_OF_MEMORY, at, "the formatted text is too long");
  if ((size_t)length < sizeof brief) return zpy_text_of(zpy, region, brief, length, at);
  zpy_text text = zpy_text_new(zpy, region, length, at);
  va_start(values, format);
  vsnprintf(text.data, (size_t)length + 1, format, values);
  va_end(values);
  return text;
}
