/* Arguments and environment for the `io` module. Each gives a text's length, or -1, and copies it if there is room. */
#include <stdlib.h>
#include <string.h>
#include <zippy/base.h>

#include "windows_calls.h"

#ifdef _WIN32
ZPY_WINDOWS_CALL(int, __wgetmainargs, int *count, wchar_t ***values, wchar_t ***environment, int expands, int *startup);

static int32_t zpy_process_copy(const wchar_t *text, void *into, int32_t room) {
  int units = (int)wcslen(text), length = zpy_WideCharToMultiByte(ZPY_UTF8_PAGE, 0, text, units, NULL, 0, NULL, NULL);
  if (length && length <= room) zpy_WideCharToMultiByte(ZPY_UTF8_PAGE, 0, text, units, into, room, NULL, NULL);
  return length;
}
#else
static int32_t zpy_process_copy(const char *text, void *into, int32_t room) {
  int32_t length = (int32_t)strlen(text);
  if (length > 0 && length <= room) memcpy(into, text, (size_t)length);
  return length;
}
#endif

static ZPY_UNUSED int32_t zpy_process_argument(ZPY_UNUSED int32_t index, ZPY_UNUSED void *into, ZPY_UNUSED int32_t room,
                                               ZPY_UNUSED zpy_location at) {
#if !defined(ZPY_STANDALONE)
  return -1;
#elif defined(_WIN32)
  /* What `main` gets has been through the system's code page, which loses most characters. */
  static wchar_t **values, **environment;
  static int count, startup;
  if (!values) zpy___wgetmainargs(&count, &values, &environment, 0, &startup);
  return index < count ? zpy_process_copy(values[index], into, room) : -1;
#else
  return index < zpy_argument_count ? zpy_process_copy(zpy_argument_values[index], into, room) : -1;
#endif
}

static ZPY_UNUSED int32_t zpy_process_variable(const char *name, int32_t length, void *into, int32_t room,
                                               ZPY_UNUSED zpy_location at) {
  if (strcspn(name, "=") != (size_t)length) return -1;
#ifdef _WIN32
  /* `getenv` has a copy from when the process started, which lacks what Node has set since. */
  wchar_t *wide = zpy_widen(name, at);
  uint32_t units = zpy_GetEnvironmentVariableW(wide, NULL, 0);
  wchar_t *value = units ? calloc(units + 1, sizeof *value) : NULL;
  if (value) zpy_GetEnvironmentVariableW(wide, value, units);
  int32_t found = value ? zpy_process_copy(value, into, room) : -1;
  free(value);
  free(wide);
  return found;
#else
  const char *value = getenv(name);
  return value ? zpy_process_copy(value, into, room) : -1;
#endif
}
