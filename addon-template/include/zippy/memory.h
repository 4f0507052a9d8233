/* Regions, and the arrays and text that live in them. */
#ifndef ZPY_MEMORY_H
#define ZPY_MEMORY_H

#include <zippy/base.h>

#if defined(__SANITIZE_ADDRESS__)
#define ZPY_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define ZPY_SANITIZED
#endif
#endif

/* Under AddressSanitizer, memory that we hold but have not handed out is poisoned, and allocations stand apart. */
#ifdef ZPY_SANITIZED
#include <sanitizer/asan_interface.h>
#define ZPY_POISON(start, bytes) __asan_poison_memory_region(start, bytes)
#define ZPY_UNPOISON(start, bytes) __asan_unpoison_memory_region(start, bytes)
enum { ZPY_GAP = 16 };
#else
#define ZPY_POISON(start, bytes) ((void)0)
#define ZPY_UNPOISON(start, bytes) ((void)0)
enum { ZPY_GAP = 0 };
#endif

enum { ZPY_ALIGNMENT = 16, ZPY_PADDING = 2, ZPY_LARGEST_BUMP = 32768 };

/*
 * Each object has a tag, in a byte that stands for its last 16 bytes. So any pointer can be traced to its object, by
 * the collector and for its bounds. The top four bits count the bytes by which the object was rounded up.
 */
enum {
  /* The collector looks for pointers only in memory that may hold them. */
  ZPY_HOLDS_POINTERS = 1,
  /* The kinds. The last two end in zero bytes of padding, so that a pointer just past a text's NUL still lies within.
   */
  ZPY_PLAIN = 2,
  ZPY_PADDED = 4,
  ZPY_ARRAY = 6,
  ZPY_KIND = 6,
  ZPY_MARKED = 8,
  /* Of no kind: it ends a stretch that is not in use. */
  ZPY_UNUSED_STRETCH = 1
};

ZPY_API ZPY_NEVER_NULL void *zpy_alloc_slowly(zpy_context *zpy, zpy_region *region, int64_t bytes, int tag,
                                              zpy_location at);
ZPY_API void zpy_release_chunks(zpy_context *zpy, zpy_block *chunks);
/* Frees all that a region holds, but may leave it a chunk to fill again. */
ZPY_API void zpy_rewind(zpy_context *zpy, zpy_region *region);

ZPY_INLINE size_t zpy_footprint(size_t bytes) {
  return ((bytes ? bytes : 1) + ZPY_GAP + ZPY_ALIGNMENT - 1) & ~(size_t)(ZPY_ALIGNMENT - 1);
}

ZPY_INLINE bool zpy_has_room(const zpy_region *region, int64_t bytes) {
  if (ZPY_UNLIKELY((uint64_t)bytes > ZPY_LARGEST_BUMP)) return false;
  return ZPY_LIKELY(zpy_footprint((size_t)bytes) <= (uintptr_t)region->end - (uintptr_t)region->cursor);
}

/* Takes an object from a region that has room for it, and writes its tag. */
ZPY_INLINE void *zpy_advance(zpy_region *region, size_t bytes, int tag, bool zeroes) {
  char *start = region->cursor, *end = start + zpy_footprint(bytes);
  ZPY_ASSUME(start != NULL);
  uint8_t *tags = (uint8_t *)(region->tags + (uintptr_t)end / ZPY_ALIGNMENT);
  region->cursor = end;
  tags[-1] = (uint8_t)(tag | (bytes ? (0 - bytes) % ZPY_ALIGNMENT : ZPY_ALIGNMENT - 1) << 4);
  ZPY_UNPOISON(start, bytes);
  return zeroes ? ZPY_MEMSET(start, 0, bytes) : start;
}

ZPY_INLINE void *zpy_bump(zpy_context *zpy, zpy_region *region, int64_t bytes, int tag, bool zeroes, zpy_location at) {
  if (ZPY_UNLIKELY(!zpy_has_room(region, bytes))) return zpy_alloc_slowly(zpy, region, bytes, tag, at);
  return zpy_advance(region, (size_t)bytes, tag, zeroes);
}

ZPY_INLINE void *zpy_alloc(zpy_context *zpy, zpy_region *region, int64_t bytes, bool holds_pointers, zpy_location at) {
  return zpy_bump(zpy, region, bytes, ZPY_PLAIN | holds_pointers, true, at);
}

/* For memory that may be indexed, or read as text. */
ZPY_INLINE void *zpy_alloc_padded(zpy_context *zpy, zpy_region *region, int64_t bytes, bool holds_pointers,
                                  zpy_location at) {
  return zpy_bump(zpy, region, bytes + ((uint64_t)bytes < INT64_MAX / 2 ? ZPY_PADDING : 0), ZPY_PADDED | holds_pointers,
                  true, at);
}

/* `memcpy`, without the call where the bytes are few: two moves that may overlap each other cover them. */
ZPY_INLINE void zpy_copy(void *target, const void *source, size_t bytes) {
  char *to = (char *)target;
  const char *from = (const char *)source;
#define ZPY_COPY_ENDS(width) (ZPY_MEMCPY(to, from, width), ZPY_MEMCPY(to + bytes - width, from + bytes - width, width))
  if (bytes > 32) ZPY_MEMCPY(to, from, bytes);
  else if (bytes > 16) ZPY_COPY_ENDS(16);
  else if (bytes >= 8) ZPY_COPY_ENDS(8);
  else if (bytes >= 4) ZPY_COPY_ENDS(4);
  else if (bytes >= 2) ZPY_COPY_ENDS(2);
  else if (bytes) *to = *from;
}

ZPY_INLINE void zpy_open(zpy_context *zpy, zpy_region *region) {
  region->cursor = region->end = NULL;
  region->chunks = NULL;
  region->holes = NULL;
  region->is_pinned = false;
  region->outer = zpy->regions;
  zpy->regions = region;
}

ZPY_INLINE void zpy_open_pinned(zpy_context *zpy, zpy_region *region) {
  zpy_open(zpy, region);
  region->is_pinned = true;
}

ZPY_INLINE void zpy_empty(zpy_context *zpy, zpy_region *region) {
  if (region->chunks) zpy_rewind(zpy, region);
}

ZPY_INLINE void zpy_close(zpy_context *zpy, zpy_region *region) {
  zpy->regions = region->outer;
  if (region->chunks) zpy_release_chunks(zpy, region->chunks);
}

/* The collector cannot see into C's memory, so what is stored there is never collected. */
ZPY_API void zpy_pin(zpy_context *zpy, const void *place, size_t bytes);

/*
 * An array with `capacity` owns its elements, and a header before them counts how many are in use. Copies of an array
 * share that count, so only the copy that ends there may push in place, and none overwrites another's elements. A
 * view has no capacity. A zero always follows an owner's elements, which makes its text a C string.
 */
typedef struct {
  void *data;
  int32_t len, capacity;
} zpy_array;

#define ZPY_USED(array) (((int32_t *)(void *)(array).data)[-1])
#define ZPY_ELEMENT_SIZE(array) (((int32_t *)(void *)(array).data)[-2])
/* Whether it began as a copy of a view that was pushed to, as a queue does. */
#define ZPY_IS_QUEUE(array) (((int32_t *)(void *)(array).data)[-3])

ZPY_API ZPY_NORETURN void zpy_fault_index(int64_t index, int64_t length, zpy_location at);
ZPY_API ZPY_NORETURN void zpy_fault_slice(int64_t from, int64_t to, int64_t length, zpy_location at);
ZPY_API ZPY_NORETURN void zpy_fault_length(int64_t length, zpy_location at);
/* Gives the array with room for one more element. It has no capacity if it is a view, which must not count its use. */
ZPY_API zpy_array zpy_array_grow(zpy_context *zpy, zpy_region *region, zpy_array array, size_t size,
                                 bool holds_pointers, zpy_location at);
ZPY_API void zpy_array_fill(void *target, int64_t length, const void *source, int32_t count, size_t size,
                            zpy_location at);

ZPY_INLINE int64_t zpy_index(int64_t index, int64_t length, zpy_location at) {
  if (ZPY_UNLIKELY((uint64_t)index >= (uint64_t)length)) zpy_fault_index(index, length, at);
  return index;
}

/* Out of line, so that the C compiler knows that no other array overlaps it. That frees loops from reloading. */
ZPY_API ZPY_NOINLINE ZPY_FRESH void *zpy_alloc_apart(zpy_context *zpy, zpy_region *region, int64_t bytes, int tag,
                                                     zpy_location at);

ZPY_INLINE zpy_array zpy_array_make(zpy_context *zpy, zpy_region *region, int64_t length, size_t size,
                                    bool holds_pointers, bool zeroes, zpy_location at) {
  if (ZPY_UNLIKELY((uint64_t)length > INT32_MAX || size > INT32_MAX)) zpy_fault_length(length, at);
  int64_t bytes = ZPY_ALIGNMENT + length * (int64_t)size + ZPY_PADDING;
  int tag = ZPY_ARRAY | holds_pointers;
  bool is_apart = zeroes && !(ZPY_IS_CONSTANT(bytes) && bytes <= 256);
  char *header =
      (char *)(is_apart ? zpy_alloc_apart(zpy, region, bytes, tag, at) : zpy_bump(zpy, region, bytes, tag, zeroes, at));
  /* Otherwise the C compiler, which sees nothing free it, might move a read to after its region has closed. */
  if (is_apart) ZPY_ESCAPE(header);
  zpy_array array = {header + ZPY_ALIGNMENT, (int32_t)length, (int32_t)length};
  ZPY_USED(array) = array.len;
  ZPY_ELEMENT_SIZE(array) = (int32_t)size;
  ZPY_IS_QUEUE(array) = false;
  ZPY_MEMSET(header + bytes - ZPY_PADDING, 0, ZPY_PADDING);
  return array;
}

ZPY_INLINE zpy_array zpy_array_new(zpy_context *zpy, zpy_region *region, int64_t length, size_t size,
                                   bool holds_pointers, zpy_location at) {
  return zpy_array_make(zpy, region, length, size, holds_pointers, true, at);
}

/* For a fixed array of `char`, whose bounds are then found to be those of a text. */
ZPY_INLINE void *zpy_alloc_text(zpy_context *zpy, zpy_region *region, int64_t bytes, bool holds_pointers,
                                zpy_location at) {
  return zpy_array_new(zpy, region, bytes, 1, holds_pointers, at).data;
}

/* The element gets a second name, since the parameters below could hide a header's name for it. */
#define ZPY_ARRAY_TYPE(name, T) \
  typedef T name##_element;     \
  typedef struct {              \
    T *data;                    \
    int32_t len, capacity;      \
  } name;

#define ZPY_ARRAY_FUNCTIONS(name, holds_pointers) ZPY_ARRAY_FUNCTIONS_OF(name, name##_element, holds_pointers)
#define ZPY_ARRAY_FUNCTIONS_OF(name, T, holds_pointers)                                                                \
  ZPY_INLINE name name##_typed(zpy_array a) { return (name){(T *)a.data, a.len, a.capacity}; }                         \
  ZPY_INLINE zpy_array name##_untyped(name a) { return (zpy_array){a.data, a.len, a.capacity}; }                       \
  ZPY_INLINE name name##_new(zpy_context *zpy, zpy_region *region, int64_t length, zpy_location at) {                  \
    return name##_typed(zpy_array_new(zpy, region, length, sizeof(T), holds_pointers, at));                            \
  }                                                                                                                    \
  ZPY_INLINE name name##_of(zpy_context *zpy, zpy_region *region, T const *elements, int32_t count, zpy_location at) { \
    zpy_array a = zpy_array_make(zpy, region, count, sizeof(T), holds_pointers, false, at);                            \
    zpy_copy(a.data, elements, (size_t)count * sizeof(T));                                                             \
    return name##_typed(a);                                                                                            \
  }                                                                                                                    \
  static inline ZPY_UNUSED name name##_concat(zpy_context *zpy, zpy_region *region, const name *parts, size_t count,   \
                                              zpy_location at) {                                                       \
    int64_t length = 0;                                                                                                \
    for (size_t i = 0; i < count; i++) length += parts[i].len;                                                         \
    name a = name##_typed(zpy_array_make(zpy, region, length, sizeof(T), holds_pointers, false, at));                  \
    for (size_t i = 0, next = 0; i < count; next += (size_t)parts[i++].len) {                                          \
      zpy_copy(a.data + next, parts[i].data, (size_t)parts[i].len * sizeof(T));                                        \
    }                                                                                                                  \
    return a;                                                                                                          \
  }                                                                                                                    \
  ZPY_INLINE name name##_slice(name a, int64_t from, int64_t to, zpy_location at) {                                    \
    if (ZPY_UNLIKELY(from < 0 || from > to || to > a.len)) zpy_fault_slice(from, to, a.len, at);                       \
    return (name){from ? a.data + from : a.data, (int32_t)(to - from), 0};                                             \
  }                                                                                                                    \
  /* Lengthens the array, and gives the place of its new element. */                                                   \
  ZPY_INLINE T *name##_extend(zpy_context *zpy, zpy_region *region, name *a, zpy_location at) {                        \
    name grown = *a;                                                                                                   \
    if (ZPY_UNLIKELY(grown.len >= grown.capacity || ZPY_USED(grown) != grown.len)) {                                   \
      *a = grown = name##_typed(zpy_array_grow(zpy, region, name##_untyped(grown), sizeof(T), holds_pointers, at));    \
      if (ZPY_PINS) zpy_pin(zpy, a, sizeof *a);                                                                        \
      if (grown.capacity) ZPY_USED(grown) = grown.len + 1;                                                             \
    } else ZPY_USED(grown) = grown.len + 1;                                                                            \
    a->len = grown.len + 1;                                                                                            \
    return &grown.data[grown.len];                                                                                     \
  }                                                                                                                    \
  ZPY_INLINE void name##_push(zpy_context *zpy, zpy_region *region, name *a, T element, zpy_location at) {             \
    *name##_extend(zpy, region, a, at) = element;                                                                      \
  }                                                                                                                    \
  /* Shortens the array, and gives the place of the element that it has lost. */                                       \
  ZPY_INLINE T *name##_pop(name *a, zpy_location at) {                                                                 \
    if (ZPY_UNLIKELY(a->len == 0)) zpy_fault(ZPY_OUT_OF_BOUNDS, at, "pop from an empty array");                        \
    if (a->capacity && ZPY_USED(*a) == a->len) ZPY_USED(*a) = a->len - 1;                                              \
    return &a->data[--a->len];                                                                                         \
  }

/* The program says whether it has memory from C that pointers might be stored in. */
#ifndef ZPY_PINS
#define ZPY_PINS false
#endif

ZPY_ARRAY_TYPE(zpy_text, char)
ZPY_ARRAY_FUNCTIONS(zpy_text, false)

#define ZPY_TEXT(literal) ((zpy_text){(char *)literal, sizeof literal - 1, 0})

ZPY_INLINE char *zpy_text_elements(zpy_text text) { return text.data ? text.data : (char *)""; }

/* Counts the NUL among what is in use, so that a stored `char*` keeps its end when the array is pushed to. */
ZPY_INLINE zpy_text zpy_text_sealed(zpy_text text) {
  if (text.len < text.capacity && ZPY_USED(text) == text.len) ZPY_USED(text)++;
  return text;
}

/* The capacity of what `zpy_text_within` has found to need no copy. */
enum { ZPY_AS_IT_IS = -1 };

/* The text as a C string: itself where a NUL is known to follow it, or else a copy. */
ZPY_INLINE char *zpy_text_terminated(zpy_context *zpy, zpy_region *region, zpy_text text, zpy_location at) {
  if (text.capacity == ZPY_AS_IT_IS || (text.capacity && text.data[text.len] == '\0')) return text.data;
  return zpy_text_of(zpy, region, text.data, text.len, at).data;
}

ZPY_INLINE ZPY_NORETURN void zpy_text_error(zpy_text message, zpy_location at) {
  zpy_error(message.data, (size_t)message.len, at);
}

ZPY_API zpy_text zpy_text_measured(char *string, zpy_location at);
ZPY_API bool zpy_bytes_equal(const void *a, const void *b, size_t bytes);
ZPY_API zpy_text zpy_format(zpy_context *zpy, zpy_region *region, zpy_location at, const char *format, ...);
ZPY_API ZPY_NORETURN void zpy_format_error(zpy_location at, const char *format, ...);

#endif
