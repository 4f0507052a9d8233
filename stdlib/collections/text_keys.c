/* Hashes and compares text for the `collections` module. In C, the overlapping reads need no checks. */
#include <string.h>
#include <zippy/base.h>

ZPY_INLINE uint64_t zpy_key_quarter(const char *bytes) {
  uint32_t quarter;
  ZPY_MEMCPY(&quarter, bytes, sizeof quarter);
  return quarter;
}

typedef struct {
  uint64_t head, tail;
} zpy_key_words;

/* All of a text of at most 16 bytes, some of them twice. From 4 up there is no branch on the length to mispredict. */
ZPY_INLINE zpy_key_words zpy_key_read(const char *text, size_t length) {
  if (length < 4) {
    const uint8_t *bytes = (const uint8_t *)text;
    return (zpy_key_words){length ? (uint64_t)(bytes[0] << 16 | bytes[length / 2] << 8 | bytes[length - 1]) : 0, 0};
  }
  size_t stride = length / 8 * 4;
  const char *last = text + length - 4;
  return (zpy_key_words){zpy_key_quarter(text) << 32 | zpy_key_quarter(text + stride),
                         zpy_key_quarter(last) << 32 | zpy_key_quarter(last - stride)};
}

ZPY_INLINE uint64_t zpy_key_stir(uint64_t bits) {
  bits *= UINT64_C(0x9E3779B97F4A7C15);
  return bits ^ bits >> 32;
}

/* Folds in the whole words that start before the last 16 bytes. One stir would let a later word undo an earlier. */
static ZPY_UNUSED uint64_t zpy_key_fold_long(uint64_t state, const char *text, size_t length) {
  for (size_t next = 0; next + 16 < length; next += 8) {
    uint64_t word;
    ZPY_MEMCPY(&word, text + next, sizeof word);
    state = zpy_key_stir(zpy_key_stir(state ^ word));
  }
  return state;
}

ZPY_INLINE uint64_t zpy_key_fold(uint64_t state, const void *bytes, int32_t count, ZPY_UNUSED zpy_location at) {
  const char *text = bytes;
  size_t length = (size_t)count;
  /* By a product, so that no change of bytes makes up for one of length. */
  state *= 2 * length + 1;
  if (ZPY_UNLIKELY(length > 16)) {
    state = zpy_key_fold_long(state, text, length);
    text += length - 16;
    length = 16;
  }
  zpy_key_words words = zpy_key_read(text, length);
  return zpy_key_stir(state ^ words.head) ^ words.tail;
}

/* Both texts have `count` bytes. */
ZPY_INLINE bool zpy_key_same(const void *a, const void *b, int32_t count, ZPY_UNUSED zpy_location at) {
  if (ZPY_UNLIKELY(count > 16)) return memcmp(a, b, (size_t)count) == 0;
  zpy_key_words one = zpy_key_read(a, (size_t)count), other = zpy_key_read(b, (size_t)count);
  return !((one.head ^ other.head) | (one.tail ^ other.tail));
}
