/*
 * A box is what a pointer to an enum, a Map or a Set points to, and goes to JavaScript as a copy. Its slot holds where
 * the copy's header starts, which is a word of 0 for `boxes.js` to use. Each is written once, from a list, so the
 * boxes of a result may be shared, cyclic or nested to any depth.
 */
#include <string.h>
#include <zippy/instance.h>

typedef struct zpy_box {
  void *pointer;
  const zpy_element *element;
  uint32_t start;
} zpy_box;

enum { ZPY_BOX_HEADER = 8 };

static uint32_t *zpy_cell_of_box(const zpy_boxes *boxes, const void *pointer, const zpy_element *element) {
  for (uint32_t hash = (uint32_t)((uint64_t)(uintptr_t)pointer * 0x9E3779B97F4A7C15u >> 32);; hash++) {
    uint32_t *cell = &boxes->cells[hash & (2 * boxes->capacity - 1)];
    if (!*cell || (boxes->list[*cell - 1].pointer == pointer && boxes->list[*cell - 1].element == element)) return cell;
  }
}

static void zpy_grow_boxes(zpy_context *zpy, zpy_boxes *boxes) {
  boxes->capacity = boxes->capacity ? 4 * boxes->capacity : 16;
  zpy_box *list = zpy_alloc(zpy, &boxes->region, (int64_t)boxes->capacity * (int64_t)sizeof *list, true, NULL);
  if (boxes->count) memcpy(list, boxes->list, boxes->count * sizeof *list);
  boxes->list = list;
  boxes->cells = zpy_alloc(zpy, &boxes->region, (int64_t)boxes->capacity * 2 * (int64_t)sizeof(uint32_t), false, NULL);
  for (uint32_t i = 0; i < boxes->count; i++) *zpy_cell_of_box(boxes, list[i].pointer, list[i].element) = i + 1;
}

static uint32_t zpy_list_box(zpy_call *call, void *pointer, const zpy_element *element) {
  zpy_boxes *boxes = call->boxes;
  if (boxes->count == boxes->capacity) zpy_grow_boxes(call->context, boxes);
  uint32_t *cell = zpy_cell_of_box(boxes, pointer, element);
  if (!*cell) {
    uint32_t start = (uint32_t)zpy_reserve(call, ZPY_BOX_HEADER + element->wire_bytes);
    zpy_set_word(call, start, 0);
    boxes->list[boxes->count] = (zpy_box){pointer, element, start};
    *cell = ++boxes->count;
  }
  return boxes->list[*cell - 1].start;
}

void zpy_give_box(zpy_call *call, size_t at, void *pointer, const zpy_element *element, int32_t type) {
  if (zpy_give_original(call, at, pointer, 1, type)) return;
  uint32_t start = pointer ? zpy_list_box(call, pointer, element) : 0;
  zpy_set_word(call, at, start);
}

/* Giving one may list others. */
void zpy_close_boxes(zpy_call *call) {
  zpy_boxes *boxes = call->boxes;
  for (uint32_t i = 0; i < boxes->count; i++) {
    zpy_box box = boxes->list[i];
    box.element->give(call, box.start + ZPY_BOX_HEADER, box.pointer);
  }
  zpy_close(call->context, &boxes->region);
}
