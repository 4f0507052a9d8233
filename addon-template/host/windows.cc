// An import library would tie the addon to a program named node.exe. Instead, the pointers through which the compiler
// calls an imported function are defined here, and filled from whichever program loads the addon.
#ifdef _WIN32

#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <windows.h>

namespace {

FARPROC FindNodeApi(const char *name) {
  // The program itself, or Node as a library.
  static const wchar_t *const kHolders[] = {nullptr, L"libnode.dll", L"node.dll"};
  for (const wchar_t *holder : kHolders) {
    HMODULE module = GetModuleHandleW(holder);
    FARPROC function = module ? GetProcAddress(module, name) : nullptr;
    if (function) return function;
  }
  return nullptr;
}

// Lines end as console.log's do. A windowed program has no standard output.
[[maybe_unused]] const int earlier_mode = _fileno(stdout) < 0 ? -1 : _setmode(_fileno(stdout), _O_BINARY);

} // namespace

extern "C" {
#define ZPY_NODE_API(name) FARPROC __imp_##name = FindNodeApi(#name);
// CMakeLists.txt writes this from Node-API's headers.
#include "node_api_functions.h"
}

#endif
