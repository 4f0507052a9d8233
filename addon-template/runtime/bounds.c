#include <stdlib.h>
#include <string.h>
#include <zippy/blocks.h>
#include <zippy/bounds.h>

ZPY_API zpy_bounds zpy_bounds_of_string(const char *string) {
  return zpy_bounds_of(string, string ? strlen(string) : 0, ZPY_ENDS_TEXT | ZPY_HAS_SPARE_BYTE);
}

ZPY_API void zpy_borrow(zpy_context *zpy, zpy_region *region, zpy_bounds bounds) {
  zpy_borrowed *borrowed = (zpy_borrowed *)zpy_alloc(zpy, region, sizeof *borrowed, false, NULL);
  *borrowed = (zpy_borrowed){zpy->borrowed, bounds};
  zpy->borrowed = borrowed;
  zpy_forget_bounds(zpy);
}

ZPY_API void zpy_borrow_arguments(zpy_context *zpy, zpy_region *region, int count, char **values) {
  for (int i = 0; i < count; i++) zpy_borrow(zpy, region, zpy_bounds_of_string(values[i]));
  zpy_borrow(zpy, region, zpy_bounds_of(values, ((uint64_t)count + 1) * sizeof *values, 0));
}

static zpy_bounds zpy_bounds_of_object(char *start, size_t bytes, int kind) {
  if (kind == ZPY_PLAIN) return zpy_bounds_of(start, bytes, 0);
  if (kind == ZPY_PADDED) return zpy_bounds_of(start, bytes - ZPY_PADDING, ZPY_HAS_SPARE_BYTE);
  zpy_array array = {start + ZPY_ALIGNMENT, 0, 0};
  uint64_t size = (uint64_t)ZPY_ELEMENT_SIZE(array);
  return zpy_bounds_of(array.data, (uint64_t)ZPY_USED(array) * size,
                       ZPY_HAS_SPARE_BYTE | (size == 1 ? ZPY_ENDS_TEXT : 0));
}

enum { ZPY_SEARCHES_BEFORE_SIGHTINGS = 256 };

/* Where its own place is taken, an address has the next one, so that two rows do not drive each other out. */
static zpy_sighting *zpy_place_to_note(zpy_context *zpy, const void *pointer) {
  if (!zpy->sightings && ++zpy->searches % ZPY_SEARCHES_BEFORE_SIGHTINGS == 0)
    zpy->sightings = (zpy_sighting *)calloc((size_t)1 << ZPY_SIGHTING_BITS, sizeof *zpy->sightings);
  zpy_sighting *own = zpy_sighting_of(zpy, pointer);
  bool is_taken = own && own->pointer && own->pointer != pointer && own->generation == zpy->generation;
  return is_taken ? &zpy->sightings[(own - zpy->sightings) ^ 1] : own;
}

static bool zpy_look_in(zpy_block *tree, zpy_sighting *sighting) {
  zpy_block *block = zpy_block_find(tree, sighting->pointer);
  zpy_object object = {(char *)sighting->pointer, 0, 0, NULL};
  if (!block) return false;
  sighting->kind = zpy_object_at(block, sighting->pointer, &object) ? *object.tag & ZPY_KIND : ZPY_PLAIN;
  sighting->start = object.start;
  sighting->bytes = object.bytes;
  return true;
}

/* On the heap and, in a `parallel` loop, in the contexts around it. */
static bool zpy_look_further(const zpy_context *zpy, zpy_sighting *sighting) {
  if (zpy->outer && (zpy_look_in(zpy->outer->pool.tree, sighting) || zpy_look_further(zpy->outer, sighting)))
    return true;
  return zpy->heap && zpy_look_in(zpy->heap->pool.tree, sighting);
}

/* Typed arrays may overlap or touch. The one that reaches farthest is taken. */
ZPY_API bool zpy_borrowed_bounds(const zpy_context *zpy, const void *pointer, zpy_bounds *bounds) {
  bool is_found = false;
  for (const zpy_borrowed *borrowed = zpy->borrowed; borrowed; borrowed = borrowed->next) {
    if ((uint64_t)(uintptr_t)pointer - borrowed->bounds.low > zpy_bytes_of(borrowed->bounds)) continue;
    if (!is_found || zpy_room(pointer, borrowed->bounds) > zpy_room(pointer, *bounds)) *bounds = borrowed->bounds;
    is_found = true;
  }
  return is_found;
}

static zpy_bounds zpy_remember(zpy_context *zpy, int site, zpy_bounds bounds) {
  zpy->found[site] = bounds;
  return bounds;
}

/* The heap comes last, since only a call that may have pointers into it has the right to read it. */
ZPY_API zpy_bounds zpy_search_bounds(zpy_context *zpy, int site, const void *pointer, bool may_be_foreign) {
  zpy_bounds bounds = {0, 0};
  if (!pointer) return bounds;
  zpy->has_found = true;
  zpy_sighting fresh = {pointer, zpy->generation, {0, 0}, NULL, 0, 0}, *seen = zpy_place_to_note(zpy, pointer);
  if (!seen || seen->pointer != pointer || seen->generation != zpy->generation) {
    if (!zpy_look_in(zpy->pool.tree, &fresh)) {
      if (zpy_borrowed_bounds(zpy, pointer, &bounds)) return zpy_remember(zpy, site, bounds);
      zpy_look_further(zpy, &fresh);
    }
    if (seen) *seen = fresh;
    else seen = &fresh;
  }
  if (!seen->start) return may_be_foreign ? zpy_no_bounds(pointer) : bounds;
  bounds = zpy_bounds_of_object(seen->start, seen->bytes, seen->kind);
  bool may_grow = seen->kind == ZPY_ARRAY && zpy_bytes_of(bounds) + ZPY_ALIGNMENT + ZPY_PADDING < seen->bytes;
  return may_grow ? bounds : zpy_remember(zpy, site, seen->settled = bounds);
}

ZPY_API void zpy_fault_bounds(const void *pointer, size_t size, zpy_bounds bounds, const char *action, int64_t amount,
                              zpy_location at) {
  if (!pointer) zpy_fault_null(at);
  char format[128];
  strcat(strcpy(format, action), " is out of bounds for a pointer with %lld elements ahead and %lld behind");
  uint64_t offset = (uint64_t)(uintptr_t)pointer - bounds.low, bytes = zpy_bytes_of(bounds);
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, format, (long long)amount, (long long)(zpy_room(pointer, bounds) / size),
            (long long)(!bytes ? 0 : (offset < bytes ? offset : bytes) / size));
}

static zpy_text zpy_text_at(char *start, uint64_t length, bool is_terminated, zpy_location at) {
  if (length > INT32_MAX) zpy_fault_length((int64_t)length, at);
  return (zpy_text){start, (int32_t)length, is_terminated};
}

/* `is_exact` asks for the first NUL. Otherwise any will do, and one at the very end saves the search. */
static zpy_text zpy_search_text(char *pointer, zpy_bounds bounds, bool is_exact, bool must_end, zpy_location at) {
  if (zpy_bytes_of(bounds) == ZPY_NO_LIMIT && pointer)
    return zpy_text_at(pointer, is_exact ? strlen(pointer) : 0, true, at);
  uint64_t room = zpy_room(pointer, bounds);
  bool is_inside = pointer && (uint64_t)(uintptr_t)pointer - bounds.low <= zpy_bytes_of(bounds);
  bool has_nul_after = is_inside && bounds.extent & ZPY_HAS_SPARE_BYTE && !pointer[room];
  if (!is_exact && room <= INT32_MAX && (has_nul_after || (room && !pointer[room - 1])))
    return zpy_text_at(pointer, room - !has_nul_after, true, at);
  const char *nul = room ? (const char *)memchr(pointer, 0, (size_t)room) : NULL;
  if (nul || has_nul_after) return zpy_text_at(pointer, nul ? (uint64_t)(nul - pointer) : room, true, at);
  if (is_inside && bounds.extent & ZPY_ENDS_TEXT) return zpy_text_at(pointer, room, false, at);
  if (!must_end) return zpy_text_at(pointer, 0, true, at);
  if (!pointer) zpy_fault_null(at);
  zpy_fault(ZPY_OUT_OF_BOUNDS, at, "the text has no NUL in the %lld bytes that its pointer reaches", (long long)room);
}

ZPY_API zpy_text zpy_text_within(char *pointer, zpy_bounds bounds, zpy_size most, int stop, bool must_end,
                                 zpy_location at) {
  uint64_t room = zpy_room(pointer, bounds);
  bool is_open = room && zpy_bytes_of(bounds) != ZPY_NO_LIMIT && pointer[room - 1];
  if (room && (most <= room || (stop && is_open && memchr(pointer, stop, (size_t)room))))
    return (zpy_text){pointer, 0, ZPY_AS_IT_IS};
  zpy_text text = zpy_search_text(pointer, bounds, false, must_end && pointer, at);
  if (text.capacity) text.capacity = ZPY_AS_IT_IS;
  return text;
}

ZPY_API zpy_text zpy_text_measured_within(char *pointer, zpy_bounds bounds, zpy_location at) {
  zpy_text text = zpy_search_text(pointer, bounds, true, true, at);
  text.capacity = 0;
  return text;
}
