#include <string.h>
#include <zippy/blocks.h>

enum { ZPY_PAGE_BYTES = 16384 };

static const uint16_t zpy_cell_sizes[ZPY_CELL_SIZES] = {16,  32,  48,  64,  96,   128,  192,
                                                        256, 384, 512, 768, 1024, 1536, 2048};

static zpy_block *zpy_heap_block(zpy_heap *heap, int64_t cell_bytes, uint32_t cells, bool holds_pointers,
                                 zpy_location at) {
  zpy_block *block = zpy_block_new(&heap->tree, cell_bytes < INT64_MAX / 2 ? (cell_bytes + 1) * cells : cell_bytes, at);
  block->cell_bytes = (size_t)cell_bytes;
  block->cells = cells;
  block->holds_pointers = holds_pointers;
  return block;
}

ZPY_API void *zpy_heap_alloc(zpy_heap *heap, int64_t bytes, bool holds_pointers, zpy_location at) {
  int size = 0;
  while (size < ZPY_CELL_SIZES && zpy_cell_sizes[size] < bytes) size++;
  zpy_cell_list *list = &heap->lists[holds_pointers][size];
  if (size == ZPY_CELL_SIZES) {
    zpy_block *block = zpy_heap_block(heap, bytes, 1, holds_pointers, at);
    block->next = list->blocks;
    list->blocks = block;
    *ZPY_CELL_STATES(block) = ZPY_CELL_USED;
    heap->used_bytes += block->cell_bytes;
    return ZPY_BLOCK_DATA(block);
  }
  /* The search only moves forward, until a collection frees cells and starts it again. */
  for (;; list->cell++) {
    zpy_block *block = list->current;
    if (!block || list->cell == block->cells) {
      zpy_block **link = block ? &block->next : &list->blocks;
      if (!*link) {
        *link = zpy_heap_block(heap, zpy_cell_sizes[size], ZPY_PAGE_BYTES / zpy_cell_sizes[size], holds_pointers, at);
        ZPY_POISON(ZPY_BLOCK_DATA(*link), (*link)->cells * (*link)->cell_bytes);
      }
      block = list->current = *link;
      list->cell = 0;
    }
    if (ZPY_CELL_STATES(block)[list->cell]) continue;
    ZPY_CELL_STATES(block)[list->cell] = ZPY_CELL_USED;
    heap->used_bytes += block->cell_bytes;
    char *cell = ZPY_BLOCK_DATA(block) + list->cell++ * block->cell_bytes;
    ZPY_UNPOISON(cell, block->cell_bytes);
    return memset(cell, 0, block->cell_bytes);
  }
}

ZPY_API uint8_t *zpy_heap_find(zpy_heap *heap, uintptr_t pointer, zpy_block **found) {
  pointer &= ~ZPY_CLOSURE_BIT;
  zpy_block *block = *found = zpy_block_find(heap->tree, (const void *)pointer);
  if (!block) return NULL;
  size_t cell = (pointer - (uintptr_t)ZPY_BLOCK_DATA(block)) / block->cell_bytes;
  return cell < block->cells && ZPY_CELL_STATES(block)[cell] ? &ZPY_CELL_STATES(block)[cell] : NULL;
}
