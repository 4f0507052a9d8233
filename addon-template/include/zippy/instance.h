/* The runtime's inside, where it has a host: one load of a module, and the calls into it. */
#ifndef ZPY_INSTANCE_H
#define ZPY_INSTANCE_H

#include <zippy/addon.h>
#include <zippy/blocks.h>
#include <zippy/locks.h>

/* A handle's slot holds its pointer or, while it is free, the next free slot in `weight`. */
typedef struct {
  void *pointer;
  /* What the calls that made it, or were given it, allocated: a guess at what releasing it frees. */
  size_t weight;
} zpy_handle;

/* A closure that calls a JavaScript function. */
typedef struct {
  zpy_code code;
  uint32_t id;
} zpy_callback;

typedef struct {
  char *bytes;
  size_t length, capacity;
} zpy_buffer;

struct zpy_instance {
  /* The JavaScript thread's. */
  zpy_context context;
  /* Where that thread has its `zpy_current`, which a shared library must otherwise ask for on every call. */
  zpy_context **current;
  zpy_heap heap;
  /* The lock guards only this, so that a thread which waits for its turn can be stopped. */
  bool is_turn_taken;
  zpy_lock *lock;
  int background_calls;
  bool holds_lock;
  /* How many stateful calls the JavaScript thread is inside. Only the outermost may collect the heap. */
  int stateful_depth;

  zpy_handle *handles;
  uint32_t handle_slots, handle_capacity, handle_count, free_handle;
  /* Pointers to the callbacks on the heap, whose functions JavaScript holds until they are collected. */
  zpy_buffer callbacks;
  /* How many of them have come since the last collection. */
  size_t new_callbacks;
  /* Whether a collection during a call has kept them all, so that another must follow it. */
  bool has_kept_callbacks;
  /* What globals reached at the last collection between calls, and the weight released since. */
  size_t global_bytes, released_bytes;
  /* The heap's size when the running stateful call began, or last made a handle. */
  size_t weighed_bytes;
  /* The first handle that the running stateful call was given. */
  uint32_t first_handle;
  /* The heap's size when the JavaScript thread last held it. */
  size_t reported_bytes;

  /* A worker's console does not write to the process's own output, so there ours must not either. */
  bool captures_output;
  zpy_buffer output;
};

bool zpy_buffer_append(zpy_buffer *buffer, const void *bytes, size_t length);

/* Puts `count` things of `size` bytes on the wire as they are. Their slot holds where they start, and the count. */
void zpy_give_bytes(zpy_call *call, size_t at, const void *bytes, uint64_t count, size_t size);

/* Takes a whole array of `char[]` or of `char16[]`, as views of one block. */
void zpy_take_texts(zpy_call *call, size_t start, zpy_array *texts, int32_t count, size_t unit);
void zpy_give_texts(zpy_call *call, size_t start, const zpy_array *texts, int32_t count, size_t unit);

/* Waits until no other thread is in a stateful call. Gives false if `call`, which may be NULL, is stopped first. */
bool zpy_take_turn(zpy_instance *instance, zpy_call *call);
void zpy_give_turn(zpy_instance *instance);

/* Gives the JavaScript thread the turn, if it is in a stateful call and another could run beside it. */
ZPY_INLINE bool zpy_exclude_background(zpy_instance *instance, zpy_call *call) {
  if (!instance->background_calls || !instance->stateful_depth || instance->holds_lock) return true;
  return instance->holds_lock = zpy_take_turn(instance, call);
}

/* Puts down to a handle what the call that has just ended allocated. */
void zpy_weigh_call(zpy_instance *instance);

/* Collects if enough may be garbage. */
void zpy_consider_collecting(zpy_call *call);

/* Hands what has been printed to the host, so that it comes before whatever JavaScript prints next. */
void zpy_flush_output(zpy_call *call);

/* The globals of the latest load, for a callback on a thread that C code started. */
extern void *zpy_latest_globals;

#endif
