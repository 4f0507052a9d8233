/* Counting, turning and reinterpreting bits. Each takes the unsigned type of its operand's width. */
#ifndef ZPY_BITS_H
#define ZPY_BITS_H

#include <zippy/base.h>

#if defined(__GNUC__) || defined(__clang__)
ZPY_INLINE int32_t zpy_popcount_u32(uint32_t x) { return __builtin_popcount(x); }
ZPY_INLINE int32_t zpy_popcount_u64(uint64_t x) { return __builtin_popcountll(x); }
ZPY_INLINE int32_t zpy_clz_u32(uint32_t x) { return x ? __builtin_clz(x) : 32; }
ZPY_INLINE int32_t zpy_clz_u64(uint64_t x) { return x ? __builtin_clzll(x) : 64; }
ZPY_INLINE int32_t zpy_ctz_u32(uint32_t x) { return x ? __builtin_ctz(x) : 32; }
ZPY_INLINE int32_t zpy_ctz_u64(uint64_t x) { return x ? __builtin_ctzll(x) : 64; }
ZPY_INLINE uint16_t zpy_bswap_u16(uint16_t x) { return __builtin_bswap16(x); }
ZPY_INLINE uint32_t zpy_bswap_u32(uint32_t x) { return __builtin_bswap32(x); }
ZPY_INLINE uint64_t zpy_bswap_u64(uint64_t x) { return __builtin_bswap64(x); }
#else
#include <stdlib.h>
ZPY_INLINE int32_t zpy_popcount_u64(uint64_t x) {
  x -= x >> 1 & 0x5555555555555555u;
  x = (x & 0x3333333333333333u) + (x >> 2 & 0x3333333333333333u);
  return (int32_t)(((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
}
ZPY_INLINE int32_t zpy_clz_u64(uint64_t x) {
  unsigned long highest;
  return _BitScanReverse64(&highest, x) ? 63 - (int32_t)highest : 64;
}
ZPY_INLINE int32_t zpy_ctz_u64(uint64_t x) {
  unsigned long lowest;
  return _BitScanForward64(&lowest, x) ? (int32_t)lowest : 64;
}
ZPY_INLINE int32_t zpy_popcount_u32(uint32_t x) { return zpy_popcount_u64(x); }
ZPY_INLINE int32_t zpy_clz_u32(uint32_t x) { return zpy_clz_u64(x) - 32; }
ZPY_INLINE int32_t zpy_ctz_u32(uint32_t x) { return zpy_ctz_u64(x | (uint64_t)1 << 32); }
ZPY_INLINE uint16_t zpy_bswap_u16(uint16_t x) { return _byteswap_ushort(x); }
ZPY_INLINE uint32_t zpy_bswap_u32(uint32_t x) { return _byteswap_ulong(x); }
ZPY_INLINE uint64_t zpy_bswap_u64(uint64_t x) { return _byteswap_uint64(x); }
#endif

#define ZPY_NARROW_COUNTS(prefix, bits)                                                                 \
  ZPY_INLINE int32_t prefix##popcount_u##bits(uint##bits##_t x) { return prefix##popcount_u32(x); }     \
  ZPY_INLINE int32_t prefix##clz_u##bits(uint##bits##_t x) { return prefix##clz_u32(x) - (32 - bits); } \
  ZPY_INLINE int32_t prefix##ctz_u##bits(uint##bits##_t x) { return prefix##ctz_u32(x | (uint32_t)1 << bits); }
ZPY_NARROW_COUNTS(zpy_, 8)
ZPY_NARROW_COUNTS(zpy_, 16)

ZPY_INLINE uint8_t zpy_bswap_u8(uint8_t x) { return x; }

#define ZPY_ROTATIONS(bits)                                                       \
  ZPY_INLINE uint##bits##_t zpy_rotl_u##bits(uint##bits##_t x, uint32_t n) {      \
    return (uint##bits##_t)(x << (n & (bits - 1)) | x >> ((0 - n) & (bits - 1))); \
  }                                                                               \
  ZPY_INLINE uint##bits##_t zpy_rotr_u##bits(uint##bits##_t x, uint32_t n) {      \
    return (uint##bits##_t)(x >> (n & (bits - 1)) | x << ((0 - n) & (bits - 1))); \
  }
ZPY_ROTATIONS(8)
ZPY_ROTATIONS(16)
ZPY_ROTATIONS(32)
ZPY_ROTATIONS(64)

/* The upper half of a product. Narrower ones are worked out in a wider type. */
#if defined(__SIZEOF_INT128__) && !defined(__wasm__)
ZPY_INLINE uint64_t zpy_mulhi_u64(uint64_t a, uint64_t b) { return (uint64_t)((__uint128_t)a * b >> 64); }
ZPY_INLINE int64_t zpy_mulhi_i64(int64_t a, int64_t b) { return (int64_t)((__int128_t)a * b >> 64); }
#elif defined(_MSC_VER)
#include <intrin.h>
ZPY_INLINE uint64_t zpy_mulhi_u64(uint64_t a, uint64_t b) { return __umulh(a, b); }
ZPY_INLINE int64_t zpy_mulhi_i64(int64_t a, int64_t b) { return __mulh(a, b); }
#else
ZPY_INLINE uint64_t zpy_mulhi_u64(uint64_t a, uint64_t b) {
  uint64_t a_low = (uint32_t)a, a_high = a >> 32, b_low = (uint32_t)b, b_high = b >> 32;
  uint64_t middle = a_high * b_low + (a_low * b_low >> 32);
  return a_high * b_high + (middle >> 32) + ((a_low * b_high + (uint32_t)middle) >> 32);
}
ZPY_INLINE int64_t zpy_mulhi_i64(int64_t a, int64_t b) {
  return (int64_t)(zpy_mulhi_u64((uint64_t)a, (uint64_t)b) - (a < 0 ? (uint64_t)b : 0) - (b < 0 ? (uint64_t)a : 0));
}
#endif

#define ZPY_BITCAST(name, To, From)             \
  ZPY_INLINE To zpy_bitcast_##name(From from) { \
    union {                                     \
      From from;                                \
      To to;                                    \
    } both = {from};                            \
    return both.to;                             \
  }
ZPY_BITCAST(u32, float, uint32_t)
ZPY_BITCAST(u64, double, uint64_t)
ZPY_BITCAST(f32, uint32_t, float)
ZPY_BITCAST(f64, uint64_t, double)

#endif
