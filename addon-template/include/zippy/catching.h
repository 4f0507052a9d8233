/* `try` and `defer`. Only a program that has one includes this, and a fault finds it through the context. */
#ifndef ZPY_CATCHING_H
#define ZPY_CATCHING_H

#include <stdlib.h>
#include <zippy/jumps.h>

/* What a guarded function may need from its caller, besides its own arguments. */
typedef struct {
  zpy_context *zpy;
  uintptr_t zpy_stack;
  zpy_region *zpy_arguments;
  zpy_location zpy_at;
} zpy_caller;

/* In WebAssembly a `try` passes through JavaScript, whose frames a recursion must be charged for. */
#ifdef __wasm__
enum { ZPY_TRY_COST = 512 };
#else
enum { ZPY_TRY_COST = 0 };
#endif

enum { ZPY_FAULTED = -1 };

typedef struct zpy_handler {
  /* The context, as it was when the `try` began. */
  struct zpy_handler *outer;
  zpy_region *regions;
  zpy_frame *frames;
  /* A callback may call the module again. A fault in that call must not jump over JavaScript's frames. */
  struct zpy_call *call;
#ifdef __wasm__
  int32_t (*run)(void *), outcome;
  void *arguments;
#endif
  zpy_jump jump;
} zpy_handler;

/* A fault's report, copied out of the frames and regions that are left. `text` is the file, and then the message. */
typedef struct zpy_caught {
  zpy_fault_code code;
  int32_t exit_code, line, file_length, message_length;
  const char *text;
} zpy_caught;

static const zpy_caught zpy_no_room_to_catch = {ZPY_OUT_OF_MEMORY, 0, 0, 0, 13, "out of memory"};

static ZPY_UNUSED void zpy_forget_caught(zpy_context *zpy) {
  if (zpy->caught && zpy->caught->text == (const char *)(zpy->caught + 1)) free((void *)(uintptr_t)zpy->caught);
  zpy->caught = NULL;
}

static ZPY_UNUSED const zpy_caught *zpy_copy_report(const zpy_fault_report *report) {
  const char *at = report->at ? report->at : "";
  size_t file_length = 0;
  uint32_t line = 0;
  for (size_t i = 0; at[i]; i++) {
    if (at[i] == ':') file_length = i;
    line = at[i] == ':' ? 0 : line * 10 + (uint32_t)(at[i] - '0');
  }
  zpy_caught *caught = (zpy_caught *)malloc(sizeof *caught + file_length + report->length);
  if (!caught) return &zpy_no_room_to_catch;
  char *text = (char *)(caught + 1);
  zpy_copy(text, at, file_length);
  zpy_copy(text + file_length, report->message, report->length);
  *caught =
      (zpy_caught){report->code, report->exit_code, (int32_t)line, (int32_t)file_length, (int32_t)report->length, text};
  return caught;
}

/* Cuts every chain in the context back to where it stood when the `try` began. Doing so twice is harmless. */
static ZPY_UNUSED void zpy_cut_back(zpy_context *zpy, const zpy_handler *handler) {
  while (zpy->regions != handler->regions) zpy_close(zpy, zpy->regions);
  zpy->frames = handler->frames;
  zpy->passed = NULL;
}

/* Every fault goes to the innermost `try` or `defer`, whose own code raises again what it does not take. */
static ZPY_UNUSED ZPY_NOINLINE void zpy_offer(zpy_context *zpy, const zpy_fault_report *report) {
  zpy_handler *handler = zpy->handler;
  if (handler->call != zpy->call) return;
  zpy_forget_caught(zpy);
  zpy->caught = zpy_copy_report(report);
  zpy_cut_back(zpy, handler);
  ZPY_JUMP(handler->jump);
}

#ifdef __wasm__
static ZPY_UNUSED void zpy_run_handled(struct zpy_call *given) {
  zpy_handler *handler = (zpy_handler *)(void *)given;
  handler->outcome = handler->run(handler->arguments);
}
#endif

/* Gives what `run` returns, or `ZPY_FAULTED`. Nothing that is read after the jump is changed before it. */
static ZPY_UNUSED ZPY_NOINLINE int32_t zpy_try(zpy_context *zpy, int32_t (*run)(void *), void *arguments) {
  zpy_handler handler;
  handler.outer = zpy->handler;
  handler.regions = zpy->regions;
  handler.frames = zpy->frames;
  handler.call = zpy->call;
  zpy->handler = &handler;
  zpy->offer = zpy_offer;
#ifdef __wasm__
  handler.run = run;
  handler.arguments = arguments;
  handler.outcome = ZPY_FAULTED;
  /* Where the engine's own stack is full, the fault may have been meant for a `try` further in that could not run. */
  if (zpy_host_try(zpy_run_handled, (struct zpy_call *)(void *)&handler)) zpy_cut_back(zpy, &handler);
  int32_t outcome = handler.outcome;
#else
  if (ZPY_LANDED(handler.jump)) {
    zpy->handler = handler.outer;
    return ZPY_FAULTED;
  }
  int32_t outcome = run(arguments);
#endif
  zpy->handler = handler.outer;
  return outcome;
}

#endif
