/*
 * Frees what no global and no handle can reach. It runs only between calls, so no stack holds a pointer. `alloc` gives
 * untyped memory, so any word that looks like a pointer into an object is taken for one.
 */
#include <stdlib.h>
#include <string.h>
#include <zippy/instance.h>

enum { ZPY_LEAST_GROWTH = 1024 * 1024, ZPY_LEAST_RELEASE = 64 * 1024 };
/* A JavaScript function may hold any amount of V8's memory, so each counts for far more than its own size. */
enum { ZPY_FEWEST_NEW_GUESTS = 8, ZPY_GUEST_WEIGHT = 4096 };

typedef struct {
  const char *start;
  size_t bytes;
} zpy_extent;

typedef struct {
  zpy_heap *heap;
  zpy_buffer pending;
  size_t marked_bytes;
  bool has_failed;
} zpy_marker;

static void zpy_mark(zpy_marker *marker, uintptr_t word) {
  zpy_block *block;
  uint8_t *state = word ? zpy_heap_find(marker->heap, word, &block) : NULL;
  if (!state || *state & ZPY_CELL_MARKED) return;
  *state |= ZPY_CELL_MARKED;
  marker->marked_bytes += block->cell_bytes;
  zpy_extent cell = {ZPY_BLOCK_DATA(block) + (size_t)(state - ZPY_CELL_STATES(block)) * block->cell_bytes,
                     block->cell_bytes};
  if (block->holds_pointers && !zpy_buffer_append(&marker->pending, &cell, sizeof cell)) marker->has_failed = true;
}

static void zpy_mark_from(zpy_marker *marker, const void *start, size_t bytes) {
  for (zpy_extent extent = {start, bytes};;) {
    for (size_t at = 0; at + sizeof(uintptr_t) <= extent.bytes; at += sizeof(uintptr_t)) {
      uintptr_t word;
      memcpy(&word, extent.start + at, sizeof word);
      zpy_mark(marker, word);
    }
    if (!marker->pending.length) return;
    marker->pending.length -= sizeof extent;
    memcpy(&extent, marker->pending.bytes + marker->pending.length, sizeof extent);
  }
}

static void zpy_mark_pinned(zpy_marker *marker, const zpy_cell_list *list) {
  for (zpy_block *block = list->blocks; block; block = block->next) {
    for (uint32_t cell = 0; cell < block->cells; cell++) {
      const char *object = ZPY_BLOCK_DATA(block) + cell * block->cell_bytes;
      if (ZPY_CELL_STATES(block)[cell] & ZPY_CELL_PINNED) zpy_mark_from(marker, &object, sizeof object);
    }
  }
}

/* If marking ran out of memory, everything is kept. */
static void zpy_sweep(zpy_heap *heap, zpy_cell_list *list, bool keeps_all) {
  for (zpy_block **link = &list->blocks, *block; (block = *link);) {
    bool is_empty = true;
    for (uint32_t cell = 0; cell < block->cells; cell++) {
      uint8_t *state = &ZPY_CELL_STATES(block)[cell];
      if (!*state) continue;
      if (keeps_all || *state & ZPY_CELL_MARKED) {
        *state &= (uint8_t)~ZPY_CELL_MARKED;
        is_empty = false;
      } else {
        *state = 0;
        heap->used_bytes -= block->cell_bytes;
        ZPY_POISON(ZPY_BLOCK_DATA(block) + cell * block->cell_bytes, block->cell_bytes);
      }
    }
    if (!is_empty) link = &block->next;
    else {
      *link = block->next;
      zpy_block_delete(&heap->tree, block);
    }
  }
  list->current = NULL;
}

static void zpy_forget_guests(zpy_call *call) {
  zpy_buffer *list = &call->instance->guests;
  zpy_guest **guests = (zpy_guest **)(void *)list->bytes;
  size_t kept = 0;
  for (size_t i = 0; i < list->length / sizeof *guests; i++) {
    zpy_block *block;
    if (*zpy_heap_find(&call->instance->heap, (uintptr_t)guests[i], &block) & ZPY_CELL_MARKED)
      guests[kept++] = guests[i];
    else call->host->notify(call, ZPY_EVENT_FORGET, guests[i]->id, NULL);
  }
  list->length = kept * sizeof *guests;
}

static void zpy_collect(zpy_call *call) {
  zpy_instance *instance = call->instance;
  zpy_heap *heap = &instance->heap;
  zpy_marker marker = {heap, {NULL, 0, 0}, 0, false};
  zpy_mark_from(&marker, instance->context.globals, instance->context.globals_bytes);
  for (int kind = 0; kind < 2; kind++) {
    for (int size = 0; size <= ZPY_CELL_SIZES; size++) zpy_mark_pinned(&marker, &heap->lists[kind][size]);
  }
  instance->global_bytes = marker.marked_bytes;
  for (uint32_t slot = 0; slot < instance->handle_slots; slot++)
    zpy_mark_from(&marker, &instance->handles[slot].pointer, sizeof(void *));
  /* The reply of a background call, which JavaScript has yet to read, may name any guest. */
  if (instance->background_calls) zpy_mark_from(&marker, instance->guests.bytes, instance->guests.length);
  free(marker.pending.bytes);
  if (!marker.has_failed) zpy_forget_guests(call);
  for (int kind = 0; kind < 2; kind++) {
    for (int size = 0; size <= ZPY_CELL_SIZES; size++) zpy_sweep(heap, &heap->lists[kind][size], marker.has_failed);
  }
  instance->live_bytes = heap->used_bytes;
  instance->released_bytes = instance->new_guests = 0;
}

/* A collection takes time in proportion to what it reads, so it waits until about as much may be garbage. */
void zpy_consider_collecting(zpy_call *call) {
  zpy_instance *instance = call->instance;
  size_t used = instance->heap.used_bytes;
  size_t roots = instance->context.globals_bytes + instance->handle_slots * sizeof(zpy_handle);
  size_t grown = used - instance->live_bytes;
  size_t released =
      instance->released_bytes && !instance->handle_count ? used - instance->global_bytes : instance->released_bytes;
  bool has_grown = grown >= ZPY_LEAST_GROWTH && grown >= instance->live_bytes + roots;
  bool has_guests =
      instance->new_guests >= ZPY_FEWEST_NEW_GUESTS && instance->new_guests >= (used + roots) / ZPY_GUEST_WEIGHT;
  if (has_grown || has_guests || (released >= ZPY_LEAST_RELEASE && released >= (used + roots) / 4)) zpy_collect(call);
}
