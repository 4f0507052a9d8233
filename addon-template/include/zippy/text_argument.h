/*
 * Text for a C function that may read it as a string or fill it as a buffer. A slice does not end in NUL, so C gets a
 * copy that does, and what C changes there is copied back when the argument goes out of scope.
 */
#ifndef ZPY_TEXT_ARGUMENT_H
#define ZPY_TEXT_ARGUMENT_H

#include <zippy/memory.h>

typedef struct {
  zpy_text owner;
  char *passed;
  /* Two arguments may be one slice, so a copy that C left alone must not be written back. */
  char *unchanged;
} zpy_text_argument;

ZPY_INLINE zpy_text_argument zpy_text_pass(zpy_context *zpy, zpy_region *region, zpy_text text, zpy_location at) {
  char *passed = zpy_text_terminated(zpy, region, text, at);
  return (zpy_text_argument){text, passed,
                             passed == text.data ? NULL : zpy_text_of(zpy, region, text.data, text.len, at).data};
}

static inline ZPY_UNUSED void zpy_text_write_back(const zpy_text_argument *argument) {
  size_t bytes = (size_t)argument->owner.len;
  if (argument->unchanged && !zpy_bytes_equal(argument->passed, argument->unchanged, bytes))
    ZPY_MEMCPY(argument->owner.data, argument->passed, bytes);
}

/* What a search found in the copy, as a place in the text itself. */
ZPY_INLINE char *zpy_text_found(const zpy_text_argument *argument, char *found) {
  return found && argument->unchanged && found - argument->passed <= argument->owner.len
             ? argument->owner.data + (found - argument->passed)
             : found;
}

#define ZPY_TEXT_ARGUMENT(name, ...) \
  __attribute__((cleanup(zpy_text_write_back))) zpy_text_argument name = zpy_text_pass(__VA_ARGS__)

#endif
