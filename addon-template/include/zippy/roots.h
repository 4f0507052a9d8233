/*
 * Collecting during a call. Only a loop or a recursion that may leave garbage starts a collection, and each function
 * that can be running then keeps a copy of its pointers in a frame. No stack is scanned, since WebAssembly's cannot be.
 */
#ifndef ZPY_ROOTS_H
#define ZPY_ROOTS_H

#include <zippy/memory.h>

/* Ends the chain of frames. Where the chain does not reach one, there is code with no frame, and no collection. */
typedef struct {
  zpy_frame frame;
  /* The region that was innermost before. It holds the arguments, and only those opened later are collected. */
  zpy_region *regions;
  bool may_collect_heap;
} zpy_base_frame;

ZPY_API void zpy_collect(zpy_context *zpy);

ZPY_INLINE void zpy_allow_collections(zpy_context *zpy, zpy_base_frame *base, bool may_collect_heap) {
  *base = (zpy_base_frame){{zpy->frames, 0}, zpy->regions, may_collect_heap};
  zpy->frames = &base->frame;
}

ZPY_INLINE void zpy_link(zpy_context *zpy, zpy_frame *frame, size_t bytes) {
  *frame = (zpy_frame){zpy->frames, bytes};
  zpy->frames = frame;
}

ZPY_INLINE void zpy_unlink(zpy_context *zpy, zpy_frame *frame) { zpy->frames = frame->outer; }

/* Compiled with ZPY_COLLECTS_ALWAYS, a program collects at every chance, which shows up a missing root. */
ZPY_INLINE void zpy_safepoint(zpy_context *zpy) {
#ifndef ZPY_COLLECTS_ALWAYS
  if (ZPY_UNLIKELY(zpy->is_collection_due))
#endif
    zpy_collect(zpy);
}

static inline ZPY_UNUSED void zpy_resume_collections(zpy_frame *const *frames) { zpy_here()->frames = *frames; }

ZPY_INLINE zpy_frame *zpy_pause_collections(void) {
  zpy_context *zpy = zpy_here();
  zpy_frame *frames = zpy->frames;
  zpy->frames = NULL;
  return frames;
}

/* Until the end of the block, in which C may hold pointers and call back. */
#define ZPY_PAUSE_COLLECTIONS \
  ZPY_UNUSED __attribute__((cleanup(zpy_resume_collections))) zpy_frame *zpy_paused = zpy_pause_collections()

#endif
