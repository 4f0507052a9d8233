/* Included ahead of everything in the host library, so that an addon links against the C library alone. */

/* Node-API's functions come from the process that loads the addon. As weak symbols they may stay undefined, while the
   linker (-z defs) refuses every other symbol that nothing defines. */
#ifdef __ELF__
#define NAPI_EXTERN __attribute__((weak, visibility("default")))
#elif defined(_WIN32)
/* host/windows.cc supplies them. */
#define NAPI_EXTERN __declspec(dllimport)
#endif

/* node-addon-api holds a std::string. Its members are compiled here, not taken from libstdc++. */
#if defined(__cplusplus) && defined(__has_include)
#if __has_include(<bits/c++config.h>)
/* Unoptimised, GCC 15 and later turn on assertions that report through libstdc++. */
#define _GLIBCXX_NO_ASSERTIONS
#undef _GLIBCXX_ASSERTIONS
#include <bits/c++config.h>
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE 0
/* MinGW before GCC 13 may have no std::mutex, which node-addon-api names in a template that the host does not use. */
#ifndef _GLIBCXX_HAS_GTHREADS
namespace std {
struct mutex {
  void lock();
  void unlock();
};
} // namespace std
#endif
#endif
#endif
