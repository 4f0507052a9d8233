/* Runs a call that can fault: it takes the lock if it must, catches the fault, and frees what the call held. */
#include <stdlib.h>
#include <string.h>
#include <zippy/cleanup.h>
#include <zippy/instance.h>
#include <zippy/jumps.h>

typedef struct {
  zpy_closer close;
  int64_t resource;
} zpy_cleanup;

typedef struct zpy_guard {
  zpy_jump jump;
  zpy_region scratch;
  zpy_buffer cleanups;
  /* The start of the scratch region, so that a call with a few short values needs no chunk. */
  _Alignas(ZPY_ALIGNMENT) char room[1024];
  uint8_t room_tags[1024 / ZPY_ALIGNMENT];
} zpy_guard;

static zpy_buffer *zpy_cleanups(void) {
  return zpy_current && zpy_current->call ? &zpy_current->call->guard->cleanups : NULL;
}

void zpy_close_on_fault(zpy_closer close, int64_t resource) {
  zpy_cleanup cleanup = {close, resource};
  zpy_buffer *list = zpy_cleanups();
  if (!list || zpy_buffer_append(list, &cleanup, sizeof cleanup)) return;
  close(resource);
  zpy_fault(ZPY_OUT_OF_MEMORY, NULL, "out of memory");
}

void zpy_closed(zpy_closer close, int64_t resource) {
  zpy_buffer *list = zpy_cleanups();
  zpy_cleanup *cleanups = list ? (zpy_cleanup *)(void *)list->bytes : NULL;
  for (size_t count = list ? list->length / sizeof *cleanups : 0, i = count; i-- > 0;) {
    if (cleanups[i].close != close || cleanups[i].resource != resource) continue;
    cleanups[i] = cleanups[count - 1];
    list->length -= sizeof *cleanups;
    return;
  }
}

/* Writes the fault while all that it refers to is still alive: code, exit code, location, message. */
static void zpy_give_fault(zpy_call *call, const zpy_fault_report *report) {
  enum { LONGEST_MESSAGE = 1024 * 1024 };
  zpy_begin(call, ZPY_SLOTS + 24);
  zpy_set_word(call, ZPY_SLOTS, report->code);
  zpy_set_word(call, ZPY_SLOTS + 4, (uint32_t)report->exit_code);
  zpy_location at = report->at ? report->at : call->at;
  zpy_give_bytes(call, ZPY_SLOTS + 8, at, strlen(at), 1);
  zpy_give_bytes(call, ZPY_SLOTS + 16, report->message,
                 report->length < LONGEST_MESSAGE ? report->length : LONGEST_MESSAGE, 1);
}

static void zpy_unwind(zpy_context *zpy, const zpy_fault_report *report);

/* Copying back may use a little of the stack's reserve, since the fault may be that the stack is full. */
enum { ZPY_STACK_FOR_COPIES = 16 * 1024 };

static ZPY_NOINLINE void zpy_leave(zpy_context *zpy, ZPY_UNUSED const zpy_fault_report *report) {
  zpy_guard *guard = zpy->call->guard;
  zpy->stack_limit += ZPY_STACK_FOR_COPIES;
  zpy->unwind = zpy_unwind;
  while (guard->cleanups.length) {
    zpy_cleanup cleanup;
    guard->cleanups.length -= sizeof cleanup;
    memcpy(&cleanup, guard->cleanups.bytes + guard->cleanups.length, sizeof cleanup);
    cleanup.close(cleanup.resource);
  }
  while (zpy->regions != &guard->scratch) zpy_close(zpy, zpy->regions);
  zpy->passed = NULL;
  ZPY_JUMP(guard->jump);
}

/* What was written before the fault is copied back. If that faults too, it is the first fault that is thrown. */
static ZPY_NOINLINE void zpy_unwind(zpy_context *zpy, const zpy_fault_report *report) {
  zpy->frames = NULL;
  zpy_give_fault(zpy->call, report);
  zpy->stack_limit -= ZPY_STACK_FOR_COPIES;
  zpy->unwind = zpy_leave;
  zpy_give_copies(zpy->call);
  zpy_leave(zpy, report);
}

#ifdef __wasm__
static void zpy_overflow(ZPY_UNUSED zpy_call *call) { zpy_fault_stack(NULL); }
#endif

static ZPY_NOINLINE bool zpy_catch(zpy_call *call, const zpy_export *entry) {
#ifdef __wasm__
  zpy_context *zpy = call->context;
  struct zpy_handler *outer = zpy->handler;
  bool has_faulted = zpy_host_try(entry->run, call);
  if (zpy->handler == outer) return has_faulted;
  /* The engine's own stack ran out on the way into a `try`, so the fault was offered to a handler that is gone. */
  zpy->handler = outer;
  return zpy_host_try(zpy_overflow, call);
#else
  if (ZPY_LANDED(call->guard->jump)) return true;
  entry->run(call);
  return false;
#endif
}

ZPY_INLINE bool zpy_run_on(zpy_context *zpy, zpy_call *call, const zpy_export *entry) {
  zpy_context **current = ZPY_LIKELY(zpy == &call->instance->context) ? call->instance->current : &zpy_current;
  zpy_context *outer_context = *current;
  zpy_call *outer_call = zpy->call;
  zpy_guard guard;
  guard.cleanups = (zpy_buffer){NULL, 0, 0};
  zpy_frame *outer_frames = zpy->frames;
  struct zpy_borrowed *outer_borrowed = zpy->borrowed;
  zpy->frames = NULL;
  zpy_open_pinned(zpy, &guard.scratch);
#ifndef ZPY_SANITIZED
  guard.scratch.cursor = guard.room;
  guard.scratch.end = guard.room + sizeof guard.room;
  guard.scratch.tags = (uintptr_t)guard.room_tags - (uintptr_t)guard.room / ZPY_ALIGNMENT;
#endif
  call->context = *current = zpy;
  call->guard = &guard;
  call->at = entry->at;
  call->scratch = call->into = &guard.scratch;
  call->copy_count = 0;
  call->is_giving_copies = call->is_returning_text = call->is_traced = false;
  zpy->call = call;
  zpy->unwind = zpy_unwind;

  bool has_faulted = zpy_catch(call, entry);

  if (ZPY_UNLIKELY(entry->flags & ZPY_PRINTS)) zpy_flush_output(call);
  if (ZPY_UNLIKELY(guard.cleanups.bytes)) free(guard.cleanups.bytes);
  zpy_close(zpy, &guard.scratch);
  zpy->frames = outer_frames;
  zpy->borrowed = outer_borrowed;
  /* Before the next call, another thread may collect the heap, or be given the addresses that were freed. */
  zpy_forget_bounds(zpy);
  if (ZPY_UNLIKELY(zpy->has_released)) memset(zpy->released, zpy->has_released = false, sizeof zpy->released);
  zpy->call = outer_call;
  *current = outer_context;
  return has_faulted;
}

static void zpy_refuse(ZPY_UNUSED zpy_call *call) { zpy_fault_interrupted(NULL); }

/* Faults in the place of a call that was stopped while it waited for its turn. */
static ZPY_NOINLINE bool zpy_run_refused(zpy_context *zpy, zpy_call *call, const zpy_export *entry) {
  return zpy_run_on(zpy, call, &(zpy_export){zpy_refuse, ZPY_GUARDED, entry->at});
}

static ZPY_NOINLINE bool zpy_run_stateful(zpy_call *call, const zpy_export *entry) {
  zpy_instance *instance = call->instance;
  instance->stateful_depth++;
  if (!zpy_exclude_background(instance, call)) {
    instance->stateful_depth--;
    return zpy_run_refused(&instance->context, call, entry);
  }
  instance->weighed_bytes = instance->heap.used_bytes;
  bool has_faulted = zpy_run_on(&instance->context, call, entry);
  if (instance->first_handle) zpy_weigh_call(instance);
  if (--instance->stateful_depth == 0 && instance->heap.pool.tree) zpy_consider_collecting(call);
  instance->reported_bytes = instance->heap.used_bytes;
  if (instance->holds_lock && instance->stateful_depth == 0) {
    instance->holds_lock = false;
    zpy_give_turn(instance);
  }
  return has_faulted;
}

bool zpy_run_guarded(zpy_call *call, const zpy_export *entry) {
  return entry->flags & ZPY_STATEFUL ? zpy_run_stateful(call, entry)
                                     : zpy_run_on(&call->instance->context, call, entry);
}

bool zpy_run_in_background(zpy_call *call) {
  zpy_instance *instance = call->instance;
  const zpy_export *entry = zpy_export_of(call);
  bool is_stateful = entry->flags & ZPY_STATEFUL;
  zpy_context context = {.globals = instance->context.globals, .globals_bytes = instance->context.globals_bytes};
  zpy_measure_stack(&context);
  call->used = ZPY_SLOTS;
  if (is_stateful) {
    if (!zpy_take_turn(instance, call)) return zpy_run_refused(&context, call, entry);
    context.heap = &instance->heap;
    instance->weighed_bytes = instance->heap.used_bytes;
  }
  bool has_faulted = zpy_run_on(&context, call, entry);
  if (is_stateful && instance->first_handle) zpy_weigh_call(instance);
  if (is_stateful) zpy_give_turn(instance);
  zpy_release_spare_chunks(&context);
  return has_faulted;
}
