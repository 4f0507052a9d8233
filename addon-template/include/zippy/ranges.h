/*
 * Interval arithmetic for the guards before loops. An interval is known only while it stays within `int`, where none of
 * the arithmetic that it describes can wrap. One whose `low` is above its `high` describes code that does not run.
 */
#ifndef ZPY_RANGES_H
#define ZPY_RANGES_H

#include <zippy/base.h>

typedef struct {
  int64_t low, high;
  /* The values lie a multiple of this apart, and both bounds are among them. It is 0 for a single value. */
  int64_t stride;
  bool is_known;
} zpy_range;

ZPY_INLINE int64_t zpy_least(int64_t a, int64_t b) { return a < b ? a : b; }
ZPY_INLINE int64_t zpy_most(int64_t a, int64_t b) { return a > b ? a : b; }

/* The bounds are narrowed even where they are unknown, so that what is computed from them cannot overflow. */
ZPY_INLINE zpy_range zpy_range_if(bool is_known, int64_t low, int64_t high) {
  return (zpy_range){(int32_t)low, (int32_t)high, 1, is_known && low == (int32_t)low && high == (int32_t)high};
}

ZPY_INLINE zpy_range zpy_strided(zpy_range range, int64_t stride) {
  range.stride = stride <= INT32_MAX ? stride : 1;
  return range;
}

/* A stride that divides both. Strides are mostly constants, so this mostly folds away. */
ZPY_INLINE int64_t zpy_common_stride(int64_t a, int64_t b) {
  if (a == 0 || b == 0 || a == b) return zpy_most(a, b);
  return a == 1 || b == 1 || zpy_most(a, b) % zpy_least(a, b) ? 1 : zpy_least(a, b);
}

ZPY_INLINE zpy_range zpy_range_between(int64_t low, int64_t high) { return zpy_range_if(true, low, high); }
ZPY_INLINE zpy_range zpy_range_point(int64_t value) { return zpy_strided(zpy_range_if(true, value, value), 0); }
ZPY_INLINE zpy_range zpy_range_unsigned(uint64_t value) {
  return zpy_range_point(value <= INT32_MAX ? (int64_t)value : INT64_MAX);
}

ZPY_INLINE zpy_range zpy_range_add(zpy_range a, zpy_range b) {
  return zpy_strided(zpy_range_if(a.is_known && b.is_known, a.low + b.low, a.high + b.high),
                     zpy_common_stride(a.stride, b.stride));
}

ZPY_INLINE zpy_range zpy_range_subtract(zpy_range a, zpy_range b) {
  return zpy_strided(zpy_range_if(a.is_known && b.is_known, a.low - b.high, a.high - b.low),
                     zpy_common_stride(a.stride, b.stride));
}

ZPY_INLINE zpy_range zpy_range_corners(bool is_known, int64_t a, int64_t b, int64_t c, int64_t d) {
  return zpy_range_if(is_known, zpy_least(zpy_least(a, b), zpy_least(c, d)), zpy_most(zpy_most(a, b), zpy_most(c, d)));
}

ZPY_INLINE zpy_range zpy_range_multiply(zpy_range a, zpy_range b) {
  int64_t stride = a.stride == 0 ? b.stride * a.low : b.stride == 0 ? a.stride * b.low : 1;
  zpy_range product =
      zpy_range_corners(a.is_known && b.is_known, a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high);
  return zpy_strided(product, zpy_most(stride, -stride));
}

ZPY_INLINE zpy_range zpy_range_divide(zpy_range a, zpy_range b) {
  if (b.low <= 0 || b.high <= 0) return zpy_range_if(false, 0, 0);
  return zpy_range_corners(a.is_known && b.is_known, a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high);
}

ZPY_INLINE zpy_range zpy_range_remainder(zpy_range a, zpy_range b) {
  return zpy_range_if(a.is_known && b.is_known && b.low > 0, a.low < 0 ? 1 - b.high : 0,
                      zpy_least(zpy_most(a.high, 0), b.high - 1));
}

ZPY_INLINE zpy_range zpy_range_shift_right(zpy_range a, zpy_range n) {
  int low = (int)(n.low & 31), high = (int)(n.high & 31);
  bool is_known = a.is_known && n.is_known && low == n.low && high == n.high;
  return zpy_range_corners(is_known, a.low >> low, a.low >> high, a.high >> low, a.high >> high);
}

ZPY_INLINE zpy_range zpy_range_shift_left(zpy_range a, zpy_range n) {
  int low = (int)(n.low & 31), high = (int)(n.high & 31);
  return zpy_range_multiply(
      a, zpy_range_if(n.is_known && low == n.low && high == n.high, (int64_t)1 << low, (int64_t)1 << high));
}

/* The `&` of anything with `mask`. */
ZPY_INLINE zpy_range zpy_range_masked(zpy_range mask) {
  return zpy_range_if(mask.is_known && mask.low >= 0, 0, mask.high);
}

/* `a`, which is known only if it lies within `allowed`. */
ZPY_INLINE zpy_range zpy_range_within(zpy_range a, zpy_range allowed) {
  a.is_known = a.is_known && a.low >= allowed.low && a.high <= allowed.high;
  return a;
}

/* `a`, which is known only if `other` is. */
ZPY_INLINE zpy_range zpy_range_provided(zpy_range a, zpy_range other) {
  a.is_known = a.is_known && other.is_known;
  return a;
}

ZPY_INLINE zpy_range zpy_range_either(zpy_range a, zpy_range b) {
  return zpy_range_if(a.is_known && b.is_known, zpy_least(a.low, b.low), zpy_most(a.high, b.high));
}

/* How many steps a counter with these values may have taken. */
ZPY_INLINE zpy_range zpy_range_rounds(zpy_range values, zpy_range step) {
  int64_t shortest = zpy_most(step.low, -step.high);
  return zpy_range_if(values.is_known && step.is_known && shortest > 0, 0,
                      zpy_most(0, values.high - values.low) / zpy_most(1, shortest));
}

ZPY_INLINE zpy_range zpy_range_at_least(zpy_range a, zpy_range bound) {
  return zpy_range_if(a.is_known && bound.is_known, zpy_most(a.low, bound.low), a.high);
}

ZPY_INLINE zpy_range zpy_range_at_most(zpy_range a, zpy_range bound) {
  return zpy_range_if(a.is_known && bound.is_known, a.low, zpy_least(a.high, bound.high));
}

/* `a` where it differs from `other`, which narrows it only at its ends. */
ZPY_INLINE zpy_range zpy_range_except(zpy_range a, zpy_range other) {
  bool is_one = other.low == other.high;
  return zpy_range_if(a.is_known && other.is_known, a.low + (is_one && a.low == other.low),
                      a.high - (is_one && a.high == other.low));
}

/* A counter's stride, which tells how far short of its bound it stops. */
ZPY_INLINE int64_t zpy_counter_stride(zpy_range start, zpy_range step) {
  return step.stride ? 1 : zpy_most(1, zpy_common_stride(start.stride, zpy_most(step.low, -step.low)));
}

/* The values of a counter that rises from `start` to `last` at most. The next is for one that falls. */
ZPY_INLINE zpy_range zpy_range_upward(zpy_range start, zpy_range last, zpy_range step) {
  bool is_known = start.is_known && last.is_known && step.is_known && step.low >= 0;
  int64_t stride = zpy_counter_stride(start, step), distance = zpy_most(0, last.high - start.low);
  return zpy_strided(zpy_range_if(is_known, start.low, last.high - distance % stride), stride);
}

ZPY_INLINE zpy_range zpy_range_downward(zpy_range start, zpy_range last, zpy_range step) {
  bool is_known = start.is_known && last.is_known && step.is_known && step.high <= 0;
  int64_t stride = zpy_counter_stride(start, step), distance = zpy_most(0, start.high - last.low);
  return zpy_strided(zpy_range_if(is_known, last.low + distance % stride, start.high), stride);
}

ZPY_INLINE bool zpy_in_bounds(zpy_range index, int64_t length) {
  return index.is_known && index.low >= 0 && index.high < length;
}

ZPY_INLINE bool zpy_range_is_short(zpy_range values, int64_t most) {
  return values.is_known && (int64_t)values.high - values.low < most;
}

/* Whether two arrays share no byte. */
#define ZPY_END(array) ((uintptr_t)(array).data + (size_t)(array).len * sizeof *(array).data)
#define ZPY_APART(a, b) (ZPY_END(a) <= (uintptr_t)(b).data || ZPY_END(b) <= (uintptr_t)(a).data)

#endif
