/*
 * Zippy's rules for values from a header, whose types only the C compiler knows.
 * An operand may expand to a compound literal, with bare commas, so a macro passes it on only in parentheses.
 */
#ifndef ZPY_FOREIGN_H
#define ZPY_FOREIGN_H

#include <zippy/numbers.h>

/* Both branches must compile whatever the type, so one that needs an integer takes it through ZPY_INT_OR_0. */
#define ZPY_CHOOSE __builtin_choose_expr
#define ZPY_IS_INTEGER(x) (__builtin_classify_type(x) < __builtin_classify_type((void *)0))
#define ZPY_IS_POINTER(x) (__builtin_classify_type(x) == __builtin_classify_type((void *)0))
#define ZPY_INT_OR_0(x) ZPY_CHOOSE(ZPY_IS_INTEGER(x), x, 0)

/* A variable that holds the value. The conditional turns an array into a pointer, and a small integer into an int. */
#ifdef __clang__
#define ZPY_TYPE_OF(...) __typeof__(1 ? (__VA_ARGS__) : (__VA_ARGS__))
/* Its messages would quote a __typeof__ in full. */
#define ZPY_LET(name, ...) __auto_type name = 1 ? (__VA_ARGS__) : (__VA_ARGS__)
#else
/* GCC would compute with a 40-bit field in 40 bits. */
#define ZPY_PROMOTED(x) _Generic(+x, int: +x, unsigned: +x, long: +x, unsigned long: +x, default: x + 0ll)
#define ZPY_TYPE_OF(...)                                                                        \
  __typeof__(({                                                                                 \
    __auto_type zpy_sample = 1 ? (__VA_ARGS__) : (__VA_ARGS__);                                 \
    ZPY_CHOOSE(ZPY_IS_INTEGER(zpy_sample), ZPY_PROMOTED(ZPY_INT_OR_0(zpy_sample)), zpy_sample); \
  }))
#define ZPY_LET(name, ...) ZPY_TYPE_OF(__VA_ARGS__) name = (__VA_ARGS__)
#endif

/* The type in which a `T` is passed: a pointer where `T` is an array, as GMP's `mpz_t` is, and otherwise `T`. */
#define ZPY_PASSED(T) __typeof__((void)0, *(T *)0)

/* Drops `const`, but still refuses what is no pointer. */
ZPY_INLINE void *zpy_pointer(const volatile void *pointer) { return (void *)(uintptr_t)pointer; }
#define ZPY_POINTING(pointer, at) ((ZPY_TYPE_OF(pointer))zpy_nonnull(zpy_pointer(pointer), at))

ZPY_INLINE uint64_t zpy_integer(uint64_t x) { return x; }
#define ZPY_TO_INTEGER(name, T, x)           \
  ((T) _Generic(((void)0, (x)),              \
       float: zpy_truncate_f32_##name,       \
       double: zpy_truncate_f64_##name,      \
       long double: zpy_truncate_f64_##name, \
       default: zpy_integer)(x))
#define ZPY_NUMBER_OR_ADDRESS(...) ZPY_ADDRESS_AS_NUMBER((__VA_ARGS__))
#define ZPY_ADDRESS_AS_NUMBER(x) ZPY_CHOOSE(ZPY_IS_POINTER(x), (uintptr_t)ZPY_CHOOSE(ZPY_IS_POINTER(x), x, 0), x)

ZPY_INLINE uint64_t zpy_truncate_to(size_t bytes, bool is_unsigned, double x) {
#define ZPY_TRUNCATED(bits) (is_unsigned ? zpy_truncate_f64_u##bits(x) : (uint64_t)zpy_truncate_f64_i##bits(x))
  return bytes == 1   ? ZPY_TRUNCATED(8)
         : bytes == 2 ? ZPY_TRUNCATED(16)
         : bytes == 4 ? ZPY_TRUNCATED(32)
                      : ZPY_TRUNCATED(64);
}
/* Of the types that a float converts to, only an integer loses a half. One of 128 bits is left to C. */
#define ZPY_FROM_REAL(T, x) \
  ((T)((T)0.5 != 0 || sizeof(T) > 8 ? (T)(x) : (T)zpy_truncate_to(sizeof(T), (double)(T) - 1 > 0, x)))

/* For `%u` and `%x`: the bits of an integer in its own width, or an `int`'s at least. */
#define ZPY_UNSIGNED_BITS(...) \
  ((unsigned long long)(__VA_ARGS__) & (sizeof(+(__VA_ARGS__)) > 4 ? ~0ull : 0xFFFFFFFFull))

/* Evaluates both operands once, as zpy_a and zpy_b. Two integers have Zippy's rules, and all else has C's. */
#define ZPY_BINARY(a, b, integers, others)                                        \
  ({                                                                              \
    ZPY_LET(zpy_a, a);                                                            \
    ZPY_LET(zpy_b, b);                                                            \
    ZPY_CHOOSE(ZPY_IS_INTEGER(zpy_a) && ZPY_IS_INTEGER(zpy_b), integers, others); \
  })
#define ZPY_A ZPY_INT_OR_0(zpy_a)
#define ZPY_B ZPY_INT_OR_0(zpy_b)
#define ZPY_A_BITS ((uint64_t)ZPY_A)
#define ZPY_B_BITS ((uint64_t)ZPY_B)

#define ZPY_WRAPPING(a, op, b) ZPY_BINARY(a, b, (__typeof__(ZPY_A op ZPY_B))(ZPY_A_BITS op ZPY_B_BITS), zpy_a op zpy_b)
#define ZPY_ADD(a, b) ZPY_WRAPPING((a), +, (b))
#define ZPY_SUB(a, b) ZPY_WRAPPING((a), -, (b))
#define ZPY_MUL(a, b) ZPY_WRAPPING((a), *, (b))
#define ZPY_NEG(a) ZPY_WRAPPING((a), *, -1)

/* The runtime's function for an integer's type, as in zpy_div_i32. */
#define ZPY_FOR_INTEGER(operation, x)                                                             \
  ZPY_CHOOSE(sizeof(x) == 4, ZPY_CHOOSE((__typeof__(x))-1 < 0, operation##_i32, operation##_u32), \
             ZPY_CHOOSE((__typeof__(x))-1 < 0, operation##_i64, operation##_u64))
#define zpy_div_real(a, b) (a / b)
#define zpy_rem_real(a, b) _Generic(a * b, float: zpy_rem_f32, default: zpy_rem_f64)(a, b)
#define zpy_pow_real(a, b) _Generic(a * b, float: zpy_pow_f32, default: zpy_pow_f64)(a, b)
#define ZPY_CHECKED(operation, a, b, at) \
  ZPY_BINARY((a), (b), ZPY_FOR_INTEGER(operation, ZPY_A + ZPY_B)(ZPY_A, ZPY_B, at), operation##_real(zpy_a, zpy_b))
#define ZPY_SHIFT(operation, a, n)                    \
  ({                                                  \
    ZPY_LET(zpy_a, a);                                \
    ZPY_FOR_INTEGER(operation, ZPY_A)(zpy_a << 0, n); \
  })

/* Integers compare by value, whatever their signs. Pointers compare by address, whatever they point to. */
#define ZPY_COMPARE(a, op, b)                                                                             \
  ZPY_BINARY((a), (b), (ZPY_A < 0) == (ZPY_B < 0) ? ZPY_A_BITS op ZPY_B_BITS : (ZPY_B < 0) op(ZPY_A < 0), \
             ZPY_COMPARABLE(zpy_a) op ZPY_COMPARABLE(zpy_b))
#define ZPY_COMPARABLE(x) ZPY_CHOOSE(ZPY_IS_INTEGER(zpy_a) && ZPY_IS_INTEGER(zpy_b), 0, ZPY_ADDRESS_AS_NUMBER(x))

/* glibc keeps these from Clang. */
#if defined(_Complex_I) && !defined(CMPLX)
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#define CMPLXF(x, y) __builtin_complex((float)(x), (float)(y))
#define CMPLXL(x, y) __builtin_complex((long double)(x), (long double)(y))
#endif

#endif
