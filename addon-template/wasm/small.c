/*
 * Takes the place of all the runtime but its faults, in a module that only computes with numbers and flat structs.
 * With no allocator and no collector, such a module is a tenth of the size.
 */
#include <string.h>
#include <zippy/call.h>

bool zpy_host_try(void (*run)(zpy_call *), zpy_call *call);
ZPY_NORETURN void zpy_host_throw(void);

static zpy_context zpy_only_context;
static _Alignas(8) uint8_t zpy_only_wire[8192];

static void *zpy_resize_wire(ZPY_UNUSED void *wire, size_t bytes) {
  return bytes <= sizeof zpy_only_wire ? zpy_only_wire : NULL;
}
#define ZPY_RESIZE_WIRE zpy_resize_wire

static void zpy_give_part(zpy_call *call, size_t at, const char *text, size_t length) {
  length = length < sizeof zpy_only_wire / 4 ? length : sizeof zpy_only_wire / 4;
  memcpy(call->wire + call->used, text, length);
  zpy_set_word(call, at, call->used);
  zpy_set_word(call, at + 4, length);
  call->used += length;
}

/* The fault goes on the wire as `calls.c` puts it. */
static void zpy_unwind(zpy_context *zpy, const zpy_fault_report *report) {
  zpy_call *call = zpy->call;
  const char *at = report->at ? report->at : zpy_export_of(call)->at;
  call->used = ZPY_SLOTS + 24;
  zpy_set_word(call, ZPY_SLOTS, report->code);
  zpy_set_word(call, ZPY_SLOTS + 4, (uint32_t)report->exit_code);
  zpy_give_part(call, ZPY_SLOTS + 8, at, strlen(at));
  zpy_give_part(call, ZPY_SLOTS + 16, report->message, report->length);
  zpy_host_throw();
}

zpy_instance *zpy_instance_new(ZPY_UNUSED bool captures_output) {
  zpy_current = &zpy_only_context;
  zpy_current->unwind = zpy_unwind;
  zpy_measure_stack(zpy_current);
  return (zpy_instance *)zpy_current;
}

bool zpy_run_guarded(zpy_call *call, const zpy_export *entry) {
  call->context = zpy_current;
  zpy_current->call = call;
  return zpy_host_try(entry->run, call);
}

void zpy_release_handle(ZPY_UNUSED zpy_call *call) {}
size_t zpy_instance_bytes(ZPY_UNUSED const zpy_instance *instance) { return 0; }

/* With no callbacks, no call lies within another. */
void zpy_instance_save(ZPY_UNUSED const zpy_instance *instance, ZPY_UNUSED zpy_checkpoint *checkpoint) {}
void zpy_instance_restore(ZPY_UNUSED zpy_instance *instance, ZPY_UNUSED const zpy_checkpoint *checkpoint) {
  zpy_only_context.handler = NULL;
}
