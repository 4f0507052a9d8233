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

static zpy_block *zpy_take_chunk(zpy_context *zpy, int size, zpy_location at) {
  zpy_block *chunk = zpy->spare[size];
  if (chunk) {
    zpy->spare[size] = chunk->next;
    zpy->spare_bytes -= chunk->bytes;
    return chunk;
  }
  chunk = zpy_block_new(&zpy->chunks, ZPY_SMALLEST_CHUNK << size, at);
  chunk->cells = (uint32_t)size + 1;
  ZPY_POISON(ZPY_BLOCK_DATA(chunk), chunk->bytes);
  return chunk;
}

/* A block that is one large allocation. Zeroing a spare one is far quicker than having the system supply new pages. */
static zpy_block *zpy_take_large(zpy_context *zpy, int64_t bytes, zpy_location at) {
  for (zpy_block **link = &zpy->spare_large, *block; (block = *link); link = &block->next) {
    if (block->bytes < (uint64_t)bytes || block->bytes / 2 > (uint64_t)bytes) continue;
    *link = block->next;
    zpy->spare_bytes -= block->bytes;
    ZPY_UNPOISON(ZPY_BLOCK_DATA(block), (size_t)bytes);
    memset(ZPY_BLOCK_DATA(block), 0, (size_t)bytes);
    return block;
  }
  return zpy_block_new(&zpy->chunks, bytes, at);
}

/* Large spares may be of sizes that are no longer asked for, so they give way. */
static bool zpy_has_room_to_spare(zpy_context *zpy, size_t bytes) {
  while (bytes <= ZPY_MOST_SPARE_BYTES && zpy->spare_bytes + bytes > ZPY_MOST_SPARE_BYTES && zpy->spare_large) {
    zpy_block *block = zpy->spare_large;
    zpy->spare_large = block->next;
    zpy->spare_bytes -= block->bytes;
    zpy_block_delete(&zpy->chunks, block);
  }
  return zpy->spare_bytes + bytes <= ZPY_MOST_SPARE_BYTES;
}

ZPY_API void *zpy_alloc_slowly(zpy_context *zpy, zpy_region *region, int64_t bytes, bool holds_pointers,
                               zpy_location at) {
  if (bytes < 0) zpy_fault(ZPY_OUT_OF_MEMORY, at, "cannot allocate %lld bytes", (long long)bytes);
  if (region == &zpy->lasting) {
    if (!zpy->heap && !(zpy->heap = calloc(1, sizeof *zpy->heap))) zpy_fault(ZPY_OUT_OF_MEMORY, at, "out of memory");
    return zpy_heap_alloc(zpy->heap, bytes, holds_pointers, at);
  }
  zpy_block *chunk;
  if (bytes > ZPY_LARGEST_BUMP) chunk = zpy_take_large(zpy, bytes, at);
  else {
    /* A chunk's `cells` is its size plus one, and 0 in a block that is one large allocation. */
    size_t footprint = zpy_footprint((size_t)bytes);
    int size = zpy_chunk_size(footprint), doubled = region->chunks ? (int)region->chunks->cells : 0;
    if (doubled > size) size = doubled < ZPY_CHUNK_SIZES ? doubled : ZPY_CHUNK_SIZES - 1;
    chunk = zpy_take_chunk(zpy, size, at);
    region->cursor = ZPY_BLOCK_DATA(chunk) + footprint;
    region->end = ZPY_BLOCK_DATA(chunk) + chunk->bytes;
    ZPY_UNPOISON(ZPY_BLOCK_DATA(chunk), (size_t)bytes);
    memset(ZPY_BLOCK_DATA(chunk), 0, (size_t)bytes);
  }
  chunk->next = region->chunks;
  region->chunks = chunk;
  return ZPY_BLOCK_DATA(chunk);
}

ZPY_API void *zpy_alloc_apart(zpy_context *zpy, zpy_region *region, int64_t bytes, bool holds_pointers,
                              zpy_location at) {
  return zpy_alloc(zpy, region, bytes, holds_pointers, at);
}

ZPY_API void zpy_release_chunks(zpy_context *zpy, zpy_block *chunks) {
  while (chunks) {
    zpy_block *chunk = chunks;
    chunks = chunk->next;
    if ((!chunk->cells && zpy->frees_large_at_once) || !zpy_has_room_to_spare(zpy, chunk->bytes)) {
      zpy_block_delete(&zpy->chunks, chunk);
      continue;
    }
    ZPY_POISON(ZPY_BLOCK_DATA(chunk), chunk->bytes);
    zpy_block **spare = chunk->cells ? &zpy->spare[chunk->cells - 1] : &zpy->spare_large;
    chunk->next = *spare;
    *spare = chunk;
    zpy->spare_bytes += chunk->bytes;
  }
}

ZPY_API void zpy_rewind(zpy_context *zpy, zpy_region *region) {
  zpy_block *newest = region->chunks;
#ifdef ZPY_SANITIZED
  /* Memory that is handed out again at once would hide a use of what was freed. */
  bool is_kept = false;
#else
  bool is_kept = newest->cells;
#endif
  zpy_block *others = is_kept ? newest->next : newest;
  region->chunks = is_kept ? newest : NULL;
  region->cursor = is_kept ? ZPY_BLOCK_DATA(newest) : NULL;
  region->end = is_kept ? region->cursor + newest->bytes : NULL;
  if (is_kept) newest->next = NULL;
  if (others) zpy_release_chunks(zpy, others);
}

ZPY_API void zpy_release_spare_chunks(zpy_context *zpy) {
  while (zpy->chunks) zpy_block_delete(&zpy->chunks, zpy->chunks);
  memset(zpy->spare, 0, sizeof zpy->spare);
  zpy->spare_large = NULL;
  zpy->spare_bytes = 0;
}

/* The block that holds `pointer`, if the memory is ours. */
static zpy_block *zpy_owner(zpy_context *zpy, const void *pointer) {
  zpy_block *block = zpy_block_find(zpy->chunks, pointer);
  return block || !zpy->heap ? block : zpy_block_find(zpy->heap->tree, pointer);
}

static bool zpy_is_on_stack(const zpy_context *zpy, const void *pointer) {
  return (uintptr_t)pointer >= zpy->stack_limit && (uintptr_t)pointer < zpy->stack_top;
}

ZPY_API void zpy_free(zpy_context *zpy, void *pointer) {
  if (!zpy_owner(zpy, pointer) && !zpy_is_on_stack(zpy, pointer)) free(pointer);
}

#ifdef ZPY_SANITIZED
__attribute__((no_sanitize("address")))
#endif
ZPY_API void *zpy_realloc(zpy_context *zpy, void *pointer, zpy_size bytes) {
  if ((size_t)bytes != bytes) return NULL;
  zpy_block *block = zpy_owner(zpy, pointer);
  if (!block && !zpy_is_on_stack(zpy, pointer)) return realloc(pointer, (size_t)bytes);
  /* The old size is not recorded, so the copy takes all that could have belonged to it. */
  size_t left = (block ? (uintptr_t)ZPY_BLOCK_DATA(block) + block->bytes : zpy->stack_top) - (uintptr_t)pointer;
  char *copy = (char *)malloc(bytes ? (size_t)bytes : 1);
  size_t copied = 0;
  for (; copy && copied < bytes && copied < left; copied++) copy[copied] = ((volatile char *)pointer)[copied];
  zpy_pin(zpy, copy, copied);
  return copy;
}

ZPY_API void zpy_pin(zpy_context *zpy, const void *place, size_t bytes) {
  if (!zpy->heap || !zpy->heap->tree || zpy_is_on_stack(zpy, place) || zpy_owner(zpy, place)) return;
  if ((uintptr_t)place - (uintptr_t)zpy->globals < zpy->globals_bytes) return;
  for (size_t at = 0; at + sizeof(uintptr_t) <= bytes; at += sizeof(uintptr_t)) {
    uintptr_t word;
    zpy_block *block;
    memcpy(&word, (const char *)place + at, sizeof word);
    uint8_t *state = zpy_heap_find(zpy->heap, word, &block);
    if (state) *state |= ZPY_CELL_PINNED;
  }
}
