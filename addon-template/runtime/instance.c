#include <stdlib.h>
#include <string.h>
#include <zippy/instance.h>

bool zpy_buffer_append(zpy_buffer *buffer, const void *bytes, size_t length) {
  if (length > buffer->capacity - buffer->length) {
    size_t capacity = 2 * (buffer->length + length);
    char *grown = capacity > length ? realloc(buffer->bytes, capacity) : NULL;
    if (!grown) return false;
    buffer->bytes = grown;
    buffer->capacity = capacity;
  }
  if (length) memcpy(buffer->bytes + buffer->length, bytes, length);
  buffer->length += length;
  return true;
}

zpy_instance *zpy_instance_new(bool captures_output) {
  zpy_instance *instance = calloc(1, sizeof *instance);
  if (!instance) return NULL;
  instance->current = &zpy_current;
  instance->captures_output = captures_output;
  instance->lock = zpy_lock_new();
  instance->context.heap = &instance->heap;
  instance->context.pool.frees_large_at_once = instance->heap.pool.frees_large_at_once = zpy_this_module.is_reloaded;
  instance->context.globals_bytes = zpy_this_module.globals_bytes;
  instance->context.globals = calloc(1, zpy_this_module.globals_bytes + 1);
  if (!instance->lock || !instance->context.globals) {
    zpy_instance_delete(instance);
    return NULL;
  }
  zpy_latest_globals = instance->context.globals;
  zpy_measure_stack(&instance->context);
  return instance;
}

void zpy_instance_delete(zpy_instance *instance) {
  zpy_release_spare_chunks(&instance->context);
  zpy_pool_empty(&instance->heap.pool);
  zpy_lock_delete(instance->lock);
  free(instance->context.globals);
  free(instance->handles);
  free(instance->callbacks.bytes);
  free(instance->output.bytes);
  free(instance);
}

size_t zpy_instance_bytes(const zpy_instance *instance) { return instance->reported_bytes; }

bool zpy_instance_is_running(const zpy_instance *instance) {
  return *(zpy_call *const volatile *)&instance->context.call || *(const volatile int *)&instance->stateful_depth;
}

void zpy_instance_count_background(zpy_instance *instance, int change) {
  instance->background_calls += change;
  /* A callback that runs the microtasks may start a background call in the middle of another call. */
  zpy_exclude_background(instance, NULL);
}

bool zpy_take_turn(zpy_instance *instance, zpy_call *call) {
  zpy_lock_take(instance->lock);
  while (instance->is_turn_taken && !zpy_must_stop(call)) zpy_lock_wait(instance->lock, ZPY_WAIT_SLICE);
  bool is_ours = !instance->is_turn_taken;
  instance->is_turn_taken = true;
  zpy_lock_give(instance->lock);
  return is_ours;
}

void zpy_give_turn(zpy_instance *instance) {
  zpy_lock_take(instance->lock);
  instance->is_turn_taken = false;
  zpy_lock_wake_all(instance->lock);
  zpy_lock_give(instance->lock);
}

#ifdef __wasm__
void zpy_instance_save(const zpy_instance *instance, zpy_checkpoint *checkpoint) {
  const zpy_context *zpy = &instance->context;
  *checkpoint = (zpy_checkpoint){zpy_current,  zpy->call,        zpy->regions,
                                 zpy->handler, zpy->frames,      zpy->borrowed,
                                 zpy->unwind,  zpy->stack_limit, instance->stateful_depth};
}

/* The torn call's frames are still there, since nothing has moved the stack pointer back. */
void zpy_instance_restore(zpy_instance *instance, const zpy_checkpoint *checkpoint) {
  zpy_context *zpy = &instance->context;
  while (zpy->regions != checkpoint->regions) zpy_close(zpy, zpy->regions);
  zpy_current = checkpoint->current;
  zpy->call = checkpoint->call;
  zpy->handler = checkpoint->handler;
  zpy->frames = checkpoint->frames;
  zpy->borrowed = checkpoint->borrowed;
  zpy->unwind = checkpoint->unwind;
  zpy->stack_limit = checkpoint->stack_limit;
  zpy->passed = NULL;
  instance->stateful_depth = checkpoint->stateful_depth;
  instance->first_handle = 0;
}
#endif
