#include <stdlib.h>
#include <string.h>
#include <zippy/simd.h>

#if defined(__x86_64__)
#include <cpuid.h>

static zpy_simd zpy_supported_simd(void) {
  const unsigned basics = bit_OSXSAVE | bit_AVX | bit_POPCNT, avx2 = bit_AVX2 | bit_BMI | bit_BMI2;
  const unsigned avx512 = bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL;
  /* The registers that the operating system saves on a switch: YMM, then the masks and ZMM too. */
  const unsigned saves_avx2 = 0x06, saves_avx512 = 0xE6;
  unsigned a, b, c, d, saved;
  if (!__get_cpuid(1, &a, &b, &c, &d) || (c & basics) != basics) return ZPY_BASELINE;
  if (!__get_cpuid(0x80000001, &a, &b, &c, &d) || !(c & bit_LZCNT)) return ZPY_BASELINE;
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || (b & avx2) != avx2 || (saved & saves_avx2) != saves_avx2)
    return ZPY_BASELINE;
  return (b & avx512) == avx512 && (saved & saves_avx512) == saves_avx512 ? ZPY_AVX512 : ZPY_AVX2;
}
#else
static zpy_simd zpy_supported_simd(void) { return ZPY_BASELINE; }
#endif

ZPY_API zpy_simd zpy_detect_simd(void) {
  const char *wanted = getenv("ZIPPY_SIMD");
  zpy_simd supported = zpy_supported_simd();
  if (wanted && strcmp(wanted, "baseline") == 0) return ZPY_BASELINE;
  return wanted && strcmp(wanted, "avx2") == 0 && supported > ZPY_AVX2 ? ZPY_AVX2 : supported;
}
