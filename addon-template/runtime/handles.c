/* What JavaScript holds of ours, and what we hold of JavaScript's. Both are known to the other side by number. */
#include <stdlib.h>
#include <zippy/instance.h>

void *zpy_take_handle(zpy_call *call, size_t at) {
  int32_t word = ZPY_SLOT(int32_t, call, at);
  if (word <= 0) return word ? zpy_copy_at(call, (uint32_t)~word).data : NULL;
  zpy_instance *instance = call->instance;
  if (!instance->first_handle) instance->first_handle = (uint32_t)word;
  return instance->handles[word - 1].pointer;
}

/* How much the heap has grown since it was last weighed. A collection may have shrunk it. */
static size_t zpy_weigh(zpy_instance *instance) {
  size_t before = instance->weighed_bytes, now = instance->weighed_bytes = instance->heap.used_bytes;
  return now > before ? now - before : 0;
}

void zpy_weigh_call(zpy_instance *instance) {
  zpy_handle *handle = &instance->handles[instance->first_handle - 1];
  /* A callback may have released it. */
  size_t weight = zpy_weigh(instance);
  if (handle->pointer) handle->weight += weight;
  instance->first_handle = 0;
}

static uint32_t zpy_free_handle(zpy_instance *instance) {
  uint32_t id = instance->free_handle;
  if (id) {
    instance->free_handle = (uint32_t)instance->handles[id - 1].weight;
    return id;
  }
  if (instance->handle_slots == instance->handle_capacity) {
    uint32_t capacity = instance->handle_capacity ? 2 * instance->handle_capacity : 64;
    zpy_handle *grown =
        capacity <= INT32_MAX / sizeof *grown ? realloc(instance->handles, capacity * sizeof *grown) : NULL;
    if (!grown) zpy_fault(ZPY_OUT_OF_MEMORY, NULL, "out of memory: too many handles");
    instance->handles = grown;
    instance->handle_capacity = capacity;
  }
  return ++instance->handle_slots;
}

/* `releases.js` says what is done for a handle that comes with this much. */
enum { ZPY_HEAVY_BYTES = 128 * 1024 };

/* Releasing the handle brings on a collection of its own. A third still counts, in case it was garbage all along. */
static void zpy_presume_alive(zpy_heap *heap, size_t weight) {
  size_t unknown = heap->used_bytes - heap->live_bytes - heap->presumed_bytes;
  heap->presumed_bytes += (weight < unknown ? weight : unknown) / 3 * 2;
}

/* Its slot holds its number, whether it is heavy, and its address. */
void zpy_give_handle(zpy_call *call, size_t at, void *pointer, int32_t type) {
  zpy_instance *instance = call->instance;
  if (zpy_give_original(call, at, pointer, 1, type)) return;
  uint32_t id = pointer ? zpy_free_handle(instance) : 0;
  zpy_set_word(call, at, id);
  if (!id) return;
  /* By its address JavaScript knows an object that it meets again. Any tag in the top bits would not fit. */
  ZPY_SLOT(double, call, at + 8) = (double)(int64_t)((uint64_t)(uintptr_t)pointer << 11 >> 11);
  size_t weight = zpy_weigh(instance);
  instance->handles[id - 1] = (zpy_handle){pointer, weight};
  zpy_set_word(call, at + 4, weight >= ZPY_HEAVY_BYTES);
  if (weight >= ZPY_HEAVY_BYTES) zpy_presume_alive(&instance->heap, weight);
  instance->handle_count++;
}

/* An export of every module that has handles. It is given a count and that many, and none gives the collector a turn.
 */
void zpy_release_handle(zpy_call *call) {
  zpy_instance *instance = call->instance;
  for (size_t k = 1, count = zpy_word(call, ZPY_SLOTS); k <= count; k++) {
    uint32_t id = zpy_word(call, ZPY_SLOTS + 8 * k);
    instance->released_bytes += instance->handles[id - 1].weight + 1;
    instance->handles[id - 1] = (zpy_handle){NULL, instance->free_handle};
    instance->free_handle = id;
    instance->handle_count--;
  }
}

/* The slot's first word is a handle to one of our own functions, or else its second is a JavaScript function's number.
 */
void *zpy_take_callback(zpy_call *call, size_t at, zpy_code code) {
  uint32_t id = zpy_word(call, at + 4);
  if (!id) return zpy_take_handle(call, at);
  bool is_kept = call->into == &call->context->lasting;
  zpy_callback *callback = zpy_alloc(call->context, call->into, sizeof *callback, false, NULL);
  if (is_kept) call->instance->new_callbacks++;
  *callback = (zpy_callback){code, id};
  if (is_kept && !zpy_buffer_append(&call->instance->callbacks, &callback, sizeof callback))
    zpy_fault(ZPY_OUT_OF_MEMORY, NULL, "out of memory");
  return ZPY_CLOSURE(void *, callback);
}

/* A JavaScript function that is on its way back is given as itself. */
void zpy_give_function(zpy_call *call, size_t at, void *function, zpy_code callback_code, int32_t type) {
  const zpy_callback *callback = ZPY_IS_CLOSURE(function) ? ZPY_CAPTURES(function) : NULL;
  bool is_callback = callback && callback->code == callback_code;
  if (!is_callback) zpy_give_handle(call, at, function, type);
  zpy_set_word(call, at + 4, is_callback ? callback->id : 0);
}

zpy_call *zpy_callback_caller(zpy_context *zpy, zpy_location at) {
  if (!zpy->call || !zpy->call->host->notify)
    zpy_fault(ZPY_ERROR, at, "a JavaScript function cannot be called off its own thread");
  return zpy->call;
}

/* The wire has the number by which JavaScript knows the value, and its message. Reporting a fault overwrites both. */
static ZPY_NOINLINE ZPY_NORETURN void zpy_fault_thrown(zpy_call *call, zpy_location at) {
  char message[3000];
  size_t length = zpy_word(call, ZPY_SLOTS + 12) < sizeof message ? zpy_word(call, ZPY_SLOTS + 12) : sizeof message;
  zpy_copy(message, call->wire + zpy_word(call, ZPY_SLOTS + 8), length);
  zpy_raise(&(zpy_fault_report){ZPY_THROWN, (int32_t)zpy_word(call, ZPY_SLOTS), at, message, length});
}

void zpy_run_callback(zpy_call *call, const void *callback, zpy_location at) {
  zpy_flush_output(call);
  zpy_fault_code code =
      (zpy_fault_code)call->host->notify(call, ZPY_EVENT_CALL, ((const zpy_callback *)callback)->id, NULL);
  if (code == ZPY_STACK_OVERFLOW) zpy_fault_stack(at);
  if (code == ZPY_THROWN) zpy_fault_thrown(call, at);
  if (!code) return;
  /* The copies may point into that buffer. */
  call->copy_count = 0;
  zpy_fault(code, at, "a callback detached or shrank a buffer that is in use");
}
