/* What generated bindings use to take values from the wire and to give values to it. */
#ifndef ZPY_ADDON_H
#define ZPY_ADDON_H

#include <zippy/call.h>
#include <zippy/interrupts.h>
#include <zippy/memory.h>

#ifdef ZPY_DEV_BUILD
#define ZPY_IS_RELOADED true
#else
#define ZPY_IS_RELOADED false
#endif

#define ZPY_SLOT(T, call, at) (*(T *)(void *)((call)->wire + (at)))

/* Room at the end of the wire, which may move. */
size_t zpy_reserve(zpy_call *call, uint64_t bytes);

/* Starts a message whose slots end at `end`. */
ZPY_INLINE void zpy_begin(zpy_call *call, size_t end) {
  call->source.bytes = call->short_texts = 0;
  call->used = end <= call->capacity ? end : ZPY_SLOTS;
  if (ZPY_UNLIKELY(call->used < end)) zpy_reserve(call, end - ZPY_SLOTS);
}

/* For a call that traces pointers to their objects. Its first values would otherwise lie on the stack, in no chunk. */
ZPY_INLINE void zpy_trace_values(zpy_call *call) {
  call->scratch->cursor = call->scratch->end = NULL;
  call->is_traced = true;
}

zpy_text zpy_take_text(zpy_call *call, size_t at);
zpy_array zpy_take_text16(zpy_call *call, size_t at);
/* `unit` is the bytes of a `char` or of a `char16`. */
void zpy_give_units(zpy_call *call, size_t at, const void *text, size_t length, size_t unit);

/* Says that the call has left this argument as it came. Of several, the longest counts. */
ZPY_INLINE void zpy_offer_source(zpy_call *call, uint32_t index, const void *text, int32_t length, size_t unit) {
  if ((size_t)length * unit < call->source.bytes) return;
  call->source = (zpy_source){(const char *)text, (size_t)length * unit, unit, NULL, 0, 0};
  zpy_set_word(call, ZPY_SUBJECT, index);
}

void zpy_give_string(zpy_call *call, size_t at, const char *string);
/* The fields of the prelude's `string`, any of which a program may have set. */
void zpy_give_growable(zpy_call *call, size_t at, const char *text, int32_t length, zpy_text buffer);
/* What a fixed array holds before its first NUL. */
void zpy_give_chars(zpy_call *call, size_t at, const void *chars, size_t room, size_t unit);

void zpy_take_elements(zpy_call *call, size_t start, void *data, int32_t length, const zpy_element *element);
void zpy_give_elements(zpy_call *call, size_t at, void *data, int32_t length, const zpy_element *element);

void zpy_take_copies(zpy_call *call, zpy_region *region);
void zpy_give_copies(zpy_call *call);
zpy_array zpy_copy_at(zpy_call *call, uint32_t index);
void zpy_give_array(zpy_call *call, size_t at, void *data, int32_t length, const zpy_element *element);
/* While copies are written back, names the copy, view or handle that this is. `copies.c` explains `type`. */
bool zpy_give_original(zpy_call *call, size_t at, const void *data, int32_t length, int32_t type);

ZPY_INLINE zpy_array zpy_viewed(zpy_call *call, size_t index) {
  const zpy_view *view = &call->views[index];
  /* An empty typed array may have no memory at all, but it is not null, and has an address of its own. */
  void *data = view->length ? view->data : (void *)(uintptr_t)view;
  /* JavaScript has refused any that is too long. One that another thread has grown since is cut short. */
  return (zpy_array){data, view->length < INT32_MAX ? (int32_t)view->length : INT32_MAX, 0};
}

/* A slot for an array or a pointer holds 0 for null, a view's number or a handle, or a copy's index inverted. */
ZPY_INLINE zpy_array zpy_take_array(zpy_call *call, size_t at) {
  int32_t word = ZPY_SLOT(int32_t, call, at);
  if (ZPY_UNLIKELY(word <= 0)) return word ? zpy_copy_at(call, (uint32_t)~word) : (zpy_array){NULL, 0, 0};
  return zpy_viewed(call, (size_t)word - 1);
}

/* The boxes on their way to the wire. They are given between `zpy_open_boxes` and `zpy_close_boxes`. */
typedef struct zpy_boxes {
  zpy_region region;
  /* In the order in which they were met. */
  struct zpy_box *list;
  /* A hash table, of twice `capacity` cells. Each holds 0, or one more than an index into the list. */
  uint32_t *cells;
  uint32_t count, capacity;
} zpy_boxes;

ZPY_INLINE void zpy_open_boxes(zpy_call *call, zpy_boxes *boxes) {
  zpy_open(call->context, &boxes->region);
  boxes->count = boxes->capacity = 0;
  call->boxes = boxes;
}

void zpy_close_boxes(zpy_call *call);
void zpy_give_box(zpy_call *call, size_t at, void *pointer, const zpy_element *element, int32_t type);

/* `zpy_take_array`, in a program that finds bounds from addresses. */
zpy_array zpy_take_traced_array(zpy_call *call, size_t at, size_t element_bytes);

void *zpy_take_handle(zpy_call *call, size_t at);
void zpy_give_handle(zpy_call *call, size_t at, void *pointer, int32_t type);
void zpy_release_handle(zpy_call *call);

/* A JavaScript function as a closure. `code` writes the arguments, and calls `zpy_run_callback`. */
void *zpy_take_callback(zpy_call *call, size_t at, zpy_code code);
zpy_call *zpy_callback_caller(zpy_context *zpy, zpy_location at);
void zpy_run_callback(zpy_call *call, const void *callback, zpy_location at);
void zpy_give_function(zpy_call *call, size_t at, void *function, zpy_code callback_code, int32_t type);

/* Stands in for `qsort`, whose header has been included by now. */
void zpy_qsort(void *elements, size_t count, size_t size, int (*compare)(const void *, const void *));
#define qsort zpy_qsort

#endif
