/*
 * An Array or a plain object is copied in, and perhaps back. `references.js` writes the table: two counts, a row
 * for each copy and then, if any may be written, a row for each view and handle that came with them.
 */
#include <stdlib.h>
#include <string.h>
#include <zippy/bounds.h>
#include <zippy/instance.h>

/* A `type` is the number of an array's element, or the number of a pointer's type inverted. */
typedef struct {
  uint32_t element, length, start, is_written;
  int32_t type, unused;
} zpy_copy_row;

typedef struct {
  /* A view's number, or a handle. */
  uint32_t word;
  int32_t type;
} zpy_other_row;

/* Something that came from JavaScript. While copies are written back, a pointer to it stands for it. */
typedef struct zpy_original {
  uintptr_t address;
  int32_t length, type;
  uint32_t index;
} zpy_original;

typedef struct zpy_argument_copy {
  zpy_array array;
  const zpy_element *element;
  bool is_written;
} zpy_argument_copy;

/* A collection reads it, which keeps the copies alive until they have been written back. */
static void *zpy_scratch_table(zpy_call *call, uint32_t count, size_t size) {
  return zpy_alloc(call->context, call->scratch, (int64_t)count * (int64_t)size, true, NULL);
}

static void zpy_note_originals(zpy_call *call, const zpy_copy_row *rows, uint32_t count, uint32_t other_count) {
  const zpy_other_row *others = (const zpy_other_row *)(const void *)(rows + count);
  call->original_count = count + other_count;
  call->originals = zpy_scratch_table(call, call->original_count, sizeof(zpy_original));
  for (uint32_t i = 0; i < call->original_count; i++) {
    int32_t type = i < count ? rows[i].type : others[i - count].type;
    zpy_array array;
    if (i < count) array = call->copies[i].array;
    else if (type >= 0) array = zpy_viewed(call, others[i - count].word - 1);
    else array = (zpy_array){call->instance->handles[others[i - count].word - 1].pointer, 1, 0};
    call->originals[i] = (zpy_original){(uintptr_t)array.data, array.len, type, i};
  }
}

ZPY_INLINE void zpy_fill_copies(zpy_call *call, const zpy_copy_row *rows, uint32_t count, bool of_collections) {
  for (uint32_t i = 0; i < count; i++) {
    zpy_argument_copy *copy = &call->copies[i];
    if (copy->element->holds_collections == of_collections)
      zpy_take_elements(call, rows[i].start, copy->array.data, copy->array.len, copy->element);
  }
}

/* All are allocated before any is read, so they may point to each other in cycles. */
void zpy_take_copies(zpy_call *call, zpy_region *region) {
  size_t table = zpy_word(call, ZPY_COPIES);
  uint32_t count = table ? zpy_word(call, table) : 0;
  call->copy_count = 0;
  if (!count) return;
  const zpy_copy_row *rows = (const zpy_copy_row *)(const void *)(call->wire + table + 8);
  bool writes_any = false, has_collections = false;
  call->copies = zpy_scratch_table(call, count, sizeof(zpy_argument_copy));
  call->into = region;
  for (uint32_t i = 0; i < count; i++) {
    const zpy_element *element = &zpy_this_module.elements[rows[i].element];
    zpy_array array =
        zpy_array_new(call->context, region, rows[i].length, element->bytes, element->holds_pointers, NULL);
    call->copies[i] = (zpy_argument_copy){array, element, rows[i].is_written != 0};
    writes_any |= call->copies[i].is_written;
    has_collections |= element->holds_collections;
  }
  /* A key is hashed as it is put in, so an array that is part of one must have its elements by then. */
  zpy_fill_copies(call, rows, count, false);
  if (has_collections) zpy_fill_copies(call, rows, count, true);
  if (writes_any) zpy_note_originals(call, rows, count, zpy_word(call, table + 4));
  call->copy_count = writes_any ? count : 0;
}

zpy_array zpy_copy_at(zpy_call *call, uint32_t index) { return call->copies[index].array; }

zpy_array zpy_take_traced_array(zpy_call *call, size_t at, size_t element_bytes) {
  zpy_array array = zpy_take_array(call, at);
  if (call->is_traced && ZPY_SLOT(int32_t, call, at) > 0)
    zpy_borrow(call->context, call->scratch, zpy_bounds_of(array.data, (uint64_t)array.len * element_bytes, 0));
  return array;
}

static int zpy_compare_originals(const void *left, const void *right) {
  const zpy_original *a = left, *b = right;
  if (a->address != b->address) return a->address < b->address ? -1 : 1;
  if (a->length != b->length) return a->length < b->length ? -1 : 1;
  return (a->type > b->type) - (a->type < b->type);
}

/* Writes a slot for each copy. One that was not to be written is left at 0. */
void zpy_give_copies(zpy_call *call) {
  uint32_t count = call->copy_count;
  call->copy_count = 0;
  zpy_set_word(call, ZPY_COPIES, 0);
  if (!count) return;
  zpy_qsort(call->originals, call->original_count, sizeof(zpy_original), zpy_compare_originals);
  call->is_giving_copies = true;
  size_t table = zpy_reserve(call, (uint64_t)count * 8);
  zpy_boxes boxes;
  zpy_open_boxes(call, &boxes);
  for (uint32_t i = 0; i < count; i++) {
    zpy_argument_copy *copy = &call->copies[i];
    if (copy->is_written) zpy_give_elements(call, table + i * 8, copy->array.data, copy->array.len, copy->element);
    else zpy_set_word(call, table + i * 8, 0);
  }
  zpy_close_boxes(call);
  call->is_giving_copies = false;
  zpy_set_word(call, ZPY_COPIES, (uint32_t)table);
}

bool zpy_give_original(zpy_call *call, size_t at, const void *data, int32_t length, int32_t type) {
  if (!call->is_giving_copies) return false;
  zpy_original wanted = {(uintptr_t)data, length, type, 0};
  const zpy_original *found =
      bsearch(&wanted, call->originals, call->original_count, sizeof wanted, zpy_compare_originals);
  if (found) zpy_set_word(call, at, ~found->index);
  return found != NULL;
}
