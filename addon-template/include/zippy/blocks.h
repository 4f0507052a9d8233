/* The runtime's inside: the blocks that regions and the heap are made of, and the objects in them. */
#ifndef ZPY_BLOCKS_H
#define ZPY_BLOCKS_H

#include <zippy/memory.h>

/*
 * One `malloc`: a chunk of many objects followed by their tags, or one large object. Blocks form a tree by address, so
 * that any pointer can be traced to its block.
 */
struct zpy_block {
  zpy_block *lower, *higher;
  /* In a region, or among the spare ones. */
  zpy_block *next;
  size_t bytes;
  /* What it adds to its context's `held_bytes`, and what the running collection has marked in it. */
  size_t held_bytes, marked_bytes;
  /* For each 16 bytes, whether C's memory has been given a pointer to them. It is NULL until that happens. */
  bool *pins;
  size_t object_bytes;
  /* A chunk's size, from 1 for the smallest. It is 0 for a large object, which has `object_bytes` and `tag`. */
  uint8_t size, tag;
  /* Whether the running collection may free its objects, and whether any collection has. */
  bool is_condemned, has_holes;
};

enum { ZPY_BLOCK_HEADER = (sizeof(zpy_block) + ZPY_ALIGNMENT - 1) / ZPY_ALIGNMENT * ZPY_ALIGNMENT };
#define ZPY_BLOCK_DATA(block) ((char *)(block) + ZPY_BLOCK_HEADER)
#define ZPY_BLOCK_TAGS(block) ((uint8_t *)ZPY_BLOCK_DATA(block) + (block)->bytes)
#define ZPY_PIN_COUNT(block) ((block)->size ? (block)->bytes / ZPY_ALIGNMENT : 1)

/* Zeroed, and entered in the tree. */
ZPY_API zpy_block *zpy_block_new(zpy_block **tree, int64_t bytes, zpy_location at);
ZPY_API void zpy_block_insert(zpy_block **tree, zpy_block *block);
ZPY_API void zpy_block_remove(zpy_block **tree, zpy_block *block);
ZPY_API void zpy_block_delete(zpy_block **tree, zpy_block *block);
ZPY_API zpy_block *zpy_block_find(zpy_block *tree, const void *pointer);
/* The block that holds `pointer`, in a region or on the heap, if the memory is ours. */
ZPY_API zpy_block *zpy_owner(zpy_context *zpy, const void *pointer);

typedef struct {
  char *start;
  size_t bytes, footprint;
  uint8_t *tag;
} zpy_object;

/* Tags are searched eight at a time, since a short loop is mispredicted. All targets are little-endian. */
ZPY_INLINE uint64_t zpy_eight_tags(const uint8_t *tags) {
  uint64_t word;
  ZPY_MEMCPY(&word, tags, sizeof word);
  return word;
}

/* Of a word that is not 0. */
#if defined(__GNUC__) || defined(__clang__)
ZPY_INLINE int zpy_zero_bytes_below(uint64_t word) { return __builtin_ctzll(word) / 8; }
ZPY_INLINE int zpy_zero_bytes_above(uint64_t word) { return __builtin_clzll(word) / 8; }
#else
ZPY_INLINE int zpy_zero_bytes_below(uint64_t word) {
  unsigned long bit;
  return _BitScanForward64(&bit, word), (int)bit / 8;
}
ZPY_INLINE int zpy_zero_bytes_above(uint64_t word) {
  unsigned long bit;
  return _BitScanReverse64(&bit, word), 7 - (int)bit / 8;
}
#endif

/* The first from here on that is not 0. A chunk's last tag never is, and a word of padding follows it. */
ZPY_INLINE uint8_t *zpy_next_tag(uint8_t *tag) {
  while (!zpy_eight_tags(tag)) tag += 8;
  return tag + zpy_zero_bytes_below(zpy_eight_tags(tag));
}

/* The tag of the object that `pointer` points into, or NULL where there is none. */
ZPY_API uint8_t *zpy_tag_at(zpy_block *block, const void *pointer);
ZPY_API zpy_object zpy_tagged_object(zpy_block *block, uint8_t *tag);
ZPY_API bool zpy_object_at(zpy_block *block, const void *pointer, zpy_object *object);

/* A stretch of a chunk that a collection has freed. It is filled as a new chunk is. */
typedef struct zpy_hole {
  struct zpy_hole *next;
  uint32_t bytes, offset;
} zpy_hole;

/* Memory that outlives a call: what globals and handles can reach. It is a region that never closes. */
struct zpy_heap {
  zpy_pool pool;
  zpy_region region;
  /* Now, and after the last collection. */
  size_t used_bytes, live_bytes;
  /* The part of the difference that is taken to be alive, since new handles came with it. */
  size_t presumed_bytes;
  /* About the most that has lately been alive. Whoever builds as much again is not interrupted on the way. */
  size_t usual_bytes;
  /* About the most that one collection has lately freed, and the extra room for spare blocks that this earns. */
  size_t turnover_bytes, extra_spare_bytes;
};

/* Less garbage than this is not worth a collection. */
enum { ZPY_LEAST_GARBAGE = 1024 * 1024 };

/* A collection takes time in proportion to what it reads, so it waits until about as much may be garbage. */
ZPY_INLINE bool zpy_has_heap_grown(const zpy_heap *heap, size_t other_bytes) {
  size_t grown = heap->used_bytes - heap->live_bytes - heap->presumed_bytes;
  return grown >= ZPY_LEAST_GARBAGE && grown >= heap->live_bytes + other_bytes && grown >= 2 * heap->usual_bytes;
}

ZPY_INLINE bool zpy_have_regions_grown(const zpy_context *zpy) {
  return zpy->held_bytes > zpy->allowed_bytes + 2 * ZPY_LEAST_GARBAGE;
}

ZPY_INLINE bool zpy_is_on_stack(const zpy_context *zpy, const void *pointer) {
#ifdef ZPY_SANITIZED
  /* To see a use after a return, the sanitizer keeps variables elsewhere. */
  if (__asan_addr_is_in_fake_stack(__asan_get_current_fake_stack(), (void *)pointer, NULL, NULL)) return true;
#endif
  return (uintptr_t)pointer >= zpy->stack_limit && (uintptr_t)pointer < zpy->stack_top;
}

ZPY_INLINE void zpy_forget_bounds(zpy_context *zpy) {
  if (ZPY_LIKELY(!zpy->has_found)) return;
  ZPY_MEMSET(zpy->found, 0, sizeof zpy->found);
  zpy->generation++;
  zpy->has_found = false;
}

/* Keeps a block to use again, if there is room. A pool has a fixed room for those, and `extra` bytes more. */
ZPY_API void zpy_pool_return(zpy_pool *pool, zpy_block *block, size_t extra);
/* Frees the spare blocks for which there is no longer room. */
ZPY_API void zpy_pool_trim(zpy_pool *pool, size_t extra);
/* Frees every block, in use or not. */
ZPY_API void zpy_pool_empty(zpy_pool *pool);
ZPY_API void zpy_release_spare_chunks(zpy_context *zpy);
/* Memory moves between contexts as a list of blocks that are in no tree. Adopting fails if there is no memory. */
ZPY_API void zpy_disown(zpy_pool *pool, zpy_region *region, zpy_block **list);
ZPY_API bool zpy_adopt(zpy_context *zpy, zpy_region *region, zpy_block *list);

#endif
