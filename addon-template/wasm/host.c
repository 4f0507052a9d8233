/* The WebAssembly side of the host. `wasm.js` is the other, and copies the wire and the typed arrays in and out. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <zippy/call.h>
#include <zippy/interrupts.h>

#define IMPORT(name) __attribute__((import_module("zippy"), import_name(name)))
#define EXPORT(name) __attribute__((export_name(name)))

/* WebAssembly has no `longjmp`, so a fault leaves by a JavaScript exception. */
IMPORT("try") bool try_in_javascript(void (*run)(zpy_call *), zpy_call *call);
IMPORT("throw") ZPY_NORETURN void throw_in_javascript(void);
/* `used` is how much of the wire holds the arguments of a callback. */
IMPORT("notify") int notify_javascript(zpy_event event, uint32_t number, const char *text, size_t used);

bool zpy_host_try(void (*run)(zpy_call *), zpy_call *call) { return try_in_javascript(run, call); }
void zpy_host_throw(void) { throw_in_javascript(); }
EXPORT("enter") void enter(void (*run)(zpy_call *), zpy_call *call) { run(call); }

/* For what the engine throws by itself: its own stack is full, or unchecked code has trapped. */
EXPORT("raise") void raise_for_engine(bool is_stack_overflow) {
  if (is_stack_overflow) zpy_fault_stack(NULL);
  zpy_fault(ZPY_ERROR, NULL, "WebAssembly trapped in unchecked code");
}

/* No second thread can watch the clock, so while a call may have to stop, its polls do. */
IMPORT("clock") double read_clock(void);
IMPORT("isDue") bool is_due(double now);
/* Starts the period of grace, and tells whether a signal is the reason. */
IMPORT("interrupt") bool interrupt(void);

/* Reading the clock takes as long as dozens of polls. If they then slow down, a call is this many of them late. */
enum { MOST_SKIPPED_POLLS = 63 };
int zpy_attention;
static uint32_t polls_to_skip, last_skipped;

EXPORT("watch") void watch(bool is_watched) {
  zpy_attention = is_watched;
  polls_to_skip = last_skipped = 0;
}

bool zpy_attend(ZPY_UNUSED int attention) {
  static double last_reading;
  if (polls_to_skip) return polls_to_skip--, false;
  double now = read_clock();
  bool is_stopping = is_due(now), is_quick = now - last_reading < 1;
  last_reading = now;
  polls_to_skip = last_skipped = is_quick && !is_stopping ? (2 * last_skipped + 1) & MOST_SKIPPED_POLLS : 0;
  return is_stopping;
}

bool zpy_is_interrupted(void) { return zpy_attention && is_due(read_clock()); }
bool zpy_must_stop(ZPY_UNUSED zpy_call *call) { return zpy_is_interrupted(); }

void zpy_fault_interrupted(zpy_location at) {
  zpy_fault(ZPY_INTERRUPTED, at, interrupt() ? "the call was stopped" : "the call timed out");
}

static zpy_instance *instance;
static uint8_t *wire;
static size_t capacity;

#ifndef ZPY_RESIZE_WIRE
#define ZPY_RESIZE_WIRE realloc
/* For the copies of typed arrays. */
EXPORT("allocate") void *allocate(size_t bytes) { return malloc(bytes); }
EXPORT("release") void release(void *memory) { free(memory); }
#endif

/* Gives the wire, with room for `bytes`. */
EXPORT("wire") uint8_t *wire_for(size_t bytes) {
  if (bytes <= capacity) return wire;
  size_t wanted = bytes < SIZE_MAX / 8 ? 2 * bytes : bytes;
  uint8_t *grown = ZPY_RESIZE_WIRE(wire, wanted);
  if (grown) capacity = wanted;
  return grown ? wire = grown : NULL;
}

static void refresh(zpy_call *call) {
  call->wire = wire;
  call->capacity = capacity;
}

static bool grow(zpy_call *call, size_t bytes) {
  bool has_grown = wire_for(bytes) != NULL;
  refresh(call);
  return has_grown;
}

static int notify(zpy_call *call, zpy_event event, uint32_t number, const char *text) {
  int fault = notify_javascript(event, number, text, call->used);
  refresh(call);
  return fault;
}

EXPORT("open") bool open_instance(void) { return (instance = zpy_instance_new(true)) && wire_for(4096); }

EXPORT("heapBytes") size_t heap_bytes(void) { return zpy_instance_bytes(instance); }

/* The calls that have been entered and not left, innermost first. */
static struct entrance {
  struct entrance *outer;
  uint32_t depth;
  zpy_checkpoint checkpoint;
} *entered;

/* Tidies up after the calls beyond the first `depth`, which the engine has torn. */
EXPORT("mend") void mend(uint32_t depth) {
  for (; entered && entered->depth > depth; entered = entered->outer)
    zpy_instance_restore(instance, &entered->checkpoint);
}

/* A function that returns puts the stack pointer back. With none left to do so, JavaScript calls this. */
EXPORT("emptyStack") void empty_stack(void) {
  extern char __global_base;
  __asm__ volatile(".globaltype __stack_pointer, i32\nlocal.get %0\nglobal.set __stack_pointer"
                   :
                   : "r"(&__global_base));
}

/* Gives the length of the reply, which is negative if it is a fault. */
EXPORT("run") int32_t run(size_t used, const zpy_view *views, size_t view_count) {
  static const zpy_host host = {grow, notify, NULL, NULL};
  zpy_call call = {.views = views, .view_count = view_count, .host = &host, .instance = instance, .used = used};
  refresh(&call);
  const zpy_export *entry = zpy_export_of(&call);
  if (entry->flags) {
    struct entrance entrance;
    entrance.outer = entered;
    entrance.depth = entered ? entered->depth + 1 : 1;
    zpy_instance_save(instance, &entrance.checkpoint);
    entered = &entrance;
    bool has_faulted = zpy_run_guarded(&call, entry);
    entered = entrance.outer;
    if (has_faulted) return -(int32_t)call.used;
  } else {
    entry->run(&call);
  }
  /* A result that lies in its slots alone starts no message, and a callback may have started a shorter one. */
  size_t slots = used < ZPY_MOST_FLAT_BYTES ? used : ZPY_MOST_FLAT_BYTES;
  return (int32_t)(call.used > slots ? call.used : slots);
}

/* The runtime's messages hold only strings and integers. The C library's formatting would double a small module. */
int zpy_format_message(char *out, size_t room, const char *format, va_list values) {
  size_t length = 0;
  for (; *format; format++) {
    char digits[24] = {0}, *text = digits + sizeof digits - 1;
    size_t most = SIZE_MAX;
    if (*format != '%' || *++format == '%') *--text = *format;
    else {
      if (*format == '.') most = (size_t)va_arg(values, int), format += 2;
      bool is_wide = format[0] == 'l' && format[1] == 'l';
      while (*format == 'l' || *format == 'z') format++;
      if (*format == 's') text = va_arg(values, char *);
      else {
        long long number = is_wide ? va_arg(values, long long) : va_arg(values, int);
        bool is_negative = number < 0 && *format == 'd';
        unsigned long long rest = is_negative ? 0 - (unsigned long long)number : (unsigned long long)number;
        do *--text = (char)('0' + rest % 10);
        while (rest /= 10);
        if (is_negative) *--text = '-';
      }
    }
    for (; most-- && *text && length + 1 < room; text++) out[length++] = *text;
  }
  return (int)length;
}
