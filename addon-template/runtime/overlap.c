#include <stdlib.h>
#include <zippy/memory.h>
#include <zippy/overlap.h>

/* Over the whole loop. Where that is unknown, the index may wrap, and nothing is known of it. */
static zpy_range zpy_indexes_of(const zpy_access *access, zpy_range counter) {
  bool moves = access->stride.low != 0;
  zpy_range all = moves ? zpy_range_add(zpy_range_multiply(access->stride, counter), access->offset) : access->offset;
  for (int i = 0; i < access->term_count; i++) all = zpy_range_add(all, access->terms[i]);
  all.is_known = all.is_known && access->stride.is_known && access->stride.low == access->stride.high &&
                 access->size <= INT32_MAX / 4;
  return all;
}

static zpy_stretch zpy_footprint_of(const zpy_access *access, zpy_range indexes) {
  if (!indexes.is_known) return access->reach;
  uint64_t low = (uint64_t)zpy_most(0, (int64_t)access->start + indexes.low * access->size);
  uint64_t high = (uint64_t)zpy_most(0, (int64_t)access->start + (indexes.high + 1) * access->size);
  return (zpy_stretch){low > access->reach.low ? low : access->reach.low,
                       high < access->reach.high ? high : access->reach.high};
}

/* The first and the last byte that it touches where the counter is 0, but for terms that move by whole periods. */
static void zpy_window_of(const zpy_access *access, int64_t period, int64_t *first, int64_t *last) {
  int64_t low = access->offset.low, high = access->offset.high;
  for (int i = 0; i < access->term_count; i++) {
    zpy_range term = access->terms[i];
    low += term.low;
    high += period && term.stride * access->size % period == 0 ? term.low : term.high;
  }
  *first = (int64_t)access->start + low * access->size;
  *last = (int64_t)access->start + (high + 1) * access->size - 1;
}

/*
 * Both move by `step` bytes, so they meet only where a multiple of that lies between their windows. Iterations that
 * take columns of a grid are told apart in the same way, modulo the `period` of a row.
 */
static bool zpy_keep_apart(const zpy_access *a, const zpy_access *b, int64_t step, int64_t farthest, int64_t period) {
  int64_t a_first, a_last, b_first, b_last;
  zpy_window_of(a, period, &a_first, &a_last);
  zpy_window_of(b, period, &b_first, &b_last);
  int64_t least = a_first - b_last, most = a_last - b_first;
  if (period) {
    int64_t middle = least + (most - least) / 2,
            shift = (middle + (middle < 0 ? -period : period) / 2) / period * period;
    least -= shift, most -= shift;
    if (zpy_most(-least, most) + farthest * step >= period) return false;
  }
  if (-step < least && most < step) return true;
  int64_t fewest = least > 0 ? (least - 1) / step + 1 : least / step,
          greatest = most < 0 ? (most + 1) / step - 1 : most / step;
  fewest = zpy_most(fewest, -farthest), greatest = zpy_least(greatest, farthest);
  return fewest > greatest || (fewest == 0 && greatest == 0);
}

ZPY_API zpy_meeting zpy_meet(const zpy_access *a, const zpy_access *b, zpy_range counter) {
  zpy_range of_a = zpy_indexes_of(a, counter), of_b = zpy_indexes_of(b, counter);
  if (zpy_lie_apart(zpy_footprint_of(a, of_a), zpy_footprint_of(b, of_b))) return ZPY_NEVER_MEET;
  if (!of_a.is_known || !of_b.is_known) return ZPY_MAY_COLLIDE;
  int64_t step = a->stride.low * a->size, farthest = counter.high - counter.low;
  if (step == 0 || step != b->stride.low * b->size) return ZPY_MAY_COLLIDE;
  step = zpy_most(step, -step);
  if (zpy_keep_apart(a, b, step, farthest, 0)) return ZPY_SAME_ITERATION;
  for (int i = 0; i < a->term_count + b->term_count; i++) {
    int64_t period = i < a->term_count ? a->terms[i].stride * a->size : b->terms[i - a->term_count].stride * b->size;
    if (period > step && zpy_keep_apart(a, b, step, farthest, period)) return ZPY_SAME_ITERATION;
  }
  return ZPY_MAY_COLLIDE;
}

/* The rows that the loop may reach. It gives false where they are too many for so few iterations. */
static bool zpy_rows_in_use(const zpy_rows *rows, zpy_range counter, zpy_stretch *entries) {
  enum { ZPY_ROWS_FOR_ITERATION = 1024 };
  *entries = zpy_footprint_of(&rows->table, zpy_indexes_of(&rows->table, counter));
  if (entries->high < entries->low) entries->high = entries->low;
  uint64_t count = (entries->high - entries->low) / (uint64_t)rows->table.size;
  return counter.is_known && count / ZPY_ROWS_FOR_ITERATION <= (uint64_t)(counter.high - counter.low);
}

static zpy_stretch zpy_row_at(const zpy_rows *rows, uint64_t entry, zpy_range cells) {
  const void *place = (const char *)(uintptr_t)entry + rows->field;
  if (!rows->are_pointers) {
    const zpy_array *row = (const zpy_array *)place;
    return zpy_stretch_of(row->data, (uint64_t)row->len * (uint64_t)rows->cells.size);
  }
  zpy_access access = rows->cells;
  access.start = (uintptr_t)*(void *const *)place;
  return access.start ? zpy_footprint_of(&access, cells) : (zpy_stretch){0, 0};
}

ZPY_API zpy_meeting zpy_rows_meet(const zpy_rows *rows, const zpy_access *other, zpy_range counter) {
  zpy_stretch entries, touched = zpy_footprint_of(other, zpy_indexes_of(other, counter));
  zpy_range cells = zpy_indexes_of(&rows->cells, counter);
  if (!zpy_rows_in_use(rows, counter, &entries)) return ZPY_MAY_COLLIDE;
  for (uint64_t entry = entries.low; entry < entries.high; entry += (uint64_t)rows->table.size)
    if (!zpy_lie_apart(zpy_row_at(rows, entry, cells), touched)) return ZPY_MAY_COLLIDE;
  return ZPY_NEVER_MEET;
}

static int zpy_by_address(const void *a, const void *b) {
  uint64_t x = ((const zpy_stretch *)a)->low, y = ((const zpy_stretch *)b)->low;
  return (x > y) - (x < y);
}

/* The rows that are not empty, in the order of their addresses. Gives NULL if two overlap, or there is no memory. */
static zpy_stretch *zpy_sorted_rows(const zpy_rows *rows, zpy_stretch entries, zpy_range cells, size_t *count) {
  zpy_stretch *sorted =
      (zpy_stretch *)malloc((size_t)((entries.high - entries.low) / (uint64_t)rows->table.size + 1) * sizeof *sorted);
  bool rises = true;
  *count = 0;
  for (uint64_t entry = entries.low; sorted && entry < entries.high; entry += (uint64_t)rows->table.size) {
    zpy_stretch row = zpy_row_at(rows, entry, cells);
    if (row.low >= row.high) continue;
    rises = rises && (!*count || sorted[*count - 1].high <= row.low);
    sorted[(*count)++] = row;
  }
  if (rises) return sorted;
  qsort(sorted, *count, sizeof *sorted, zpy_by_address);
  for (size_t i = 1; i < *count; i++)
    if (sorted[i - 1].high > sorted[i].low) return free(sorted), NULL;
  return sorted;
}

static bool zpy_is_among(const zpy_stretch *sorted, size_t count, zpy_stretch row) {
  size_t low = 0;
  for (size_t high = count; low < high;) {
    size_t middle = low + (high - low) / 2;
    if (sorted[middle].high <= row.low) low = middle + 1;
    else high = middle;
  }
  return low < count && sorted[low].low < row.high && row.low < row.high;
}

ZPY_API zpy_meeting zpy_rows_meet_rows(const zpy_rows *written, const zpy_rows *other, zpy_range counter) {
  zpy_stretch ours, theirs;
  zpy_range our_cells = zpy_indexes_of(&written->cells, counter), their_cells = zpy_indexes_of(&other->cells, counter);
  if (!zpy_rows_in_use(written, counter, &ours) || !zpy_rows_in_use(other, counter, &theirs)) return ZPY_MAY_COLLIDE;
  bool is_one_table = written->table.start == other->table.start && written->table.size == other->table.size &&
                      written->field == other->field && written->cells.size == other->cells.size &&
                      written->are_pointers == other->are_pointers;
  if (is_one_table) {
    ours =
        (zpy_stretch){ours.low < theirs.low ? ours.low : theirs.low, ours.high > theirs.high ? ours.high : theirs.high};
    our_cells = zpy_range_either(our_cells, their_cells);
  }
  size_t count;
  zpy_stretch *sorted = zpy_sorted_rows(written, ours, our_cells, &count);
  zpy_meeting meeting = sorted ? ZPY_NEVER_MEET : ZPY_MAY_COLLIDE;
  for (uint64_t entry = theirs.low; !is_one_table && meeting && entry < theirs.high;
       entry += (uint64_t)other->table.size)
    if (zpy_is_among(sorted, count, zpy_row_at(other, entry, their_cells))) meeting = ZPY_MAY_COLLIDE;
  free(sorted);
  if (!meeting || !is_one_table) return meeting;
  /* Its rows are distinct, so two iterations meet only in the same cell of the same row. */
  zpy_meeting by_row = zpy_meet(&written->table, &other->table, counter),
              by_cell = zpy_meet(&written->cells, &other->cells, counter);
  return by_row > by_cell ? by_row : by_cell;
}
