/* Room on the wire, and arrays in it. The slot of an array holds where its elements start, and their number. */
#include <zippy/instance.h>

static ZPY_NOINLINE void zpy_grow_wire(zpy_call *call, uint64_t end) {
  call->shortage = ZPY_OUT_OF_MEMORY;
  if (end <= INT32_MAX && call->host->grow(call, (size_t)end)) return;
  if (call->shortage == ZPY_STACK_OVERFLOW) zpy_fault_stack(NULL);
  zpy_fault(ZPY_OUT_OF_MEMORY, NULL, "out of memory: cannot pass %llu bytes to JavaScript", (unsigned long long)end);
}

size_t zpy_reserve(zpy_call *call, uint64_t bytes) {
  size_t start = call->used;
  uint64_t end = start + ((bytes + 7) & ~(uint64_t)7);
  if (ZPY_UNLIKELY(end > call->capacity)) zpy_grow_wire(call, end);
  call->used = (size_t)end;
  return start;
}

void zpy_give_bytes(zpy_call *call, size_t at, const void *bytes, uint64_t count, size_t size) {
  size_t start = zpy_reserve(call, count * size);
  zpy_copy(call->wire + start, bytes, (size_t)count * size);
  zpy_set_word(call, at, (uint32_t)start);
  zpy_set_word(call, at + 4, (uint32_t)count);
}

void zpy_take_elements(zpy_call *call, size_t start, void *data, int32_t length, const zpy_element *element) {
  if (!element->take) zpy_copy(data, call->wire + start, (size_t)length * element->bytes);
  /* On the heap, one text that is kept must not keep all the others. */
  else if (element->text_unit && call->into != &call->context->lasting)
    zpy_take_texts(call, start, (zpy_array *)data, length, element->text_unit);
  else {
    for (size_t k = 0; k < (size_t)length; k++)
      element->take(call, start + k * element->wire_bytes, (char *)data + k * element->bytes);
  }
}

void zpy_give_elements(zpy_call *call, size_t at, void *data, int32_t length, const zpy_element *element) {
  if (!element->give) {
    zpy_give_bytes(call, at, data, (uint64_t)length, element->bytes);
    return;
  }
  /* Arrays of structs that hold arrays may nest without end. */
  zpy_check_stack(call->context->stack_limit, NULL);
  size_t start = zpy_reserve(call, (uint64_t)length * element->wire_bytes);
  zpy_set_word(call, at, (uint32_t)start);
  zpy_set_word(call, at + 4, (uint32_t)length);
  if (element->text_unit) {
    zpy_give_texts(call, start, (const zpy_array *)data, length, element->text_unit);
    return;
  }
  for (size_t k = 0; k < (size_t)length; k++)
    element->give(call, start + k * element->wire_bytes, (char *)data + k * element->bytes);
}

void zpy_give_array(zpy_call *call, size_t at, void *data, int32_t length, const zpy_element *element) {
  int32_t type = (int32_t)(element - zpy_this_module.elements);
  if (!zpy_give_original(call, at, data, length, type)) zpy_give_elements(call, at, data, length, element);
}
