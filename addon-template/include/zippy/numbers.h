/* Arithmetic where Zippy defines what C leaves undefined. Each of these compiles to an instruction or a few. */
#ifndef ZPY_NUMBERS_H
#define ZPY_NUMBERS_H

#include <zippy/base.h>

#if defined(__GNUC__) || defined(__clang__)
#define ZPY_MATH(name) __builtin_##name
#define ZPY_INFINITY __builtin_inff()
#define ZPY_NAN __builtin_nanf("")
#else
#include <math.h>
#define ZPY_MATH(name) name
#define ZPY_INFINITY INFINITY
#define ZPY_NAN NAN
#endif

/* Results wrap, so they are computed in the unsigned type `U`. Shift counts are masked. */
#define ZPY_INTEGER(name, T, U, is_signed)                                                               \
  ZPY_INLINE T zpy_add_##name(T a, T b) { return (T)((U)a + (U)b); }                                     \
  ZPY_INLINE T zpy_sub_##name(T a, T b) { return (T)((U)a - (U)b); }                                     \
  ZPY_INLINE T zpy_mul_##name(T a, T b) { return (T)((U)a * (U)b); }                                     \
  ZPY_INLINE T zpy_neg_##name(T a) { return (T)(0 - (U)a); }                                             \
  ZPY_INLINE T zpy_shl_##name(T a, int32_t n) { return (T)((U)a << (n & (int32_t)(sizeof a * 8 - 1))); } \
  ZPY_INLINE T zpy_shr_##name(T a, int32_t n) { return a >> (n & (int32_t)(sizeof a * 8 - 1)); }         \
  ZPY_INLINE T zpy_div_##name(T a, T b, zpy_location at) {                                               \
    if (ZPY_UNLIKELY(b == 0)) zpy_fault_divide(at);                                                      \
    return is_signed && ZPY_UNLIKELY(b == (T) - 1) ? zpy_neg_##name(a) : a / b;                          \
  }                                                                                                      \
  ZPY_INLINE T zpy_rem_##name(T a, T b, zpy_location at) {                                               \
    if (ZPY_UNLIKELY(b == 0)) zpy_fault_divide(at);                                                      \
    return is_signed && ZPY_UNLIKELY(b == (T) - 1) ? 0 : a % b;                                          \
  }                                                                                                      \
  /* A negative exponent divides, and the quotient is truncated. */                                      \
  static inline ZPY_UNUSED T zpy_pow_##name(T a, T b, zpy_location at) {                                 \
    U result = 1, base = (U)a, exponent = (U)b;                                                          \
    if (is_signed && exponent >> (sizeof b * 8 - 1)) {                                                   \
      base = (U)zpy_div_##name(1, a, at);                                                                \
      exponent = 2 + (exponent & 1);                                                                     \
    }                                                                                                    \
    for (; exponent; exponent >>= 1, base *= base) result *= exponent & 1 ? base : 1;                    \
    return (T)result;                                                                                    \
  }

ZPY_INTEGER(i32, int32_t, uint32_t, true)
ZPY_INTEGER(i64, int64_t, uint64_t, true)
ZPY_INTEGER(u32, uint32_t, uint32_t, false)
ZPY_INTEGER(u64, uint64_t, uint64_t, false)

ZPY_INLINE int32_t zpy_abs_i32(int32_t a) { return a < 0 ? zpy_neg_i32(a) : a; }
ZPY_INLINE int64_t zpy_abs_i64(int64_t a) { return a < 0 ? zpy_neg_i64(a) : a; }

/* Below, at or above zero as `a` is to `b`. No C type holds both. */
ZPY_INLINE int zpy_order(int64_t a, uint64_t b) { return a < 0 || (uint64_t)a < b ? -1 : (uint64_t)a > b; }

/* Float to integer truncates and saturates, and NaN gives 0. Only a float that is wider than `T` can hold `most`. */
#define ZPY_TRUNCATE_FROM(name, F, T, least, most)                                                               \
  ZPY_INLINE T zpy_truncate_##name(F x) {                                                                        \
    union {                                                                                                      \
      F real;                                                                                                    \
      zpy_bits_of_##F bits;                                                                                      \
    } value = {x}, limit = {(F)(most) + 1};                                                                      \
    if (!least && ZPY_CHOOSES_BY_BRANCHES) return ZPY_LIKELY(value.bits < limit.bits) ? (T)x : x > 0 ? most : 0; \
    F raised = x > (F)(least) ? x : (F)(least);                                                                  \
    T whole = sizeof(T) >= sizeof(F) ? (raised < (F)(most) ? (T)raised : most)                                   \
                                     : (T)(raised < (F)(most) ? raised : (F)(most));                             \
    /* The mask also keeps gcc 12 from taking a conversion back to a float for `trunc(x)`, which may be -0. */   \
    return least ? (T)(whole & -(x == x)) : whole;                                                               \
  }
typedef uint32_t zpy_bits_of_float;
typedef uint64_t zpy_bits_of_double;
/* gcc makes a branch of each choice, so there the usual case is one test: from +0 up, floats' bits are in order. */
#ifdef __clang__
#define ZPY_CHOOSES_BY_BRANCHES false
#else
#define ZPY_CHOOSES_BY_BRANCHES true
#endif

#define ZPY_TRUNCATE(name, T, least, most)             \
  ZPY_TRUNCATE_FROM(f32_##name, float, T, least, most) \
  ZPY_TRUNCATE_FROM(f64_##name, double, T, least, most)

ZPY_TRUNCATE(i8, int8_t, INT8_MIN, INT8_MAX)
ZPY_TRUNCATE(i16, int16_t, INT16_MIN, INT16_MAX)
ZPY_TRUNCATE(i32, int32_t, INT32_MIN, INT32_MAX)
ZPY_TRUNCATE(i64, int64_t, INT64_MIN, INT64_MAX)
ZPY_TRUNCATE(u8, uint8_t, 0, UINT8_MAX)
ZPY_TRUNCATE(u16, uint16_t, 0, UINT16_MAX)
ZPY_TRUNCATE(u32, uint32_t, 0, UINT32_MAX)
ZPY_TRUNCATE(u64, uint64_t, 0, UINT64_MAX)

/* `fmod` takes its time. Where the quotient and the divisor each have at most 26 bits, their product is exact. */
static inline ZPY_UNUSED double zpy_rem_f64(double a, double b) {
  uint64_t bits;
  ZPY_MEMCPY(&bits, &b, sizeof bits);
  double quotient = a / b;
  if (bits << 37 == 0 && ZPY_MATH(fabs)(quotient) < 1 << 26) {
    double rest = a - (int32_t)quotient * b;
    /* Otherwise the quotient was rounded up, or `b` is infinite. */
    if (rest == 0 || (a > 0 ? rest > 0 : rest < 0)) return ZPY_MATH(copysign)(rest, a);
  }
  return ZPY_MATH(fmod)(a, b);
}
ZPY_INLINE float zpy_rem_f32(float a, float b) { return (float)zpy_rem_f64(a, b); }

/*
 * The lesser or the greater of two floats. The choice is made both ways round, and the two results differ only where
 * there is a NaN, and for zeros, of which the negative is the lesser. `merge` joins their bits.
 */
#define ZPY_EXTREME(name, F, Bits, beats, merge, skips_nan)                           \
  ZPY_INLINE F zpy_##name(F a, F b) {                                                 \
    union {                                                                           \
      F real;                                                                         \
      Bits bits;                                                                      \
    } one = {a beats b ? a : b}, other = {b beats a ? b : a};                         \
    one.bits = merge(one.bits, other.bits);                                           \
    return skips_nan && ZPY_UNLIKELY(a != a || b != b) ? (a != a ? b : a) : one.real; \
  }
#define ZPY_EITHER(x, y) (x | y)
#define ZPY_BOTH(x, y) (x & y)
#define ZPY_EITHER_BUT_BOTH_SIGNS(x, y) ((x | y) ^ ((x ^ y) & (sizeof x == 4 ? INT32_MIN : INT64_MIN)))

/* C's `fmin` and `fmax`, in which a NaN gives way to a number. */
ZPY_EXTREME(min_f32, float, uint32_t, <, ZPY_EITHER, true)
ZPY_EXTREME(min_f64, double, uint64_t, <, ZPY_EITHER, true)
ZPY_EXTREME(max_f32, float, uint32_t, >, ZPY_BOTH, true)
ZPY_EXTREME(max_f64, double, uint64_t, >, ZPY_BOTH, true)

/* Zippy's `min` and `max`, in `parallel`. A NaN wins, since `|` keeps its bits, though its payload may change. */
ZPY_EXTREME(lesser_f32, float, int32_t, <, ZPY_EITHER, false)
ZPY_EXTREME(lesser_f64, double, int64_t, <, ZPY_EITHER, false)
ZPY_EXTREME(greater_f32, float, int32_t, >, ZPY_EITHER_BUT_BOTH_SIGNS, false)
ZPY_EXTREME(greater_f64, double, int64_t, >, ZPY_EITHER_BUT_BOTH_SIGNS, false)

/* gcc 12 takes `0.0 - x` for `-x` where `x` cannot be -0, which gives the wrong zero. It does not through a call. */
ZPY_INLINE float zpy_add_f32(float a, float b) { return a + b; }
ZPY_INLINE double zpy_add_f64(double a, double b) { return a + b; }
ZPY_INLINE float zpy_sub_f32(float a, float b) { return a - b; }
ZPY_INLINE double zpy_sub_f64(double a, double b) { return a - b; }

ZPY_INLINE float zpy_pow_f32(float a, float b) { return ZPY_MATH(powf)(a, b); }
ZPY_INLINE double zpy_pow_f64(double a, double b) { return ZPY_MATH(pow)(a, b); }

#endif
