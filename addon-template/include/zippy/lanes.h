/*
 * Several iterations of a `parallel` loop at once. Each value that differs between them is an array, and each step is a
 * loop over the lanes, which the C compiler turns into whatever vectors its target has. A mask is all ones where a lane
 * is live.
 */
#ifndef ZPY_LANES_H
#define ZPY_LANES_H

#include <zippy/numbers.h>
#include <zippy/parallel.h>

#if defined(__clang__)
#pragma clang diagnostic ignored "-Wpass-failed"
#define ZPY_LANES_ARE_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__)
#define ZPY_LANES_ARE_INDEPENDENT _Pragma("GCC ivdep")
#else
#define ZPY_LANES_ARE_INDEPENDENT __pragma(loop(ivdep))
#endif

#define ZPY_LANE_BY_LANE for (int32_t zpy_lane = 0; zpy_lane < ZPY_LANE_COUNT; zpy_lane++)
#define ZPY_EACH_LANE ZPY_LANES_ARE_INDEPENDENT ZPY_LANE_BY_LANE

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

/* `min` and `max`. The two choices differ only for zeros and for NaN, whose bits `|` keeps. A maximum is taken negated.
 */
#define ZPY_LANE_EXTREMES(name, F, Bits)                                             \
  ZPY_INLINE F zpy_lesser_##name(F a, F b) {                                         \
    union {                                                                          \
      F value;                                                                       \
      Bits bits;                                                                     \
    } one = {a < b ? a : b}, other = {b < a ? b : a};                                \
    one.bits |= other.bits;                                                          \
    return zpy_blend_##name(-(Bits)(one.value == one.value), one.value, (F)ZPY_NAN); \
  }                                                                                  \
  ZPY_INLINE F zpy_greater_##name(F a, F b) {                                        \
    F negated = zpy_lesser_##name(-a, -b);                                           \
    return zpy_blend_##name(-(Bits)(negated == negated), -negated, negated);         \
  }
ZPY_LANE_EXTREMES(f32, float, int32_t)
ZPY_LANE_EXTREMES(f64, double, int64_t)

#endif
