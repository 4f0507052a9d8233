#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <zippy/blocks.h>
#include <zippy/bytes.h>

ZPY_API void zpy_fault_index(int64_t index, int64_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "index %lld is out of bounds for length %lld", (long long)index, (long long)length);
}

ZPY_API void zpy_fault_slice(int64_t from, int64_t to, int64_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "slice from %lld to %lld is out of bounds for length %lld", (long long)from,
            (long long)to, (long long)length);
}

ZPY_API void zpy_fault_word(int64_t index, int32_t bytes, int32_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "a %d-byte number at %lld is out of bounds for length %d", (int)bytes,
            (long long)index, (int)length);
}

ZPY_API void zpy_fault_fit(int32_t count, int64_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "%d elements do not fit in an array of %lld", (int)count, (long long)length);
}

ZPY_API void zpy_fault_view(const void *start, int64_t bytes, size_t size, zpy_location at) {
  const char *reason = bytes % (int64_t)size     ? "some are left over"
                       : (uintptr_t)start % size ? "they are not aligned; use load and store"
                                                 : "those are too many for an array";
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "cannot view %lld bytes as %d-byte elements: %s", (long long)bytes, (int)size,
            reason);
}

ZPY_API void zpy_fault_missed(zpy_location at) { zpy_fault(ZPY_OUT_OF_BOUNDS, at, "an index is out of bounds"); }

ZPY_API void zpy_fault_length(int64_t length, zpy_location at) {
  zpy_fault(ZPY_OUT_OF_MEMORY, at, "cannot allocate an array of %lld elements", (long long)length);
}

/* A queue drops its front by `slice`. What is left may go on growing where it lies, if it still ends the array. */
static bool zpy_extends_queue(zpy_context *zpy, zpy_region *region, zpy_array view, size_t size) {
  zpy_block *block =
      zpy_block_find(region == &zpy->lasting && zpy->heap ? zpy->heap->pool.tree : zpy->pool.tree, view.data);
  zpy_object object;
  if (!block || !zpy_object_at(block, view.data, &object) || (*object.tag & ZPY_KIND) != ZPY_ARRAY) return false;
  zpy_array owner = {object.start + ZPY_ALIGNMENT, 0, 0};
  char *end = (char *)view.data + (size_t)view.len * size;
  if (!ZPY_IS_QUEUE(owner) || ZPY_ELEMENT_SIZE(owner) != (int32_t)size || view.data == owner.data) return false;
  if (end != (char *)owner.data + (size_t)ZPY_USED(owner) * size ||
      size + ZPY_PADDING > (size_t)(object.start + object.bytes - end))
    return false;
  ZPY_USED(owner)++;
  return true;
}

ZPY_API zpy_array zpy_array_grow(zpy_context *zpy, zpy_region *region, zpy_array array, size_t size,
                                 bool holds_pointers, zpy_location at) {
  if (array.len == INT32_MAX) zpy_fault_length((int64_t)INT32_MAX + 1, at);
  bool is_view = array.len && !array.capacity;
  if (is_view && zpy_extends_queue(zpy, region, array, size)) return array;
  /* Most arrays of structs stay short, as those in a tree do. */
  int32_t least = size > 16 ? 4 : 8;
  int64_t capacity = array.len < least / 2 ? least : array.len < INT32_MAX / 2 ? 2 * array.len : INT32_MAX;
  zpy_array grown = zpy_array_new(zpy, region, capacity, size, holds_pointers, at);
  if (array.len) memcpy(grown.data, array.data, (size_t)array.len * size);
  ZPY_USED(grown) = grown.len = array.len;
  ZPY_IS_QUEUE(grown) = is_view;
  return grown;
}

ZPY_API void zpy_array_fill(void *target, int64_t length, const void *source, int32_t count, size_t size,
                            zpy_location at) {
  if (count > length) zpy_fault_fit(count, length, at);
  if (count) memmove(target, source, (size_t)count * size);
  memset((char *)target + (size_t)count * size, 0, (size_t)(length - count) * size);
}

/* What is done doubles each time, and is a whole number of periods. */
ZPY_API void zpy_repeat_bytes(char *target, const char *source, size_t bytes) {
  for (const char *end = target + bytes; target != source && target < end;) {
    size_t done = (size_t)(target - source), count = done < (size_t)(end - target) ? done : (size_t)(end - target);
    zpy_move_bytes(target, source, count);
    target += count;
  }
}

ZPY_API bool zpy_bytes_equal(const void *a, const void *b, size_t bytes) {
  return bytes == 0 || memcmp(a, b, bytes) == 0;
}

ZPY_API zpy_text zpy_text_measured(char *string, zpy_location at) {
  size_t length = strlen(ZPY_NONNULL(char *, string, at));
  if (length > INT32_MAX) zpy_fault_length((int64_t)length, at);
  return (zpy_text){string, (int32_t)length, 0};
}

static zpy_text zpy_format_values(zpy_context *zpy, zpy_region *region, zpy_location at, const char *format,
                                  va_list values) {
  char brief[256];
  va_list first;
  va_copy(first, values);
  int length = vsnprintf(brief, sizeof brief, format, first);
  va_end(first);
  if (length < 0) zpy_fault(ZPY_OUT_OF_MEMORY, at, "the formatted text is too long");
  if ((size_t)length < sizeof brief) return zpy_text_of(zpy, region, brief, length, at);
  zpy_text text = zpy_text_new(zpy, region, length, at);
  vsnprintf(text.data, (size_t)length + 1, format, values);
  return text;
}

ZPY_API zpy_text zpy_format(zpy_context *zpy, zpy_region *region, zpy_location at, const char *format, ...) {
  va_list values;
  va_start(values, format);
  zpy_text text = zpy_format_values(zpy, region, at, format, values);
  va_end(values);
  return text;
}

/* The fault closes the region. */
ZPY_API void zpy_format_error(zpy_location at, const char *format, ...) {
  zpy_context *zpy = zpy_here();
  zpy_region region;
  zpy_open(zpy, &region);
  va_list values;
  va_start(values, format);
  zpy_text message = zpy_format_values(zpy, &region, at, format, values);
  va_end(values);
  zpy_text_error(message, at);
}
