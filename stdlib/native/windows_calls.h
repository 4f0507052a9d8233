/* The little of Windows that the standard modules need. <windows.h> would claim names that programs use. */
#if defined(_WIN32) && !defined(ZPY_WINDOWS_CALLS_H)
#define ZPY_WINDOWS_CALLS_H

#include <errno.h>
#include <stdlib.h>
#include <zippy/base.h>

/* Under names of our own, these cannot disagree with the declarations of a header that the program includes. */
#define ZPY_WINDOWS_CALL(result, name, ...) result zpy_##name(__VA_ARGS__) ZPY_LINKED_AS(zpy_##name, #name)
ZPY_WINDOWS_CALL(void, AcquireSRWLockExclusive, void **lock);
ZPY_WINDOWS_CALL(void, ReleaseSRWLockExclusive, void **lock);
ZPY_WINDOWS_CALL(uint64_t, GetTickCount64, void);
ZPY_WINDOWS_CALL(uint32_t, GetEnvironmentVariableW, const wchar_t *name, wchar_t *value, uint32_t room);
ZPY_WINDOWS_CALL(int, SetHandleInformation, uintptr_t handle, uint32_t mask, uint32_t flags);
ZPY_WINDOWS_CALL(void *, LoadLibraryExA, const char *name, void *file, uint32_t flags);
ZPY_WINDOWS_CALL(zpy_code, GetProcAddress, void *library, const char *name);
ZPY_WINDOWS_CALL(uint32_t, FormatMessageA, uint32_t flags, const void *source, uint32_t code, uint32_t language,
                 char *text, uint32_t room, void *values);
ZPY_WINDOWS_CALL(int, MultiByteToWideChar, unsigned page, uint32_t flags, const char *text, int length, wchar_t *wide,
                 int room);
ZPY_WINDOWS_CALL(int, WideCharToMultiByte, unsigned page, uint32_t flags, const wchar_t *wide, int length, char *text,
                 int room, const char *substitute, int *is_substituted);

enum { ZPY_UTF8_PAGE = 65001 };

/* UTF-8 as UTF-16, which the caller frees. */
static ZPY_UNUSED wchar_t *zpy_widen(const char *text, zpy_location at) {
  int length = zpy_MultiByteToWideChar(ZPY_UTF8_PAGE, 0, text, -1, NULL, 0);
  wchar_t *wide = calloc((size_t)length + 1, sizeof *wide);
  if (!wide) zpy_fault(ZPY_OUT_OF_MEMORY, at, "out of memory");
  zpy_MultiByteToWideChar(ZPY_UTF8_PAGE, 0, text, -1, wide, length);
  return wide;
}

#endif
