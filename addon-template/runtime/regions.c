#include <stdlib.h>
#include <string.h>
#include <zippy/blocks.h>

/* A region's chunks double in size, so that a deep recursion wastes little and a large region refills seldom. */
enum { ZPY_SMALLEST_CHUNK = 256, ZPY_MOST_SPARE_BYTES = 8 * 1024 * 1024 };

/* The smallest chunk size that holds `bytes`. */
static int zpy_chunk_size(size_t bytes) {
  int size = 0;
  while (size < ZPY_CHUNK_SIZES && (size_t)ZPY_SMALLEST_CHUNK << size < bytes) size++;
  return size;
}

static void zpy_clear_tags(zpy_block *chunk, size_t used_bytes) {
  memset(ZPY_BLOCK_TAGS(chunk), 0, used_bytes / ZPY_ALIGNMENT);
  ZPY_BLOCK_TAGS(chunk)[chunk->bytes / ZPY_ALIGNMENT - 1] = ZPY_UNUSED_STRETCH;
  chunk->has_holes = false;
}

static zpy_block *zpy_new_chunk(zpy_block **tree, int size, zpy_location at) {
  size_t bytes = (size_t)ZPY_SMALLEST_CHUNK << size;
  zpy_block *chunk = zpy_block_new(tree, (int64_t)(bytes + bytes / ZPY_ALIGNMENT + sizeof(uint64_t)), at);
  chunk->bytes = bytes;
  chunk->size = (uint8_t)(size + 1);
  zpy_clear_tags(chunk, 0);
  ZPY_POISON(ZPY_BLOCK_DATA(chunk), bytes);
  return chunk;
}

static zpy_block *zpy_take_chunk(zpy_pool *pool, int size, zpy_location at) {
  zpy_block *chunk = pool->spare[size];
  if (!chunk) return zpy_new_chunk(&pool->tree, size, at);
  pool->spare[size] = chunk->next;
  pool->spare_bytes -= chunk->bytes;
  zpy_clear_tags(chunk, chunk->bytes);
  return chunk;
}

/* A block that is one large allocation. Zeroing a spare one is far quicker than having the system supply new pages. */
static zpy_block *zpy_take_large(zpy_pool *pool, int64_t bytes, zpy_location at) {
  for (zpy_block **link = &pool->spare_large, *block; (block = *link); link = &block->next) {
    if (block->bytes < (uint64_t)bytes || block->bytes / 2 > (uint64_t)bytes) continue;
    *link = block->next;
    pool->spare_bytes -= block->bytes;
    ZPY_UNPOISON(ZPY_BLOCK_DATA(block), (size_t)bytes);
    memset(ZPY_BLOCK_DATA(block), 0, (size_t)bytes);
    return block;
  }
  return zpy_block_new(&pool->tree, bytes, at);
}

static void zpy_drop_spare(zpy_pool *pool, zpy_block **spare) {
  zpy_block *block = *spare;
  *spare = block->next;
  pool->spare_bytes -= block->bytes;
  zpy_block_delete(&pool->tree, block);
}

/* Large spares may be of sizes that are no longer asked for, so they give way. */
static bool zpy_has_room_to_spare(zpy_pool *pool, size_t bytes, size_t most) {
  while (bytes <= most && pool->spare_bytes + bytes > most && pool->spare_large)
    zpy_drop_spare(pool, &pool->spare_large);
  return pool->spare_bytes + bytes <= most;
}

ZPY_API void zpy_pool_trim(zpy_pool *pool, size_t extra) {
  size_t most = ZPY_MOST_SPARE_BYTES + extra;
  for (int size = ZPY_CHUNK_SIZES - 1; size >= 0 && !zpy_has_room_to_spare(pool, 0, most); size--)
    while (pool->spare[size] && pool->spare_bytes > most) zpy_drop_spare(pool, &pool->spare[size]);
}

ZPY_API void zpy_pool_return(zpy_pool *pool, zpy_block *block, size_t extra) {
  if (block->pins || (!block->size && pool->frees_large_at_once) ||
      !zpy_has_room_to_spare(pool, block->bytes, ZPY_MOST_SPARE_BYTES + extra)) {
    zpy_block_delete(&pool->tree, block);
    return;
  }
  ZPY_POISON(ZPY_BLOCK_DATA(block), block->bytes);
  zpy_block **spare = block->size ? &pool->spare[block->size - 1] : &pool->spare_large;
  block->next = *spare;
  *spare = block;
  pool->spare_bytes += block->bytes;
}

ZPY_API void zpy_pool_empty(zpy_pool *pool) {
  while (pool->tree) zpy_block_delete(&pool->tree, pool->tree);
  *pool = (zpy_pool){0};
}

static void zpy_fill_from(zpy_region *region, zpy_block *chunk, char *start, size_t bytes) {
  region->cursor = start;
  region->end = start + bytes;
  region->tags = (uintptr_t)ZPY_BLOCK_TAGS(chunk) - (uintptr_t)ZPY_BLOCK_DATA(chunk) / ZPY_ALIGNMENT;
}

static void zpy_hold(zpy_context *zpy, zpy_block *block, size_t bytes) {
  block->held_bytes += bytes;
  zpy->held_bytes += bytes;
  if (zpy_have_regions_grown(zpy)) zpy->is_collection_due = true;
}

/* A hole that is too small is given up until the next collection, but a large object does that to only a few. */
static zpy_block *zpy_fill_hole(zpy_region *region, size_t footprint) {
  enum { SMALL_OBJECT = 256, MOST_PASSED_OVER = 4 };
  for (int passed = 0; region->holes && (footprint <= SMALL_OBJECT || passed < MOST_PASSED_OVER); passed++) {
    char *start = (char *)region->holes;
    ZPY_UNPOISON(start, sizeof(zpy_hole));
    zpy_hole hole = *region->holes;
    ZPY_POISON(start, sizeof(zpy_hole));
    region->holes = hole.next;
    if (hole.bytes < footprint) continue;
    zpy_block *chunk = (zpy_block *)(void *)(start - hole.offset);
    zpy_fill_from(region, chunk, start, hole.bytes);
    return chunk;
  }
  return NULL;
}

/* `heap` is NULL for a region of the context's own. */
static void *zpy_refill(zpy_context *zpy, zpy_heap *heap, zpy_region *region, int64_t bytes, int tag, zpy_location at) {
  zpy_pool *pool = heap ? &heap->pool : &zpy->pool;
  /* A new block may lie where C's memory did. */
  zpy_forget_bounds(zpy);
  if (bytes > ZPY_LARGEST_BUMP) {
    zpy_block *block = zpy_take_large(pool, bytes, at);
    block->object_bytes = (size_t)bytes;
    block->tag = (uint8_t)tag;
    block->next = region->chunks;
    region->chunks = block;
    if (!heap) zpy_hold(zpy, block, block->bytes);
    return ZPY_BLOCK_DATA(block);
  }
  size_t footprint = zpy_footprint((size_t)bytes);
  zpy_block *chunk = zpy_fill_hole(region, footprint);
  if (!chunk) {
    int size = zpy_chunk_size(footprint), doubled = region->chunks ? region->chunks->size : 0;
    if (doubled > size) size = doubled < ZPY_CHUNK_SIZES ? doubled : ZPY_CHUNK_SIZES - 1;
    chunk = zpy_take_chunk(pool, size, at);
    chunk->next = region->chunks;
    region->chunks = chunk;
    zpy_fill_from(region, chunk, ZPY_BLOCK_DATA(chunk), chunk->bytes);
  }
  if (!heap) zpy_hold(zpy, chunk, (size_t)(region->end - region->cursor));
  return zpy_advance(region, (size_t)bytes, tag, true);
}

static ZPY_NOINLINE void *zpy_refill_heap(zpy_context *zpy, int64_t bytes, int tag, zpy_location at) {
  if (!zpy->heap && !(zpy->heap = calloc(1, sizeof *zpy->heap))) zpy_fault(ZPY_OUT_OF_MEMORY, at, "out of memory");
  zpy_heap *heap = zpy->heap;
  void *object = zpy_refill(zpy, heap, &heap->region, bytes, tag, at);
  heap->used_bytes += zpy_footprint((size_t)bytes);
  if (zpy_has_heap_grown(heap, zpy->held_bytes + zpy->globals_bytes)) zpy->is_collection_due = true;
  return object;
}

ZPY_API void *zpy_alloc_slowly(zpy_context *zpy, zpy_region *region, int64_t bytes, int tag, zpy_location at) {
  if (bytes < 0) zpy_fault(ZPY_OUT_OF_MEMORY, at, "cannot allocate %lld bytes", (long long)bytes);
  if (region != &zpy->lasting) return zpy_refill(zpy, NULL, region, bytes, tag, at);
  zpy_heap *heap = zpy->heap;
  if (!heap || !zpy_has_room(&heap->region, bytes)) return zpy_refill_heap(zpy, bytes, tag, at);
  heap->used_bytes += zpy_footprint((size_t)bytes);
  return zpy_advance(&heap->region, (size_t)bytes, tag, true);
}

ZPY_API void *zpy_alloc_apart(zpy_context *zpy, zpy_region *region, int64_t bytes, int tag, zpy_location at) {
  return zpy_bump(zpy, region, bytes, tag, true, at);
}

ZPY_API void zpy_release_chunks(zpy_context *zpy, zpy_block *chunks) {
  zpy_forget_bounds(zpy);
  while (chunks) {
    zpy_block *chunk = chunks;
    chunks = chunk->next;
    zpy->held_bytes -= chunk->held_bytes;
    chunk->held_bytes = 0;
    zpy_pool_return(&zpy->pool, chunk, 0);
  }
}

ZPY_API void zpy_rewind(zpy_context *zpy, zpy_region *region) {
  zpy_block *newest = region->chunks;
#ifdef ZPY_SANITIZED
  /* Memory that is handed out again at once would hide a use of what was freed. */
  bool is_kept = false;
#else
  bool is_kept = newest->size && !newest->has_holes && !newest->pins && !region->holes &&
                 region->end == ZPY_BLOCK_DATA(newest) + newest->bytes;
#endif
  zpy_block *others = is_kept ? newest->next : newest;
  if (is_kept) {
    zpy_clear_tags(newest, (size_t)(region->cursor - ZPY_BLOCK_DATA(newest)));
    zpy_forget_bounds(zpy);
    newest->next = NULL;
    region->cursor = ZPY_BLOCK_DATA(newest);
  } else {
    region->chunks = NULL;
    region->holes = NULL;
    region->cursor = region->end = NULL;
  }
  if (others) zpy_release_chunks(zpy, others);
}

ZPY_API void zpy_release_spare_chunks(zpy_context *zpy) {
  zpy_pool_empty(&zpy->pool);
  free(zpy->sightings);
  zpy->sightings = NULL;
}

ZPY_API void zpy_disown(zpy_pool *pool, zpy_region *region, zpy_block **list) {
  for (zpy_block *block; (block = region->chunks); *list = block) {
    region->chunks = block->next;
    zpy_block_remove(&pool->tree, block);
    block->next = *list;
  }
}

ZPY_API bool zpy_adopt(zpy_context *zpy, zpy_region *region, zpy_block *list) {
  bool is_for_heap = list && region == &zpy->lasting;
  if (is_for_heap && !zpy->heap && !(zpy->heap = calloc(1, sizeof *zpy->heap))) return false;
  if (is_for_heap) region = &zpy->heap->region;
  zpy_forget_bounds(zpy);
  for (zpy_block *block; (block = list); region->chunks = block) {
    list = block->next;
    block->next = region->chunks;
    block->held_bytes = 0;
    zpy_block_insert(is_for_heap ? &zpy->heap->pool.tree : &zpy->pool.tree, block);
    if (is_for_heap) zpy->heap->used_bytes += block->bytes;
    else zpy_hold(zpy, block, block->bytes);
  }
  if (is_for_heap && zpy_has_heap_grown(zpy->heap, zpy->held_bytes + zpy->globals_bytes)) zpy->is_collection_due = true;
  return true;
}

ZPY_API void zpy_pin(zpy_context *zpy, const void *place, size_t bytes) {
  if (zpy_is_on_stack(zpy, place) || (uintptr_t)place - (uintptr_t)zpy->globals < zpy->globals_bytes) return;
  if (zpy_owner(zpy, place)) return;
  for (size_t at = 0; at + sizeof(uintptr_t) <= bytes; at += sizeof(uintptr_t)) {
    uintptr_t word;
    memcpy(&word, (const char *)place + at, sizeof word);
    char *pointer = (char *)(word & ~ZPY_CLOSURE_BIT);
    zpy_block *block = zpy_owner(zpy, pointer);
    if (!block) continue;
    if (!block->pins && !(block->pins = calloc(ZPY_PIN_COUNT(block), sizeof(bool))))
      zpy_fault(ZPY_OUT_OF_MEMORY, NULL, "out of memory");
    block->pins[block->size ? (pointer - ZPY_BLOCK_DATA(block)) / ZPY_ALIGNMENT : 0] = true;
  }
}
