/*
 * Several iterations of a `parallel` loop at once. Each value that differs between them is an array, and each step is a
 * loop over the lanes, which the C compiler turns into whatever vectors its target has. A mask is all ones where a lane
 * is live.
 */
#ifndef ZPY_LANES_H
#define ZPY_LANES_H

#include <zippy/numbers.h>
#include <zippy/parallel.h>
#include <zippy/ranges.h>
#include <zippy/simd.h>

#if defined(__clang__)
#pragma clang diagnostic ignored "-Wpass-failed"
#define ZPY_LANES_ARE_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__)
#define ZPY_LANES_ARE_INDEPENDENT _Pragma("GCC ivdep")
#else
#define ZPY_LANES_ARE_INDEPENDENT __pragma(loop(ivdep))
#endif

/*
 * gcc would make `memset` and `memcpy` of some steps, whose narrow stores the next step's loads must wait for, and
 * would keep the lanes of an inner loop in memory. Before version 12, it drops the command line's options where it is
 * given any.
 */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12 && defined(__OPTIMIZE__)
#define ZPY_FOR_LANES                                                                                      \
  __attribute__((optimize("no-tree-loop-distribute-patterns", "no-loop-unroll-and-jam", "fp-contract=off", \
                          "no-strict-aliasing")))
#else
#define ZPY_FOR_LANES
#endif

#define ZPY_LANES_OF(T, name) ZPY_UNUSED T name[ZPY_LANE_COUNT]
#define ZPY_LANE_BY_LANE for (int32_t zpy_lane = 0; zpy_lane < ZPY_LANE_COUNT; zpy_lane++)
#define ZPY_EACH_LANE ZPY_LANES_ARE_INDEPENDENT ZPY_LANE_BY_LANE

/* The mask of a comparison of doubles. Under SSE2, gcc vectorises it only as a choice between doubles. */
ZPY_INLINE int64_t zpy_mask_f64(ZPY_UNUSED zpy_simd version, bool holds) {
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SSE4_2__)
  union {
    int64_t bits;
    double value;
  } ones = {-1}, mask;
  mask.value = holds ? ones.value : 0.0;
  if (version == ZPY_BASELINE) return mask.bits;
#endif
  return -(int64_t)holds;
}

/* Choices are made on the bits, since a C compiler may turn a `?` back into a branch, and then give up. */
#define ZPY_BLEND(name, T, Bits)                             \
  ZPY_INLINE T zpy_blend_##name(Bits mask, T live, T dead) { \
    union {                                                  \
      T value;                                               \
      Bits bits;                                             \
    } a = {live}, b = {dead};                                \
    a.bits = (Bits)((a.bits & mask) | (b.bits & ~mask));     \
    return a.value;                                          \
  }
ZPY_BLEND(i8, int8_t, int8_t)
ZPY_BLEND(u8, uint8_t, int8_t)
ZPY_BLEND(i16, int16_t, int16_t)
ZPY_BLEND(u16, uint16_t, int16_t)
ZPY_BLEND(i32, int32_t, int32_t)
ZPY_BLEND(u32, uint32_t, int32_t)
ZPY_BLEND(i64, int64_t, int64_t)
ZPY_BLEND(u64, uint64_t, int64_t)
ZPY_BLEND(f32, float, int32_t)
ZPY_BLEND(f64, double, int64_t)

/* Makes the NaN that `zpy_lesser` or `zpy_greater` gives into the usual one. */
ZPY_INLINE float zpy_plain_nan_f32(float x) { return x == x ? x : ZPY_NAN; }
ZPY_INLINE double zpy_plain_nan_f64(double x) { return x == x ? x : (double)ZPY_NAN; }

/*
 * No processor divides integers in lanes, but a quotient of two that have 32 bits is exact in a double. The mask keeps
 * gcc 12 from taking a conversion back to a float for `trunc`, which may be -0.
 */
ZPY_INLINE int32_t zpy_quotient_i32(int32_t a, int32_t b) {
  double quotient = (double)a / (double)b;
  return (int32_t)quotient & -(quotient == quotient);
}
ZPY_INLINE uint32_t zpy_quotient_u32(uint32_t a, uint32_t b) { return (uint32_t)((double)a / (double)b); }

/* Whether the indexes of all lanes are in range. `stride` has at most 32 bits. */
ZPY_INLINE bool zpy_lanes_fit(int64_t first, int64_t stride, int64_t length) {
  uint64_t limit = (uint64_t)zpy_least(length, INT32_MAX);
  return (uint64_t)first < limit && (uint64_t)(first + (ZPY_LANE_COUNT - 1) * stride) < limit;
}

ZPY_INLINE bool zpy_is_slice(int64_t from, int64_t to, int64_t length) {
  return 0 <= from && from <= to && to <= length;
}

#endif
