/*
 * Text for a C function that may read it as a string or fill it as a buffer. A slice does not end in NUL, so C gets a
 * copy that does, and what C changes there is copied back when the loan goes out of scope.
 */
#ifndef ZPY_LENDING_H
#define ZPY_LENDING_H

#include <zippy/memory.h>

typedef struct {
  zpy_text owner;
  char *lent;
  /* Two arguments may be one slice, so a copy that C left alone must not be written back. */
  char *unchanged;
} zpy_text_loan;

ZPY_INLINE zpy_text_loan zpy_text_lend(zpy_context *zpy, zpy_region *region, zpy_text text, zpy_location at) {
  char *lent = zpy_text_terminated(zpy, region, text, at);
  return (zpy_text_loan){text, lent, lent == text.data ? NULL : zpy_text_of(zpy, region, text.data, text.len, at).data};
}

static inline ZPY_UNUSED void zpy_text_repay(const zpy_text_loan *loan) {
  size_t bytes = (size_t)loan->owner.len;
  if (loan->unchanged && !zpy_bytes_equal(loan->lent, loan->unchanged, bytes))
    ZPY_MEMCPY(loan->owner.data, loan->lent, bytes);
}

/* What a search found in the copy, as a place in the text itself. */
ZPY_INLINE char *zpy_text_found(const zpy_text_loan *loan, char *found) {
  return found && loan->unchanged && found - loan->lent <= loan->owner.len ? loan->owner.data + (found - loan->lent)
                                                                           : found;
}

#define ZPY_TEXT_LOAN(name, ...) \
  __attribute__((cleanup(zpy_text_repay))) zpy_text_loan name = zpy_text_lend(__VA_ARGS__)

#endif
