/*
 * What generated bindings and the hosts share. JavaScript writes a call's arguments to a private buffer, the wire, and
 * the binding writes its result there. So a binding knows nothing of its host, and runs alike on the JavaScript thread,
 * on the thread pool and in WebAssembly.
 *
 * The wire has a header, then an 8-byte slot for each scalar, then whatever varies in size.
 */
#ifndef ZPY_CALL_H
#define ZPY_CALL_H

#include <zippy/base.h>

/* The header's 32-bit words, and where the slots start. `wire.js` has the same. */
enum { ZPY_OPERATION = 0, ZPY_HINTS = 4, ZPY_COPIES = 8, ZPY_SUBJECT = 12, ZPY_SLOTS = 16 };

/* Where the slots end, at most, of a call whose values all lie in them. `traits.ts` has the same. */
enum { ZPY_MOST_FLAT_BYTES = 256 };

typedef struct zpy_call zpy_call;
typedef struct zpy_instance zpy_instance;
typedef struct zpy_watch zpy_watch;

/* A typed array, borrowed for the call. */
typedef struct {
  void *data;
  size_t length;
} zpy_view;

/* How the elements of an Array, or a plain object given for a pointer, are copied. Numbers need no functions. */
typedef struct {
  size_t bytes, wire_bytes;
  bool holds_pointers;
  /* Whether taking one fills a Map or a Set, whose keys may be other copies. */
  bool holds_collections;
  void (*take)(zpy_call *, size_t at, void *element);
  void (*give)(zpy_call *, size_t at, void *element);
  /* For an element that is itself a `char[]` or a `char16[]`, the bytes of one unit. Otherwise 0. */
  size_t text_unit;
} zpy_element;

enum {
  /* Faults, allocates, prints or has values that vary in size. Any other function is simply called. */
  ZPY_GUARDED = 1,
  /* Touches globals or the heap, so only one thread may run it at a time. */
  ZPY_STATEFUL = 2,
  ZPY_PRINTS = 4,
  /* With no other flag, it needs a guard only while something could stop it. */
  ZPY_POLLS = 8
};

typedef struct {
  void (*run)(zpy_call *);
  uint32_t flags;
  /* For a fault that no line of Zippy is to blame for. */
  zpy_location at;
} zpy_export;

typedef struct {
  size_t globals_bytes;
  const zpy_export *exports;
  const zpy_element *elements;
  /* Whether a dev server may load one version after another, none of which is ever unloaded. */
  bool is_reloaded;
} zpy_module;

extern const zpy_module zpy_this_module;

typedef enum { ZPY_EVENT_CALL, ZPY_EVENT_FORGET, ZPY_EVENT_PRINT } zpy_event;

/* What a call needs from the host that made it. */
typedef struct {
  /* Makes the wire at least `bytes` long, with its first `used` bytes kept. */
  bool (*grow)(zpy_call *, size_t bytes);
  /* Runs JavaScript, and gives 0 or the code of the fault to raise. It is NULL off the JavaScript thread. */
  int (*notify)(zpy_call *, zpy_event, uint32_t number, const char *text);
  /* Makes a result into a string, for a call that `wants_text`. It runs no JavaScript. */
  void (*return_text)(zpy_call *, const void *text, size_t length, size_t unit);
  /* The innermost reason for which the call may have to stop, if it has one. See `watchdog.h`. */
  zpy_watch *(*watch_of)(zpy_call *);
} zpy_host;

/* An argument that the texts of a result may be slices of. See `texts.c`. */
typedef struct {
  const char *start;
  size_t bytes, unit;
  /* For each block of UTF-8 that has been looked at: twice the UTF-16 units before it, plus 1 unless it is ASCII. */
  uint32_t *blocks;
  size_t block_count, units;
} zpy_source;

/* Short texts that lie side by side on the wire. */
typedef struct {
  uint32_t header, room, bytes, units;
} zpy_text_pool;

struct zpy_call {
  uint8_t *wire;
  size_t capacity;
  const zpy_view *views;
  size_t view_count;
  const zpy_host *host;
  zpy_instance *instance;
  /* Whether a result that is text goes straight to the host, rather than by the wire. */
  bool wants_text;
  /* The rest is set for a guarded call only. */
  zpy_context *context;
  size_t used;
  zpy_location at;
  /* Lasts until the call returns. */
  zpy_region *scratch;
  /* Where the values that are being taken are copied to. */
  zpy_region *into;
  struct zpy_argument_copy *copies;
  /* How many there are to write back. A host sets it to 0 if memory that they may point into has been lost. */
  uint32_t copy_count;
  struct zpy_original *originals;
  uint32_t original_count;
  /* Those that are on their way to the wire. */
  struct zpy_boxes *boxes;
  zpy_source source;
  /* How many short texts the message has, up to the number at which pools start. */
  uint32_t short_texts;
  /* For ASCII, for other UTF-8, and for UTF-16. */
  zpy_text_pool text_pools[3];
  bool is_giving_copies, is_returning_text, is_traced;
  /* Why `grow` failed, for a host that knows of another reason than memory. */
  zpy_fault_code shortage;
  struct zpy_guard *guard;
};

/* One load of the module: its globals, its heap and its handles. */
zpy_instance *zpy_instance_new(bool captures_output);
void zpy_instance_delete(zpy_instance *instance);
size_t zpy_instance_bytes(const zpy_instance *instance);
/* Whether the JavaScript thread is in a guarded call, or waits for its turn. Any thread may ask, and the answer may be
 * out of date. */
bool zpy_instance_is_running(const zpy_instance *instance);
/* Counts the stateful calls on the thread pool. While there are any, stateful calls take a lock. */
void zpy_instance_count_background(zpy_instance *instance, int change);

#ifdef __wasm__
/* The engine's stack may run out in any function, the runtime's too. Such a call is torn, and another tidies up. */
typedef struct {
  zpy_context *current;
  zpy_call *call;
  zpy_region *regions;
  struct zpy_handler *handler;
  zpy_frame *frames;
  struct zpy_borrowed *borrowed;
  void (*unwind)(zpy_context *, const zpy_fault_report *);
  uintptr_t stack_limit;
  int stateful_depth;
} zpy_checkpoint;

void zpy_instance_save(const zpy_instance *instance, zpy_checkpoint *checkpoint);
void zpy_instance_restore(zpy_instance *instance, const zpy_checkpoint *checkpoint);
/* Comes before work that must not be torn. Unless the engine's stack has room for it, the call is torn here. */
__attribute__((import_module("zippy"), import_name("needStack"))) void zpy_need_engine_stack(void);
#endif

/* Each of these runs the export that the wire names, and returns whether it faulted. */
bool zpy_run_guarded(zpy_call *call, const zpy_export *entry);
bool zpy_run_in_background(zpy_call *call);
/* Whether a call, which may have yet to start, is to stop. */
bool zpy_must_stop(zpy_call *call);

/* Gives the number of bytes. `units` may lie in the same memory, if at least `count` bytes further on. */
size_t zpy_encode_utf8(char *bytes, const uint16_t *units, size_t count);

ZPY_INLINE bool zpy_is_ascii(const char *text, size_t length) {
  uint64_t all = 0, word;
  size_t at = 0;
  for (; at + 8 <= length; at += 8) all |= (ZPY_MEMCPY(&word, text + at, 8), word);
  for (; at < length; at++) all |= (uint8_t)text[at];
  return !(all & 0x8080808080808080u);
}

ZPY_INLINE uint32_t zpy_word(const zpy_call *call, size_t at) {
  return *(const uint32_t *)(const void *)(call->wire + at);
}
ZPY_INLINE void zpy_set_word(zpy_call *call, size_t at, uint32_t word) {
  *(uint32_t *)(void *)(call->wire + at) = word;
}
ZPY_INLINE const zpy_export *zpy_export_of(const zpy_call *call) {
  return &zpy_this_module.exports[zpy_word(call, ZPY_OPERATION)];
}

#endif
