/*
 * Text on the wire. JavaScript slices a string far faster than it decodes one, so a slot on its way there is one of:
 *
 *   alone     where the text starts, which is even, and its length
 *   sourced   a range of one argument, in UTF-16 units: its start inverted, and its end
 *   pooled    where a pool's header starts plus 1, and a range of that pool's units, in 16 bits each
 *
 * A pool's header is a word of 0 and a word for its length. `slices.js` reads them.
 */
#include <string.h>
#include <zippy/bounds.h>
#include <zippy/instance.h>

/* A string that JavaScript keeps may keep its pool alive, so none is large. */
enum { ZPY_SMALLEST_POOL = 512, ZPY_LARGEST_POOL = 16384, ZPY_POOL_HEADER = 8 };
enum { ZPY_LONGEST_POOLED = ZPY_SMALLEST_POOL, ZPY_MOST_UNPOOLED = 3 };
/* The host makes a string of up to this many bytes as quickly as JavaScript would slice it. */
enum { ZPY_LONGEST_RETURNED_SLICE = 256 };
enum { ZPY_SOURCE_BLOCK = 32 };

/*
 * A read that spans two recent writes stalls the processor, so a short text is written in one piece. Its object is
 * rounded up to that size.
 */
ZPY_INLINE zpy_array zpy_take_units(zpy_call *call, size_t at, size_t unit) {
  uint32_t start = zpy_word(call, at), length = zpy_word(call, at + 4);
  if (!start) return (zpy_array){NULL, 0, 0};
  size_t bytes = length * unit;
  zpy_array text = zpy_array_make(call->context, call->into, length, unit, false, false, NULL);
  if (!ZPY_GAP && bytes <= ZPY_ALIGNMENT && start + ZPY_ALIGNMENT <= call->capacity) {
    memcpy(text.data, call->wire + start, ZPY_ALIGNMENT);
    memset((char *)text.data + bytes, 0, ZPY_PADDING);
  } else zpy_copy(text.data, call->wire + start, bytes);
  return text;
}

zpy_text zpy_take_text(zpy_call *call, size_t at) { return zpy_text_typed(zpy_take_units(call, at, 1)); }
zpy_array zpy_take_text16(zpy_call *call, size_t at) { return zpy_take_units(call, at, 2); }

/* JavaScript has written them in order, with nothing else between. */
void zpy_take_texts(zpy_call *call, size_t start, zpy_array *texts, int32_t count, size_t unit) {
  if (!count) return;
  const uint32_t *slots = &ZPY_SLOT(uint32_t, call, start), *last = slots + 2 * ((size_t)count - 1);
  size_t bytes = last[0] - slots[0] + last[1] * unit;
  char *block = zpy_array_make(call->context, call->into, (int64_t)(bytes / unit), unit, false, false, NULL).data;
  zpy_copy(block, call->wire + slots[0], bytes);
  for (size_t k = 0; k < (size_t)count; k++)
    texts[k] = (zpy_array){block + (slots[2 * k] - slots[0]), (int32_t)slots[2 * k + 1], 0};
}

static bool zpy_is_following_byte(char byte) { return (byte & 0xC0) == 0x80; }

/* The UTF-16 units of these bytes, which are a part of well-formed UTF-8. A character counts where it starts. */
static size_t zpy_count_units(const char *text, size_t bytes) {
  size_t units = 0;
  for (size_t i = 0; i < bytes; i++) units += (size_t)!zpy_is_following_byte(text[i]) + ((uint8_t)text[i] >= 0xF0);
  return units;
}

static bool zpy_is_well_formed(const char *text, size_t bytes) {
  for (size_t at = 0; at < bytes;) {
    uint8_t first = (uint8_t)text[at++];
    if (first < 0x80) continue;
    size_t following = first < 0xE0 ? 1 : first < 0xF0 ? 2 : 3;
    if (first < 0xC2 || first > 0xF4 || following > bytes - at) return false;
    /* The second byte's range keeps out overlong forms, surrogates and codes past U+10FFFF. */
    uint8_t least = first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80;
    uint8_t most = first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF;
    if ((uint8_t)text[at] < least || (uint8_t)text[at] > most) return false;
    while (following--)
      if (!zpy_is_following_byte(text[at++])) return false;
  }
  return true;
}

/* U+FFFD may have stood for a lone surrogate, which a slice of the argument would bring back. */
static bool zpy_has_replacement(const zpy_source *source, size_t from, size_t to) {
  for (size_t at = from; at < to; at++)
    if (source->start[at] == '\xEF' && !memcmp(source->start + at + 1, "\xBF\xBD", 2)) return true;
  return false;
}

/* Looks at the blocks up to the one that holds `end`. Gives false, and gives up the source, if it cannot be sliced. */
static ZPY_NOINLINE bool zpy_index_source(zpy_call *call, size_t end) {
  enum { BLOCKS_AHEAD = 64 };
  zpy_source *source = &call->source;
  size_t all = source->bytes / ZPY_SOURCE_BLOCK + 1, wanted = end / ZPY_SOURCE_BLOCK + BLOCKS_AHEAD;
  if (!source->blocks)
    source->blocks = zpy_bump(call->context, call->scratch, (int64_t)all * 4, ZPY_PLAIN, false, NULL);
  for (; source->block_count < (wanted < all ? wanted : all); source->block_count++) {
    size_t from = source->block_count * ZPY_SOURCE_BLOCK;
    size_t bytes = source->block_count + 1 < all ? ZPY_SOURCE_BLOCK : source->bytes - from;
    bool is_ascii = zpy_is_ascii(source->start + from, bytes);
    if (!is_ascii && zpy_has_replacement(source, from, from + bytes)) {
      source->bytes = 0;
      return false;
    }
    source->blocks[source->block_count] = (uint32_t)(2 * source->units + !is_ascii);
    source->units += is_ascii ? bytes : zpy_count_units(source->start + from, bytes);
  }
  return true;
}

/* JavaScript's index for a byte of the source, or -1 inside a character. A NUL follows the source's last byte. */
ZPY_INLINE int64_t zpy_unit_at(const zpy_source *source, size_t byte) {
  uint32_t block = source->blocks[byte / ZPY_SOURCE_BLOCK];
  size_t within = byte % ZPY_SOURCE_BLOCK;
  if (ZPY_LIKELY(!(block & 1))) return (int64_t)(block / 2 + within);
  if (zpy_is_following_byte(source->start[byte])) return -1;
  return (int64_t)(block / 2 + zpy_count_units(source->start + byte - within, within));
}

ZPY_INLINE bool zpy_give_sourced(zpy_call *call, size_t at, const void *text, size_t bytes, size_t unit) {
  const zpy_source *source = &call->source;
  size_t first = (uintptr_t)text - (uintptr_t)source->start;
  if (first >= source->bytes || bytes > source->bytes - first || unit != source->unit) return false;
  int64_t from = (int64_t)(first / 2), to = (int64_t)((first + bytes) / 2);
  if (unit == 1) {
    if ((first + bytes) / ZPY_SOURCE_BLOCK >= source->block_count && !zpy_index_source(call, first + bytes))
      return false;
    from = zpy_unit_at(source, first);
    to = zpy_unit_at(source, first + bytes);
    if (from < 0 || to < 0) return false;
  }
  zpy_set_word(call, at, ~(uint32_t)from);
  zpy_set_word(call, at + 4, (uint32_t)to);
  return true;
}

static ZPY_NOINLINE void zpy_start_pool(zpy_call *call, zpy_text_pool *pool) {
  uint32_t room = !pool->room ? ZPY_SMALLEST_POOL : pool->room < ZPY_LARGEST_POOL ? 2 * pool->room : ZPY_LARGEST_POOL;
  *pool = (zpy_text_pool){(uint32_t)zpy_reserve(call, ZPY_POOL_HEADER + room), room, 0, 0};
  zpy_set_word(call, pool->header, 0);
}

/* Malformed UTF-8 is left alone, since it could join with its neighbour. ASCII is kept apart, as it decodes faster. */
static bool zpy_give_pooled(zpy_call *call, size_t at, const char *text, size_t length, size_t unit) {
  if (call->short_texts < ZPY_MOST_UNPOOLED) {
    if (++call->short_texts == ZPY_MOST_UNPOOLED) memset(call->text_pools, 0, sizeof call->text_pools);
    return false;
  }
  bool is_mixed = unit == 1 && !zpy_is_ascii(text, length);
  if (is_mixed && !zpy_is_well_formed(text, length)) return false;
  zpy_text_pool *pool = &call->text_pools[unit == 2 ? 2 : is_mixed];
  uint32_t bytes = (uint32_t)(length * unit);
  if (!pool->room || bytes > pool->room - pool->bytes) zpy_start_pool(call, pool);
  zpy_copy(call->wire + pool->header + ZPY_POOL_HEADER + pool->bytes, text, bytes);
  uint32_t from = pool->units;
  pool->bytes += bytes;
  pool->units += (uint32_t)(is_mixed ? zpy_count_units(text, length) : length);
  zpy_set_word(call, pool->header + 4, unit == 2 ? pool->units : pool->bytes);
  zpy_set_word(call, at, pool->header + 1);
  zpy_set_word(call, at + 4, from | pool->units << 16);
  return true;
}

static ZPY_NOINLINE void zpy_give_unsourced(zpy_call *call, size_t at, const void *text, size_t length, size_t unit) {
  if (call->is_returning_text) call->host->return_text(call, text, length, unit);
  else if (length * unit > ZPY_LONGEST_POOLED || !zpy_give_pooled(call, at, text, length, unit))
    zpy_give_bytes(call, at, text, length, unit);
}

static ZPY_NOINLINE void zpy_give_by_wire(zpy_call *call, size_t at, const void *text, size_t length, size_t unit) {
  if (!zpy_give_sourced(call, at, text, length * unit, unit)) zpy_give_unsourced(call, at, text, length, unit);
}

void zpy_give_units(zpy_call *call, size_t at, const void *text, size_t length, size_t unit) {
  if (call->is_returning_text && length * unit <= ZPY_LONGEST_RETURNED_SLICE)
    call->host->return_text(call, text, length, unit);
  else zpy_give_by_wire(call, at, text, length, unit);
}

void zpy_give_texts(zpy_call *call, size_t start, const zpy_array *texts, int32_t count, size_t unit) {
  for (size_t k = 0; k < (size_t)count; k++) {
    size_t at = start + 8 * k, length = (size_t)texts[k].len;
    if (!zpy_give_sourced(call, at, texts[k].data, length * unit, unit))
      zpy_give_unsourced(call, at, texts[k].data, length, unit);
  }
}

/* Text that is a `view` of a typed array ends with that, since no NUL need follow it. Other text has no such limit. */
static size_t zpy_room_for_string(const zpy_context *zpy, const char *string) {
  zpy_bounds bounds;
  return zpy_borrowed_bounds(zpy, string, &bounds) ? (size_t)zpy_room(string, bounds) : SIZE_MAX;
}

static size_t zpy_length_of_string(const zpy_context *zpy, const char *string) {
  size_t room = zpy_room_for_string(zpy, string);
  if (room == SIZE_MAX) return strlen(string);
  const char *nul = (const char *)memchr(string, 0, room);
  return nul ? (size_t)(nul - string) : room;
}

void zpy_give_string(zpy_call *call, size_t at, const char *string) {
  if (string) zpy_give_units(call, at, string, zpy_length_of_string(call->context, string), 1);
  else zpy_set_word(call, at, 0);
}

void zpy_give_growable(zpy_call *call, size_t at, const char *text, int32_t length, zpy_text buffer) {
  int32_t room = buffer.len;
  if (!text || text != buffer.data) {
    size_t most = text ? zpy_room_for_string(call->context, text) : 0;
    for (room = 0; room < length && (size_t)room < most && text[room];) room++;
  }
  if (length < 0 || length > room) zpy_fault_slice(0, length, room, NULL);
  zpy_give_units(call, at, text ? text : "", (size_t)length, 1);
}

void zpy_give_chars(zpy_call *call, size_t at, const void *chars, size_t room, size_t unit) {
  size_t length = 0;
  while (length < room && (unit == 1 ? ((const uint8_t *)chars)[length] : ((const uint16_t *)chars)[length])) length++;
  zpy_give_units(call, at, chars, length, unit);
}
