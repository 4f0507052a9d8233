/* The runtime's inside: the steps of a collection, which a host adds its own roots to. */
#ifndef ZPY_COLLECTOR_H
#define ZPY_COLLECTOR_H

#include <zippy/blocks.h>
#include <zippy/roots.h>

/* A collection that ended half-way would leave stale marks. */
#ifdef __wasm__
#include <zippy/call.h>
#define ZPY_MUST_NOT_BE_TORN() zpy_need_engine_stack()
#else
#define ZPY_MUST_NOT_BE_TORN() ((void)0)
#endif

typedef struct {
  const char *start;
  size_t bytes;
} zpy_extent;

enum { ZPY_RECENT_BLOCKS = 128, ZPY_RECENT_STRETCH = 16384 };

typedef struct {
  /* The trees to look in. Either is NULL if nothing there is collected. */
  zpy_block *chunks, *heap;
  /* The addresses that they span. Most words that are not pointers lie outside them. */
  uintptr_t lowest, span;
  /* Where earlier pointers led, by their stretch of addresses. */
  zpy_block *recent[ZPY_RECENT_BLOCKS];
  zpy_extent *pending;
  size_t pending_count, pending_room;
  size_t marked_bytes, read_bytes;
  /* It ran out of memory, so everything is kept. */
  bool has_failed;
} zpy_marker;

ZPY_API void zpy_start_marking(zpy_marker *marker, zpy_block *chunks, zpy_block *heap);
/* Starts a collection of a region's objects. */
ZPY_API void zpy_condemn(zpy_region *region);
/* Marks all that these bytes lead to. */
ZPY_API void zpy_mark_from(zpy_marker *marker, const void *start, size_t bytes);
ZPY_API void zpy_mark_pinned(zpy_marker *marker, const zpy_region *region);
ZPY_API void zpy_sweep_heap(zpy_context *zpy, const zpy_marker *marker);

#ifdef ZPY_STANDALONE
ZPY_INLINE bool zpy_has_heap_alone(ZPY_UNUSED zpy_context *zpy) { return true; }
ZPY_INLINE void zpy_mark_host(ZPY_UNUSED zpy_context *zpy, ZPY_UNUSED zpy_marker *marker) {}
#else
/* Whether no call further out, whose frames are hidden, may hold pointers into the heap. */
bool zpy_has_heap_alone(zpy_context *zpy);
/* Marks what JavaScript holds. */
void zpy_mark_host(zpy_context *zpy, zpy_marker *marker);
#endif

#endif
