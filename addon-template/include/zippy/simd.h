/*
 * A function with loops is compiled once for each instruction set, and a branch on entry picks one. That needs no
 * ifunc, and no flag that would tie the binary to the machine that built it.
 */
#ifndef ZPY_SIMD_H
#define ZPY_SIMD_H

#include <zippy/base.h>

typedef enum { ZPY_BASELINE, ZPY_AVX2, ZPY_AVX512 } zpy_simd;

/* The best that this processor has, lowered by the environment variable ZIPPY_SIMD. */
ZPY_API zpy_simd zpy_detect_simd(void);

/* MinGW's gcc spills vectors to a stack that it has not aligned, unless its assembler is told to allow for that. */
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(ZPY_DEV_BUILD) && \
    (!defined(__MINGW64__) || defined(__clang__) || defined(ZPY_UNALIGNED_VECTOR_MOVES))

static zpy_simd zpy_simd_level ZPY_UNUSED;

#define ZPY_CHOOSE_SIMD \
  __attribute__((constructor)) static void zpy_choose_simd(void) { zpy_simd_level = zpy_detect_simd(); }

#define ZPY_AVX2_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define ZPY_AVX512_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")))

/* `give` is `return`, or nothing where `T` is void. */
#define ZPY_VERSIONS(T, give, name, parameters, arguments)                            \
  ZPY_AVX512_TARGET static T name##_avx512 parameters { give name##_body arguments; } \
  ZPY_AVX2_TARGET static T name##_avx2 parameters { give name##_body arguments; }     \
  ZPY_NOINLINE static T name##_baseline parameters { give name##_body arguments; }    \
  static T name parameters {                                                          \
    if (zpy_simd_level == ZPY_AVX512) give name##_avx512 arguments;                   \
    else if (zpy_simd_level == ZPY_AVX2) give name##_avx2 arguments;                  \
    else give name##_baseline arguments;                                              \
  }

#else

#define ZPY_CHOOSE_SIMD
#define ZPY_VERSIONS(T, give, name, parameters, arguments) \
  static T name parameters { give name##_body arguments; }

#endif
#endif
