#include <stdlib.h>
#include <zippy/blocks.h>

/* The tree is a treap. A hash of a block's address serves as its random priority. */
static uint64_t zpy_priority(const zpy_block *block) {
  uint64_t mixed = (uint64_t)(uintptr_t)block * 0x9E3779B97F4A7C15u;
  return (mixed ^ mixed >> 32) * 0xBF58476D1CE4E5B9u;
}

static zpy_block **zpy_toward(zpy_block *node, const void *address) {
  return (uintptr_t)address < (uintptr_t)node ? &node->lower : &node->higher;
}

ZPY_API void zpy_block_insert(zpy_block **link, zpy_block *block) {
  while (*link && zpy_priority(*link) > zpy_priority(block)) link = zpy_toward(*link, block);
  /* The block takes this subtree's place, and splits it by address. */
  zpy_block *rest = *link, **lower = &block->lower, **higher = &block->higher;
  for (*link = block; rest; rest = *link) {
    zpy_block ***side = (uintptr_t)rest < (uintptr_t)block ? &lower : &higher;
    **side = rest;
    link = *side = zpy_toward(rest, block);
  }
  *lower = *higher = NULL;
}

/* Systems that overcommit grant sizes that they could never back. No machine has this much. */
#define ZPY_LARGEST_BLOCK (SIZE_MAX > UINT32_MAX ? (uint64_t)1 << 44 : (uint64_t)INT32_MAX)

ZPY_API zpy_block *zpy_block_new(zpy_block **tree, int64_t bytes, zpy_location at) {
  zpy_block *block =
      (uint64_t)bytes < ZPY_LARGEST_BLOCK ? (zpy_block *)calloc(1, ZPY_BLOCK_HEADER + (size_t)bytes) : NULL;
  if (!block) zpy_fault(ZPY_OUT_OF_MEMORY, at, "out of memory: cannot allocate %lld bytes", (long long)bytes);
  block->bytes = (size_t)bytes;
  zpy_block_insert(tree, block);
  return block;
}

ZPY_API void zpy_block_remove(zpy_block **link, zpy_block *block) {
  while (*link != block) link = zpy_toward(*link, block);
  zpy_block *lower = block->lower, *higher = block->higher;
  while (lower && higher) {
    zpy_block **side = zpy_priority(lower) > zpy_priority(higher) ? &lower : &higher;
    *link = *side;
    link = zpy_toward(*side, block);
    *side = *link;
  }
  *link = lower ? lower : higher;
}

ZPY_API void zpy_block_delete(zpy_block **tree, zpy_block *block) {
  zpy_block_remove(tree, block);
  free(block->pins);
  free(block);
}

ZPY_API zpy_block *zpy_block_find(zpy_block *node, const void *pointer) {
  while (node && (uintptr_t)pointer - (uintptr_t)ZPY_BLOCK_DATA(node) >= node->bytes) node = *zpy_toward(node, pointer);
  return node;
}

ZPY_API uint8_t *zpy_tag_at(zpy_block *block, const void *pointer) {
  size_t offset = (size_t)((const char *)pointer - ZPY_BLOCK_DATA(block));
  if (!block->size) return offset < block->object_bytes ? &block->tag : NULL;
  uint8_t *tag = zpy_next_tag(ZPY_BLOCK_TAGS(block) + offset / ZPY_ALIGNMENT);
  return *tag & ZPY_KIND ? tag : NULL;
}

ZPY_API zpy_object zpy_tagged_object(zpy_block *block, uint8_t *tag) {
  if (!block->size) return (zpy_object){ZPY_BLOCK_DATA(block), block->object_bytes, block->object_bytes, tag};
  const uint8_t *tags = ZPY_BLOCK_TAGS(block), *first = tag;
  uint64_t before = 0;
  while (first - tags >= 8 && !(before = zpy_eight_tags(first - 8))) first -= 8;
  if (before) first -= zpy_zero_bytes_above(before);
  else
    while (first > tags && !first[-1]) first--;
  size_t footprint = (size_t)(tag + 1 - first) * ZPY_ALIGNMENT;
  return (zpy_object){ZPY_BLOCK_DATA(block) + (first - tags) * ZPY_ALIGNMENT, footprint - ZPY_GAP - (*tag >> 4),
                      footprint, tag};
}

ZPY_API bool zpy_object_at(zpy_block *block, const void *pointer, zpy_object *object) {
  uint8_t *tag = zpy_tag_at(block, pointer);
  if (tag) *object = zpy_tagged_object(block, tag);
  return tag != NULL;
}

ZPY_API zpy_block *zpy_owner(zpy_context *zpy, const void *pointer) {
  zpy_block *block = zpy_block_find(zpy->pool.tree, pointer);
  return block || !zpy->heap ? block : zpy_block_find(zpy->heap->pool.tree, pointer);
}
