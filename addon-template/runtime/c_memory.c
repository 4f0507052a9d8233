/* C's allocator beside ours. */
#include <stdlib.h>
#include <zippy/blocks.h>
#include <zippy/c_library.h>

static const void **zpy_release_record(zpy_context *zpy, const void *pointer) {
  return &zpy->released[((uintptr_t)pointer >> 4 ^ (uintptr_t)pointer >> 9) % ZPY_RELEASES_KEPT];
}

ZPY_API void *zpy_acquired(zpy_context *zpy, void *pointer) {
  const void **record = zpy_release_record(zpy, pointer);
  if (*record == pointer) *record = NULL;
  return pointer;
}

ZPY_API void *zpy_released(zpy_context *zpy, void *pointer, const char *what, zpy_location at) {
  const void **record = zpy_release_record(zpy, pointer);
  if (pointer && *record == pointer) zpy_fault(ZPY_ERROR, at, "%s twice", what);
  *record = pointer;
  zpy->has_released = true;
  return pointer;
}

/* How many bytes from `pointer` on may belong to it, if it did not come from `malloc`. */
static bool zpy_is_ours(zpy_context *zpy, const void *pointer, size_t *bytes) {
  uintptr_t address = (uintptr_t)pointer, globals = (uintptr_t)zpy->globals;
  if (zpy_is_on_stack(zpy, pointer)) *bytes = zpy->stack_top - address;
  else if (address - globals < zpy->globals_bytes) *bytes = globals + zpy->globals_bytes - address;
  else {
    zpy_bounds bounds = zpy_search_bounds(zpy, 0, pointer, true);
    *bytes = (size_t)zpy_room(pointer, bounds);
    return pointer && zpy_bytes_of(bounds) != ZPY_NO_LIMIT;
  }
  return true;
}

ZPY_API void zpy_free(zpy_context *zpy, void *pointer, bool sees_all, zpy_location at) {
  size_t bytes;
  if (!zpy_is_ours(zpy, pointer, &bytes)) free(sees_all ? zpy_released(zpy, pointer, "memory is freed", at) : pointer);
}

#ifdef ZPY_SANITIZED
__attribute__((no_sanitize("address")))
#endif
ZPY_API void *zpy_realloc(zpy_context *zpy, void *pointer, zpy_size bytes, bool sees_all, zpy_location at) {
  if ((size_t)bytes != bytes) return NULL;
  size_t left;
  if (!zpy_is_ours(zpy, pointer, &left)) {
    if (sees_all) zpy_released(zpy, pointer, "memory is freed", at);
    const void **record = zpy_release_record(zpy, pointer);
    void *moved = realloc(pointer, (size_t)bytes);
    if (!moved && bytes) *record = NULL;
    return zpy_acquired(zpy, moved);
  }
  char *copy = (char *)malloc(bytes ? (size_t)bytes : 1);
  size_t copied = 0;
  for (; copy && copied < bytes && copied < left; copied++) copy[copied] = ((volatile char *)pointer)[copied];
  zpy_pin(zpy, copy, copied);
  return zpy_acquired(zpy, copy);
}
