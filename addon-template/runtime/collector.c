/*
 * Marks and sweeps, in regions and on the heap. Nothing moves: what is freed becomes holes, which are filled again.
 * `alloc` gives untyped memory, so any word that looks like a pointer into an object is taken for one.
 */
#include <stdlib.h>
#include <string.h>
#include <zippy/collector.h>

ZPY_API void zpy_start_marking(zpy_marker *marker, zpy_block *chunks, zpy_block *heap) {
  *marker = (zpy_marker){.chunks = chunks, .heap = heap, .lowest = UINTPTR_MAX};
  uintptr_t end = 0;
  zpy_block *trees[] = {chunks, heap};
  for (int i = 0; i < 2; i++) {
    zpy_block *first = trees[i], *last = first;
    if (!first) continue;
    while (first->lower) first = first->lower;
    while (last->higher) last = last->higher;
    if ((uintptr_t)first < marker->lowest) marker->lowest = (uintptr_t)first;
    if ((uintptr_t)ZPY_BLOCK_TAGS(last) > end) end = (uintptr_t)ZPY_BLOCK_TAGS(last);
  }
  marker->span = end ? end - marker->lowest : 0;
}

ZPY_API void zpy_condemn(zpy_region *region) {
  for (zpy_block *block = region->chunks; block; block = block->next) {
    block->is_condemned = true;
    block->marked_bytes = 0;
  }
}

static void zpy_read_later(zpy_marker *marker, zpy_extent extent) {
  if (marker->pending_count == marker->pending_room) {
    size_t room = 2 * marker->pending_room + 256;
    zpy_extent *grown = (zpy_extent *)realloc(marker->pending, room * sizeof *grown);
    if (!grown) {
      marker->has_failed = true;
      return;
    }
    marker->pending = grown;
    marker->pending_room = room;
  }
  marker->pending[marker->pending_count++] = extent;
}

/* An object is read soon after it is marked, and is seldom in the cache. */
static void zpy_prefetch(ZPY_UNUSED const char *start, ZPY_UNUSED size_t bytes) {
#if defined(__GNUC__) || defined(__clang__)
  enum { LINE = 64 };
  for (size_t line = 0; line < 3; line++) __builtin_prefetch(start + (line * LINE < bytes ? line * LINE : 0));
#endif
}

static void zpy_mark(zpy_marker *marker, const char *pointer) {
  zpy_block **recent = &marker->recent[(uintptr_t)pointer / ZPY_RECENT_STRETCH % ZPY_RECENT_BLOCKS], *block = *recent;
  if (!block || (uintptr_t)pointer - (uintptr_t)ZPY_BLOCK_DATA(block) >= block->bytes) {
    if (!(block = zpy_block_find(marker->chunks, pointer)) && !(block = zpy_block_find(marker->heap, pointer))) return;
    *recent = block;
  }
  uint8_t *tag = block->is_condemned ? zpy_tag_at(block, pointer) : NULL;
  if (!tag || *tag & ZPY_MARKED) return;
  *tag |= ZPY_MARKED;
  zpy_object object = zpy_tagged_object(block, tag);
  block->marked_bytes += object.footprint;
  marker->marked_bytes += object.footprint;
  if (!(*tag & ZPY_HOLDS_POINTERS)) return;
  zpy_prefetch(object.start, object.bytes);
  zpy_read_later(marker, (zpy_extent){object.start, object.bytes});
}

#ifdef ZPY_SANITIZED
__attribute__((no_sanitize("address")))
#endif
ZPY_API void zpy_mark_from(zpy_marker *marker, const void *start, size_t bytes) {
  uintptr_t lowest = marker->lowest, span = marker->span;
  for (zpy_extent extent = {(const char *)start, bytes};; extent = marker->pending[--marker->pending_count]) {
    const uintptr_t *words = (const uintptr_t *)(const void *)extent.start;
    for (size_t i = 0; i < extent.bytes / sizeof *words; i++) {
      uintptr_t address = words[i] & ~ZPY_CLOSURE_BIT;
      if (address - lowest < span) zpy_mark(marker, (const char *)address);
    }
    marker->read_bytes += extent.bytes;
    if (!marker->pending_count) return;
  }
}

ZPY_API void zpy_mark_pinned(zpy_marker *marker, const zpy_region *region) {
  for (zpy_block *block = region->chunks; block; block = block->next) {
    for (size_t i = 0; block->pins && i < ZPY_PIN_COUNT(block); i++) {
      const char *pinned = ZPY_BLOCK_DATA(block) + i * ZPY_ALIGNMENT;
      if (block->pins[i]) zpy_mark_from(marker, &pinned, sizeof pinned);
    }
  }
}

/* Every object of a region that is not collected is a root. */
static void zpy_mark_from_region(zpy_marker *marker, const zpy_region *region) {
  for (zpy_block *block = region->chunks; block; block = block->next) {
    uint8_t *tag = block->size ? ZPY_BLOCK_TAGS(block) : &block->tag;
    for (uint8_t *end = tag + ZPY_PIN_COUNT(block); tag < end; tag++) {
      if (!(*tag & ZPY_KIND) || !(*tag & ZPY_HOLDS_POINTERS)) continue;
      zpy_object object = zpy_tagged_object(block, tag);
      zpy_mark_from(marker, object.start, object.bytes);
    }
    marker->read_bytes += ZPY_PIN_COUNT(block);
  }
}

static void zpy_make_hole(zpy_region *region, zpy_block *chunk, size_t first, size_t end) {
  char *start = ZPY_BLOCK_DATA(chunk) + first * ZPY_ALIGNMENT;
  size_t bytes = (end - first) * ZPY_ALIGNMENT;
  if (!bytes) return;
  ZPY_BLOCK_TAGS(chunk)[end - 1] = ZPY_UNUSED_STRETCH;
  ZPY_UNPOISON(start, bytes);
#ifdef ZPY_COLLECTS_ALWAYS
  memset(start, 0xDB, bytes);
#endif
  zpy_hole *hole = (zpy_hole *)(void *)start;
  *hole = (zpy_hole){region->holes, (uint32_t)bytes, (uint32_t)(start - (char *)chunk)};
  region->holes = hole;
  ZPY_POISON(start, bytes);
}

/* Gives the bytes that are still in use. */
static size_t zpy_sweep_block(zpy_region *region, zpy_block *block, bool keeps_all) {
  block->is_condemned = false;
  if (!block->marked_bytes && !keeps_all) return 0;
  if (!block->size) {
    block->tag &= (uint8_t)~ZPY_MARKED;
    return block->bytes;
  }
  uint8_t *tags = ZPY_BLOCK_TAGS(block);
  size_t count = block->bytes / ZPY_ALIGNMENT, kept = 0, unused_from = 0, object_from = 0;
  for (size_t i = 0; i < count; i++) {
    i = (size_t)(zpy_next_tag(tags + i) - tags);
    if (tags[i] & (keeps_all ? ZPY_KIND : ZPY_MARKED)) {
      tags[i] &= (uint8_t)~ZPY_MARKED;
      zpy_make_hole(region, block, unused_from, object_from);
      kept += i + 1 - object_from;
      unused_from = i + 1;
    } else tags[i] = 0;
    object_from = i + 1;
  }
  if (kept) zpy_make_hole(region, block, unused_from, count);
  block->has_holes = true;
  return kept * ZPY_ALIGNMENT;
}

/* `heap` is NULL for a region of the context's own. */
static void zpy_sweep(zpy_context *zpy, zpy_heap *heap, zpy_region *region, bool keeps_all) {
  region->cursor = region->end = NULL;
  region->holes = NULL;
  for (zpy_block **link = &region->chunks, *block; (block = *link);) {
    size_t kept = zpy_sweep_block(region, block, keeps_all);
    if (heap) heap->used_bytes += kept;
    else {
      zpy->held_bytes += kept - block->held_bytes;
      block->held_bytes = kept;
    }
    if (kept) {
      link = &block->next;
      continue;
    }
    *link = block->next;
    block->next = NULL;
    if (heap) zpy_pool_return(&heap->pool, block, heap->extra_spare_bytes);
    else zpy_release_chunks(zpy, block);
  }
  zpy_forget_bounds(zpy);
}

/*
 * New pages cost more than the objects that fill them. So a heap that keeps freeing much, while it holds a good part of
 * that, keeps what it frees. One that has let go of its data gives the memory back.
 */
static void zpy_allow_spares(zpy_heap *heap, size_t marked_bytes) {
  enum { MOST_EXTRA_BYTES = 96 * 1024 * 1024, MOST_PER_LIVE_BYTE = 16 };
  size_t extra = heap->turnover_bytes < MOST_EXTRA_BYTES ? heap->turnover_bytes : MOST_EXTRA_BYTES;
  if (heap->pool.frees_large_at_once) extra = 0;
  heap->extra_spare_bytes = extra / MOST_PER_LIVE_BYTE < marked_bytes ? extra : marked_bytes * MOST_PER_LIVE_BYTE;
  zpy_pool_trim(&heap->pool, heap->extra_spare_bytes);
  size_t freed = heap->used_bytes > marked_bytes ? heap->used_bytes - marked_bytes : 0;
  size_t faded = heap->turnover_bytes - heap->turnover_bytes / 16;
  heap->turnover_bytes = freed > faded ? freed : faded;
}

ZPY_API void zpy_sweep_heap(zpy_context *zpy, const zpy_marker *marker) {
  zpy_heap *heap = zpy->heap;
  zpy_allow_spares(heap, marker->marked_bytes);
  heap->used_bytes = heap->presumed_bytes = 0;
  zpy_sweep(zpy, heap, &heap->region, marker->has_failed);
  heap->live_bytes = heap->used_bytes;
  enum { MOST_USUAL_BYTES = 8 * 1024 * 1024 };
  size_t faded = heap->usual_bytes - heap->usual_bytes / 64;
  heap->usual_bytes = heap->live_bytes < faded              ? faded
                      : heap->live_bytes < MOST_USUAL_BYTES ? heap->live_bytes
                                                            : MOST_USUAL_BYTES;
}

static const zpy_base_frame *zpy_find_base(const zpy_frame *frame) {
  while (frame && frame->bytes) frame = frame->outer;
  return (const zpy_base_frame *)(const void *)frame;
}

/* The heap never points into a region, so regions can be collected alone. Gives a measure of the work that it took. */
static size_t zpy_collect_since(zpy_context *zpy, const zpy_base_frame *base, zpy_heap *heap) {
  ZPY_MUST_NOT_BE_TORN();
  zpy_marker marker;
  zpy_start_marking(&marker, zpy->pool.tree, heap ? heap->pool.tree : NULL);
  size_t held_before = zpy->held_bytes;
  zpy_region *region;
  for (region = zpy->regions; region != base->regions; region = region->outer)
    if (!region->is_pinned) zpy_condemn(region);
  if (heap) {
    zpy_condemn(&heap->region);
    zpy_mark_pinned(&marker, &heap->region);
    zpy_mark_from(&marker, zpy->globals, zpy->globals_bytes);
    zpy_mark_host(zpy, &marker);
  }
  for (const zpy_frame *frame = zpy->frames; frame->bytes; frame = frame->outer)
    zpy_mark_from(&marker, frame + 1, frame->bytes - sizeof *frame);
  for (region = zpy->regions; region != base->regions; region = region->outer) {
    if (region->is_pinned) zpy_mark_from_region(&marker, region);
    else zpy_mark_pinned(&marker, region);
  }
  if (base->regions) zpy_mark_from_region(&marker, base->regions);
  free(marker.pending);

  for (region = zpy->regions; region != base->regions; region = region->outer)
    if (!region->is_pinned) zpy_sweep(zpy, NULL, region, marker.has_failed);
  if (heap) zpy_sweep_heap(zpy, &marker);
  /* Where there was little garbage, something is being built, and the next collection can wait for longer. */
  size_t work = marker.read_bytes + marker.marked_bytes / ZPY_ALIGNMENT;
  bool is_building = zpy->held_bytes > held_before - held_before / 8;
  zpy->allowed_bytes = zpy->held_bytes + (is_building ? 3 * work : work) + zpy->held_bytes / 4;
  return work;
}

#ifdef ZPY_COLLECTS_ALWAYS
/* A large collection lets some chances pass, or a test with much live data would never end. */
static ZPY_THREAD_LOCAL size_t zpy_chances_to_pass;
#endif

ZPY_API void zpy_collect(zpy_context *zpy) {
#ifdef ZPY_COLLECTS_ALWAYS
  if (zpy_chances_to_pass && zpy_chances_to_pass-- && !zpy->is_collection_due) return;
#endif
  zpy->is_collection_due = false;
  const zpy_base_frame *base = zpy_find_base(zpy->frames);
  if (!base) return;
  zpy_heap *heap = base->may_collect_heap && zpy_has_heap_alone(zpy) ? zpy->heap : NULL;
#ifdef ZPY_COLLECTS_ALWAYS
  zpy_chances_to_pass = zpy_collect_since(zpy, base, heap) / 4096 * 256;
#else
  if (heap && !zpy_has_heap_grown(heap, zpy->held_bytes + zpy->globals_bytes)) heap = NULL;
  if (heap || zpy_have_regions_grown(zpy)) zpy_collect_since(zpy, base, heap);
#endif
}
