#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <zippy/instance.h>
#include <zippy/output.h>
#ifdef __linux__
#include <stdio_ext.h>
#endif

/* Where what is written to `file` is gathered, if it is not to go there directly. */
static zpy_buffer *zpy_capture(FILE *file) {
  zpy_call *call = file == stdout && zpy_current ? zpy_current->call : NULL;
  return call && call->host->notify && call->instance->captures_output ? &call->instance->output : NULL;
}

void zpy_flush_output(zpy_call *call) {
  /* Any function from a header may print, and few do. Asking is quicker than taking the stream's lock. */
#if defined(__linux__)
  if (__fpending(stdout)) fflush(stdout);
#elif !defined(__wasm__)
  fflush(stdout);
#endif
  zpy_buffer *output = &call->instance->output;
  if (!call->host->notify || !output->length) return;
  /* If the stack is too deep for JavaScript, the text waits for the end of the call. */
  if (call->host->notify(call, ZPY_EVENT_PRINT, (uint32_t)output->length, output->bytes)) return;
  free(output->bytes);
  *output = (zpy_buffer){NULL, 0, 0};
}

size_t zpy_fwrite(const void *bytes, size_t size, size_t count, FILE *file) {
  zpy_buffer *capture = zpy_capture(file);
  if (!capture) return fwrite(bytes, size, count, file);
  return capture->length + size * count <= INT32_MAX && zpy_buffer_append(capture, bytes, size * count) ? count : 0;
}

int zpy_fprintf(FILE *file, const char *format, ...) {
  bool is_captured = zpy_capture(file) != NULL;
  va_list values;
  va_start(values, format);
  int length = is_captured ? vsnprintf(NULL, 0, format, values) : vfprintf(file, format, values);
  va_end(values);
  if (!is_captured || length <= 0) return length;
  char *text = malloc((size_t)length + 1);
  if (!text) return -1;
  va_start(values, format);
  vsnprintf(text, (size_t)length + 1, format, values);
  va_end(values);
  size_t written = zpy_fwrite(text, (size_t)length, 1, file);
  free(text);
  return written ? length : -1;
}

int zpy_fputs(const char *text, FILE *file) {
  size_t length = strlen(text);
  return zpy_fwrite(text, 1, length, file) == length ? 1 : EOF;
}

int zpy_fputc(int character, FILE *file) {
  unsigned char byte = (unsigned char)character;
  if (!zpy_capture(file)) return fputc(character, file);
  return zpy_fwrite(&byte, 1, 1, file) ? byte : EOF;
}

int zpy_puts(const char *text) { return zpy_fputs(text, stdout) == EOF ? EOF : zpy_fputc('\n', stdout); }
