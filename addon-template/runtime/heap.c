/* What JavaScript holds of the heap, and its collection between calls, when no function holds a pointer. */
#include <stdlib.h>
#include <zippy/collector.h>
#include <zippy/instance.h>

/* Below the second size, garbage is worth reading what is alive only if there is clearly more of it. */
enum { ZPY_LEAST_RELEASE = 64 * 1024, ZPY_LARGE_RELEASE = 16 * 1024 * 1024 };
/* A JavaScript function may hold any amount of V8's memory, so each counts for far more than its own size. */
enum { ZPY_FEWEST_NEW_CALLBACKS = 8, ZPY_CALLBACK_WEIGHT = 4096 };

bool zpy_has_heap_alone(zpy_context *zpy) {
  zpy_instance *instance = zpy->call->instance;
  return zpy != &instance->context || instance->stateful_depth == 1;
}

static void zpy_mark_handles(const zpy_instance *instance, zpy_marker *marker) {
  for (uint32_t slot = 0; slot < instance->handle_slots; slot++)
    zpy_mark_from(marker, &instance->handles[slot].pointer, sizeof(void *));
}

/* JavaScript is told to let go of a function only between calls, so until then all are kept. */
void zpy_mark_host(zpy_context *zpy, zpy_marker *marker) {
  zpy_instance *instance = zpy->call->instance;
  zpy_mark_handles(instance, marker);
  zpy_mark_from(marker, instance->callbacks.bytes, instance->callbacks.length);
  instance->has_kept_callbacks = instance->callbacks.length > 0;
}

static void zpy_forget_callbacks(zpy_call *call) {
  zpy_buffer *list = &call->instance->callbacks;
  zpy_callback **callbacks = (zpy_callback **)(void *)list->bytes;
  size_t kept = 0;
  for (size_t i = 0; i < list->length / sizeof *callbacks; i++) {
    if (*zpy_tag_at(zpy_block_find(call->instance->heap.pool.tree, callbacks[i]), callbacks[i]) & ZPY_MARKED)
      callbacks[kept++] = callbacks[i];
    else call->host->notify(call, ZPY_EVENT_FORGET, callbacks[i]->id, NULL);
  }
  list->length = kept * sizeof *callbacks;
}

static void zpy_collect_between_calls(zpy_call *call) {
  zpy_instance *instance = call->instance;
  zpy_heap *heap = &instance->heap;
  ZPY_MUST_NOT_BE_TORN();
  zpy_marker marker;
  zpy_start_marking(&marker, NULL, heap->pool.tree);
  zpy_condemn(&heap->region);
  zpy_mark_from(&marker, instance->context.globals, instance->context.globals_bytes);
  zpy_mark_pinned(&marker, &heap->region);
  instance->global_bytes = marker.marked_bytes;
  zpy_mark_handles(instance, &marker);
  /* The reply of a background call, which JavaScript has yet to read, may name any callback. */
  if (instance->background_calls) zpy_mark_from(&marker, instance->callbacks.bytes, instance->callbacks.length);
  free(marker.pending);
  if (!marker.has_failed) zpy_forget_callbacks(call);
  zpy_sweep_heap(&instance->context, &marker);
  instance->released_bytes = instance->new_callbacks = 0;
  instance->has_kept_callbacks = false;
}

void zpy_consider_collecting(zpy_call *call) {
  zpy_instance *instance = call->instance;
  size_t used = instance->heap.used_bytes;
  size_t roots = instance->context.globals_bytes + instance->handle_slots * sizeof(zpy_handle);
  size_t unreached = used > instance->global_bytes ? used - instance->global_bytes : 0;
  size_t released = instance->released_bytes && !instance->handle_count ? unreached : instance->released_bytes;
  bool has_callbacks = instance->new_callbacks >= ZPY_FEWEST_NEW_CALLBACKS &&
                       instance->new_callbacks >= (used + roots) / ZPY_CALLBACK_WEIGHT;
  bool has_released = released >= ZPY_LEAST_RELEASE && released >= (used + roots) / 4 &&
                      (released >= ZPY_LARGE_RELEASE || used < ZPY_LEAST_GARBAGE || released >= used / 5 * 3);
  if (zpy_has_heap_grown(&instance->heap, roots) || has_callbacks || instance->has_kept_callbacks || has_released)
    zpy_collect_between_calls(call);
}
