/* The test before a `parallel` loop: whether an iteration could touch what another writes. */
#ifndef ZPY_OVERLAP_H
#define ZPY_OVERLAP_H

#include <zippy/parallel.h>
#include <zippy/ranges.h>

typedef enum {
  ZPY_MAY_COLLIDE,
  /* They may touch the same bytes, but only within one iteration. */
  ZPY_SAME_ITERATION,
  ZPY_NEVER_MEET
} zpy_meeting;

/* The bytes from `low` up to `high`. */
typedef struct {
  uint64_t low, high;
} zpy_stretch;

ZPY_INLINE zpy_stretch zpy_stretch_of(const void *start, uint64_t bytes) {
  return (zpy_stretch){(uintptr_t)start, (uintptr_t)start + bytes};
}
#define ZPY_ALL_MEMORY ((zpy_stretch){0, UINT64_MAX})

ZPY_INLINE bool zpy_lie_apart(zpy_stretch a, zpy_stretch b) { return a.high <= b.low || b.high <= a.low; }

enum { ZPY_MOST_TERMS = 3 };

/* The elements at `stride * counter + offset`, plus one value of each term. Its checks keep it within `reach`. */
typedef struct {
  uintptr_t start;
  zpy_stretch reach;
  int64_t size;
  zpy_range stride, offset;
  int term_count;
  zpy_range terms[ZPY_MOST_TERMS];
} zpy_access;

#define ZPY_NO_TERM zpy_range_point(0)
#define ZPY_ANY_INDEX \
  zpy_range_point(0), zpy_range_if(false, 0, 0), 0, { ZPY_NO_TERM }

/* The arrays or pointers that `table` leads to, each `field` bytes into its element, and what is touched in each. */
typedef struct {
  zpy_access table;
  size_t field;
  bool are_pointers;
  zpy_access cells;
} zpy_rows;

ZPY_API zpy_meeting zpy_meet(const zpy_access *a, const zpy_access *b, zpy_range counter);
ZPY_API zpy_meeting zpy_rows_meet(const zpy_rows *rows, const zpy_access *other, zpy_range counter);
ZPY_API zpy_meeting zpy_rows_meet_rows(const zpy_rows *written, const zpy_rows *other, zpy_range counter);

/* What is left of a loop's freedom, given how a write meets a read, or another write. */
ZPY_INLINE zpy_freedom zpy_despite_read(zpy_freedom freedom, zpy_meeting meeting) {
  return meeting == ZPY_NEVER_MEET                  ? freedom
         : meeting == ZPY_SAME_ITERATION && freedom ? ZPY_INDEPENDENT
                                                    : ZPY_IN_ORDER;
}
ZPY_INLINE zpy_freedom zpy_despite_write(zpy_freedom freedom, zpy_meeting meeting) {
  return meeting == ZPY_MAY_COLLIDE ? ZPY_IN_ORDER : freedom;
}

#endif
