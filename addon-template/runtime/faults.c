#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zippy/base.h>

#ifdef __wasm__
int zpy_format_message(char *out, size_t room, const char *format, va_list values);
#else
#define zpy_format_message vsnprintf
#endif

static size_t zpy_describe(char *out, size_t room, const char *format, ...) {
  va_list values;
  va_start(values, format);
  int length = zpy_format_message(out, room, format, values);
  va_end(values);
  return (size_t)length;
}

enum { ZPY_FAULT_STATUS = 70 };

ZPY_API const char *zpy_fault_name(int code) {
  static const char *const names[] = {
      "ZPY_DIVIDE_BY_ZERO", "ZPY_OUT_OF_BOUNDS", "ZPY_NULL_POINTER", "ZPY_STACK_OVERFLOW", "ZPY_OUT_OF_MEMORY",
      "ZPY_ERROR",          "ZPY_EXIT",          "ZPY_THROWN",       "ZPY_BUFFER_LOST",    "ZPY_INTERRUPTED"};
  return code >= 1 && (size_t)code <= sizeof names / sizeof *names ? names[code - 1] : NULL;
}

ZPY_API void zpy_raise(const zpy_fault_report *report) {
  zpy_context *zpy = zpy_current;
  if (zpy && zpy->handler) zpy->offer(zpy, report);
  if (zpy && zpy->call) zpy->unwind(zpy, report);
#ifdef __wasm__
  __builtin_trap();
#else
  if (report->code == ZPY_EXIT) exit(report->exit_code);
  fflush(stdout);
  fprintf(stderr, "%s: %s: %.*s\n", report->at ? report->at : "zippy", zpy_fault_name(report->code),
          (int)report->length, report->length ? report->message : "");
  exit(ZPY_FAULT_STATUS);
#endif
}

ZPY_API void zpy_fault(zpy_fault_code code, zpy_location at, const char *format, ...) {
  char message[1024];
  va_list values;
  va_start(values, format);
  int length = zpy_format_message(message, sizeof message, format, values);
  va_end(values);
  zpy_fault_report report = {code, 0, at, message,
                             (size_t)length < sizeof message ? (size_t)length : sizeof message - 1};
  zpy_raise(&report);
}

ZPY_API void zpy_error(const char *message, size_t length, zpy_location at) {
  zpy_fault_report report = {ZPY_ERROR, 0, at, message, length};
  zpy_raise(&report);
}

ZPY_API void zpy_exit(int32_t code, zpy_location at) {
  char message[48];
  zpy_fault_report report = {ZPY_EXIT, code, at, message,
                             zpy_describe(message, sizeof message, "exit with code %d", (int)code)};
  zpy_raise(&report);
}

ZPY_API void zpy_fault_null(zpy_location at) { zpy_fault(ZPY_NULL_POINTER, at, "null pointer"); }
ZPY_API void zpy_fault_stack(zpy_location at) { zpy_fault(ZPY_STACK_OVERFLOW, at, "stack overflow"); }
ZPY_API void zpy_fault_divide(zpy_location at) { zpy_fault(ZPY_DIVIDE_BY_ZERO, at, "division by zero"); }
