/*
 * A function with loops is compiled once for each instruction set, and a branch on entry picks one. That needs no
 * ifunc, and no flag that would tie the binary to the machine that built it.
 */
#ifndef ZPY_SIMD_H
#define ZPY_SIMD_H

#include <zippy/bits.h>

typedef enum { ZPY_BASELINE, ZPY_AVX2, ZPY_AVX512 } zpy_simd;

/* The best that this processor has, lowered by the environment variable ZIPPY_SIMD. */
ZPY_API zpy_simd zpy_detect_simd(void);

/* `give` is `return`, or nothing where `T` is void. The body's arguments may name the constant `zpy_version`. */
#define ZPY_VERSION(level, T, give, name, body, parameters, arguments) \
  static T name parameters {                                           \
    ZPY_UNUSED const zpy_simd zpy_version = level;                     \
    give body arguments;                                               \
  }
#define ZPY_ONE_VERSION(T, give, name, parameters, arguments) \
  ZPY_VERSION(ZPY_BASELINE, T, give, name, name##_body, parameters, arguments)
#define ZPY_VERSIONS(T, give, name, parameters, arguments) \
  ZPY_TUNED_VERSIONS(, T, give, name, parameters, arguments, arguments)

/* MinGW's gcc spills vectors to a stack that it has not aligned, unless its assembler is told to allow for that. */
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(ZPY_DEV_BUILD) && \
    (!defined(__MINGW64__) || defined(__clang__) || defined(ZPY_UNALIGNED_VECTOR_MOVES))

static zpy_simd zpy_simd_level ZPY_UNUSED;

#define ZPY_CHOOSE_SIMD \
  __attribute__((constructor)) static void zpy_choose_simd(void) { zpy_simd_level = zpy_detect_simd(); }

#define ZPY_AVX2_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt,lzcnt")))
#define ZPY_AVX512_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt,lzcnt,avx512f,avx512bw,avx512dq,avx512vl")))

#define ZPY_TUNED_VERSIONS(tuning, T, give, name, parameters, arguments, for_body)                            \
  tuning ZPY_AVX512_TARGET ZPY_VERSION(ZPY_AVX512, T, give, name##_avx512, name##_body, parameters, for_body) \
  tuning ZPY_AVX2_TARGET ZPY_VERSION(ZPY_AVX2, T, give, name##_avx2, name##_body, parameters, for_body)       \
  tuning ZPY_NOINLINE ZPY_VERSION(ZPY_BASELINE, T, give, name##_baseline, name##_body, parameters,            \
                                  for_body) static T name parameters {                                        \
    if (zpy_simd_level == ZPY_AVX512) give name##_avx512 arguments;                                           \
    else if (zpy_simd_level == ZPY_AVX2) give name##_avx2 arguments;                                          \
    else give name##_baseline arguments;                                                                      \
  }

/* A count of bits in a function that has one version. The branch always goes the same way. */
#define ZPY_TESTED(name, T, instruction)                                    \
  ZPY_INLINE int32_t zpy_tested_##name(T x) {                               \
    if (ZPY_UNLIKELY(zpy_simd_level == ZPY_BASELINE)) return zpy_##name(x); \
    __asm__(instruction " %0, %0" : "+r"(x) : : "cc");                      \
    ZPY_ASSUME(x <= sizeof x * 8);                                          \
    return (int32_t)x;                                                      \
  }

#else

#define ZPY_TESTED(name, T, instruction) \
  ZPY_INLINE int32_t zpy_tested_##name(T x) { return zpy_##name(x); }
#define ZPY_CHOOSE_SIMD
#define ZPY_TUNED_VERSIONS(tuning, T, give, name, parameters, arguments, for_body) \
  tuning ZPY_ONE_VERSION(T, give, name, parameters, for_body)

#endif

ZPY_TESTED(popcount_u32, uint32_t, "popcnt")
ZPY_TESTED(popcount_u64, uint64_t, "popcnt")
ZPY_TESTED(clz_u32, uint32_t, "lzcnt")
ZPY_TESTED(clz_u64, uint64_t, "lzcnt")
ZPY_TESTED(ctz_u32, uint32_t, "tzcnt")
ZPY_TESTED(ctz_u64, uint64_t, "tzcnt")
ZPY_NARROW_COUNTS(zpy_tested_, 8)
ZPY_NARROW_COUNTS(zpy_tested_, 16)

#endif
