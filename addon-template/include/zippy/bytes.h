/* Words at any byte of an array, and whole runs of elements. Every target is little-endian. */
#ifndef ZPY_BYTES_H
#define ZPY_BYTES_H

#include <zippy/bits.h>
#include <zippy/memory.h>

#define ZPY_WORD(name, T)                          \
  ZPY_INLINE T zpy_load_##name(const void *from) { \
    T word;                                        \
    ZPY_MEMCPY(&word, from, sizeof word);          \
    return word;                                   \
  }                                                \
  ZPY_INLINE void zpy_store_##name(void *to, T word) { ZPY_MEMCPY(to, &word, sizeof word); }
ZPY_WORD(i8, int8_t)
ZPY_WORD(i16, int16_t)
ZPY_WORD(i32, int32_t)
ZPY_WORD(i64, int64_t)
ZPY_WORD(u8, uint8_t)
ZPY_WORD(u16, uint16_t)
ZPY_WORD(u32, uint32_t)
ZPY_WORD(u64, uint64_t)
ZPY_WORD(f32, float)
ZPY_WORD(f64, double)

ZPY_API ZPY_NORETURN void zpy_fault_word(int64_t index, int32_t bytes, int32_t length, zpy_location at);
ZPY_API ZPY_NORETURN void zpy_fault_fit(int32_t count, int64_t length, zpy_location at);
ZPY_API ZPY_NORETURN void zpy_fault_view(const void *start, int64_t bytes, size_t size, zpy_location at);
/* Ends the checked copy of statements whose merged check has failed. One of their own checks always faults first. */
ZPY_API ZPY_NORETURN void zpy_fault_missed(zpy_location at);

/* Whether `count` elements lie from `index` on. */
ZPY_INLINE bool zpy_has_run(int64_t index, int64_t count, int32_t length) {
  return index >= 0 && index <= length - count;
}

/* The same for an `int`, in one comparison: a negative one is taken for a number above any length. */
ZPY_INLINE bool zpy_has_run32(int32_t index, uint32_t count, int32_t length) {
  return (uint64_t)(uint32_t)index + count <= (uint32_t)length;
}

ZPY_INLINE int64_t zpy_word_index(int64_t index, int32_t bytes, int32_t length, zpy_location at) {
  if (ZPY_UNLIKELY(!zpy_has_run(index, bytes, length))) zpy_fault_word(index, bytes, length, at);
  return index;
}

ZPY_INLINE uint32_t zpy_word_index32(int32_t index, int32_t bytes, int32_t length, zpy_location at) {
  if (ZPY_UNLIKELY(!zpy_has_run32(index, (uint32_t)bytes, length))) zpy_fault_word(index, bytes, length, at);
  return (uint32_t)index;
}

typedef struct {
  uint64_t halves[2];
} zpy_sixteen_bytes;

/* `memmove`, without the call where the bytes are few: all are read before any is written. */
ZPY_INLINE void zpy_move_bytes(void *target, const void *source, size_t bytes) {
  char *to = (char *)target;
  const char *from = (const char *)source;
#define ZPY_MOVE_ENDS(T)                                        \
  do {                                                          \
    T head, tail;                                               \
    ZPY_MEMCPY(&head, from, sizeof head);                       \
    ZPY_MEMCPY(&tail, from + bytes - sizeof tail, sizeof tail); \
    ZPY_MEMCPY(to, &head, sizeof head);                         \
    ZPY_MEMCPY(to + bytes - sizeof tail, &tail, sizeof tail);   \
  } while (0)
  if (bytes > 32) ZPY_MEMMOVE(to, from, bytes);
  else if (bytes >= 16) ZPY_MOVE_ENDS(zpy_sixteen_bytes);
  else if (ZPY_IS_CONSTANT(bytes) && bytes >= 8) ZPY_MOVE_ENDS(uint64_t);
  else if (bytes >= 4) {
    /* Four words cover any of these sizes, which leaves no branch to guess wrongly. */
    size_t second = bytes / 8 * 4, fourth = bytes - 4, third = fourth - second;
    uint32_t a = zpy_load_u32(from), b = zpy_load_u32(from + second);
    uint32_t c = zpy_load_u32(from + third), d = zpy_load_u32(from + fourth);
    zpy_store_u32(to, a), zpy_store_u32(to + second, b), zpy_store_u32(to + third, c), zpy_store_u32(to + fourth, d);
  } else if (bytes) {
    char first = from[0], middle = from[bytes / 2], last = from[bytes - 1];
    to[0] = first, to[bytes / 2] = middle, to[bytes - 1] = last;
  }
}

ZPY_INLINE void zpy_copy_elements(void *target, int32_t length, const void *source, int32_t count, size_t size,
                                  zpy_location at) {
  if (ZPY_UNLIKELY(count > length)) zpy_fault_fit(count, length, at);
  zpy_move_bytes(target, source, (uint32_t)count * size);
}

/* As a loop from the first byte on would: a target that starts within the source repeats what lies between them. */
ZPY_API void zpy_repeat_bytes(char *target, const char *source, size_t bytes);

ZPY_INLINE void zpy_copy_forwards(void *target, const void *source, size_t bytes) {
  if (ZPY_LIKELY((uintptr_t)target - (uintptr_t)source >= bytes)) zpy_move_bytes(target, source, bytes);
  else zpy_repeat_bytes((char *)target, (const char *)source, bytes);
}

/* For the rounds of a loop that are done at once. The one in which an `int` would wrap is left to the loop. */
#define ZPY_ROUNDS_UNTIL(low, high) ((low) < (high) ? (uint64_t)(high) - (uint64_t)(low) : 0)
#define ZPY_ROUNDS_THROUGH(low, high) ((low) <= (high) ? (uint64_t)(high) - (uint64_t)(low) + ((high) < INT32_MAX) : 0)

ZPY_INLINE uint32_t zpy_at_most(uint32_t count, uint64_t other) { return other < count ? (uint32_t)other : count; }

ZPY_INLINE uint64_t zpy_elements_from(int64_t index, int32_t length) {
  return ZPY_LIKELY((uint64_t)index < (uint32_t)length) ? (uint64_t)(length - index) : 0;
}

/* How many leading elements of two runs have the same bytes. */
ZPY_INLINE int32_t zpy_mismatch(const void *one, int32_t one_length, const void *other, int32_t other_length,
                                size_t size) {
  const char *a = (const char *)one, *b = (const char *)other;
  size_t bytes = (uint32_t)(one_length < other_length ? one_length : other_length) * size, same = 0;
  for (; ZPY_LIKELY(same + 8 <= bytes); same += 8) {
    uint64_t differences = zpy_load_u64(a + same) ^ zpy_load_u64(b + same);
    if (differences) return (int32_t)((same + (uint32_t)zpy_ctz_u64(differences) / 8) / size);
  }
  while (same < bytes && a[same] == b[same]) same++;
  return (int32_t)(same / size);
}

/* The same bytes as elements of another size. It has no capacity, so a `push` to it leaves them alone. */
ZPY_INLINE zpy_array zpy_reinterpret(void *start, int32_t length, size_t old_size, size_t size, zpy_location at) {
  int64_t bytes = length * (int64_t)old_size;
  bool is_ragged = size > old_size && bytes && ((uintptr_t)start | (uintptr_t)bytes) % size;
  if (ZPY_UNLIKELY(is_ragged || bytes / (int64_t)size > INT32_MAX)) zpy_fault_view(start, bytes, size, at);
  return (zpy_array){bytes ? start : NULL, (int32_t)(bytes / (int64_t)size), 0};
}

#endif
