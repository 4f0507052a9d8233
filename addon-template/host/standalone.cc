// The little that the host needs of the C++ library, so that an addon does not depend on one. None of it is exported.
#if !defined(_MSC_VER) && (!defined(__APPLE__) || defined(ZPY_WITHOUT_CXX_LIBRARY))

#include <stdlib.h>

void *operator new(size_t bytes) {
  void *memory = malloc(bytes ? bytes : 1);
  if (!memory) abort();
  return memory;
}
void *operator new[](size_t bytes) { return operator new(bytes); }
void operator delete(void *memory) noexcept { free(memory); }
void operator delete[](void *memory) noexcept { free(memory); }
void operator delete(void *memory, size_t) noexcept { free(memory); }
void operator delete[](void *memory, size_t) noexcept { free(memory); }

#ifdef __APPLE__
// The compiler exports these whatever the visibility, and Zig's linker takes no list of exports.
__asm__(".private_extern __Znwm\n.private_extern __Znam\n.private_extern __ZdlPv\n.private_extern __ZdaPv\n"
        ".private_extern __ZdlPvm\n.private_extern __ZdaPvm");
#endif

extern "C" void __cxa_pure_virtual() { abort(); }

#endif
