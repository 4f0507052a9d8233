/* How far a result lies from the C library's in a wider type, in units in the last place of the true result. */
#include <float.h>
#include <stdint.h>
#include <string.h>
#include <tgmath.h>

_Static_assert(LDBL_MANT_DIG >= 64, "`long double` must be wider than `double`");

/* The unit in the last place of a number with that many bits, and that least normal number. */
static long double unit_of(double size, double least, double epsilon) {
  uint64_t bits;
  size = size < least ? least : size;
  memcpy(&bits, &size, sizeof bits);
  bits &= UINT64_C(0x7FF) << 52;
  memcpy(&size, &bits, sizeof bits);
  return (long double)size * epsilon;
}

/* A NaN, an infinity or a zero must be just that, and any result must have the right sign. */
#define ERROR_OF(name, Narrow, Wide, LIMITS)                                                \
  double name(int which, Narrow narrow_x, Narrow narrow_y, Narrow result) {                 \
    Wide x = narrow_x, y = narrow_y;                                                        \
    Wide truth = which == 0   ? exp(x)                                                      \
                 : which == 1 ? log(x)                                                      \
                 : which == 2 ? pow(x, y)                                                   \
                 : which == 3 ? sin(x)                                                      \
                 : which == 4 ? cos(x)                                                      \
                              : tanh(x);                                                    \
    if (isnan(truth) || isnan(result)) return isnan(truth) && isnan(result) ? 0 : INFINITY; \
    if (!signbit(truth) != !signbit(result)) return INFINITY;                               \
    if (truth == 0 || isinf((Narrow)truth)) return result == (Narrow)truth ? 0 : INFINITY;  \
    /* Just under a power of two, the truth may round up to it, so step back from that. */  \
    double size = (double)fabs(truth);                                                      \
    if (size > fabs(truth)) size = nextafter(size, 0);                                      \
    return (double)(fabs(result - truth) / unit_of(size, LIMITS##_MIN, LIMITS##_EPSILON));  \
  }

ERROR_OF(error_of_f32, float, double, FLT)
ERROR_OF(error_of_f64, double, long double, DBL)
