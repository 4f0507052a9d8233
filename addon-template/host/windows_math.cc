// MinGW's own versions of these use the x87 unit, and lose digits at the precision that Windows sets it to. So an addon
// takes them from the C library that is part of Windows 10.
#ifdef __MINGW32__

#include <windows.h>

namespace {

const HMODULE library = LoadLibraryExW(L"ucrtbase.dll", nullptr, LOAD_LIBRARY_SEARCH_SYSTEM32);

} // namespace

#define ZPY_FORWARD(T, name, parameters, arguments)                                                            \
  static const auto system_##name = reinterpret_cast<T(*) parameters>((void *)GetProcAddress(library, #name)); \
  extern "C" T name parameters { return system_##name arguments; }
#define ZPY_UNARY(name) ZPY_FORWARD(double, name, (double x), (x)) ZPY_FORWARD(float, name##f, (float x), (x))
#define ZPY_BINARY(name) \
  ZPY_FORWARD(double, name, (double x, double y), (x, y)) ZPY_FORWARD(float, name##f, (float x, float y), (x, y))

// clang-format off
ZPY_UNARY(sin) ZPY_UNARY(cos) ZPY_UNARY(tan) ZPY_UNARY(asin) ZPY_UNARY(acos) ZPY_UNARY(atan) ZPY_BINARY(atan2)
ZPY_UNARY(asinh) ZPY_UNARY(acosh) ZPY_UNARY(atanh)
ZPY_UNARY(exp) ZPY_UNARY(exp2) ZPY_UNARY(expm1) ZPY_BINARY(pow) ZPY_UNARY(cbrt)
ZPY_UNARY(log) ZPY_UNARY(log2) ZPY_UNARY(log10) ZPY_UNARY(log1p)
ZPY_UNARY(tgamma) ZPY_UNARY(erf) ZPY_UNARY(erfc) ZPY_BINARY(fmod)
    // clang-format on

    // GCC joins a sine and a cosine into these.
    extern "C" void sincos(double x, double *sine, double *cosine) {
  *sine = system_sin(x), *cosine = system_cos(x);
}
extern "C" void sincosf(float x, float *sine, float *cosine) { *sine = system_sinf(x), *cosine = system_cosf(x); }

#endif
