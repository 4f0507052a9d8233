/* What the compiler cannot check of `printf` and `scanf`: a format that is no literal, and the length of what is read.
 */
#include <stdarg.h>
#include <stdlib.h>
#include <zippy/c_library.h>

static void zpy_expect_value(const char **kinds, const char *allowed, const char *conversion, const char *end,
                             zpy_location at) {
  char kind = *(*kinds)++;
  if (kind && (kind == '?' || strchr(allowed, kind))) return;
  zpy_fault(ZPY_ERROR, at,
            kind ? "the format has %.*s, which does not fit its value" : "the format has %.*s, but no value for it",
            (int)(end - conversion), conversion);
}

/* Where every value takes a whole word of 64 bits, an integer of the wrong width does not upset those after it. */
#if UINTPTR_MAX == UINT64_MAX
#define ZPY_NARROW_KINDS "il"
#define ZPY_WIDE_KINDS "il"
#else
#define ZPY_NARROW_KINDS "i"
#define ZPY_WIDE_KINDS "l"
#endif

ZPY_API char *zpy_checked_format(char *format, const char *kinds, zpy_location at) {
  for (const char *start = format, *next; (start = strchr(start, '%')); start = next) {
    next = start + 1 + strspn(start + 1, "-+ #0'");
    for (int part = 0; part < 2; part++) {
      if (part && *next != '.') break;
      next += part;
      if (*next != '*') next += strspn(next, "0123456789");
      else zpy_expect_value(&kinds, ZPY_NARROW_KINDS, start, ++next, at);
    }
    const char *length = next;
    next += strspn(next, "hljztL");
    size_t letters = (size_t)(next - length);
    bool is_doubled = letters == 2 && length[0] == length[1] && (*length == 'h' || *length == 'l');
    size_t bytes = !letters || *length == 'h'     ? 4
                   : is_doubled || *length == 'j' ? 8
                   : *length == 'l'               ? sizeof(long)
                                                  : sizeof(size_t);
    char letter = *next;
    if (letter) next++;
    if (letter == '%' && next == start + 2) continue;
    const char *allowed = NULL;
    if (!letter || (letters > 1 && !is_doubled) || (letters && *length == 'L')) allowed = NULL;
    else if (strchr("diuoxX", letter)) allowed = bytes == 8 ? ZPY_WIDE_KINDS : ZPY_NARROW_KINDS;
    else if (strchr("fFeEgGaA", letter)) allowed = !letters || (letters == 1 && *length == 'l') ? "f" : NULL;
    else if (strchr("csp", letter) && letters) allowed = letters == 1 && *length == 'l' ? "" : NULL;
    else if (strchr("csp", letter)) allowed = letter == 'c' ? ZPY_NARROW_KINDS : letter == 's' ? "s" : "sp";
    if (!allowed)
      zpy_fault(ZPY_ERROR, at, "the format has %.*s, which is not a conversion", (int)(next - start), start);
    zpy_expect_value(&kinds, allowed, start, next, at);
  }
  return format;
}

/* As in the compiler, which lists a call with more as unchecked. */
enum { ZPY_MOST_SCANNED = 16 };

typedef struct {
  char *target, *buffer;
  zpy_bounds bounds;
} zpy_scanned_text;

/* The compiler has written the length letters, for a number of the target's own size. */
static size_t zpy_scanned_bytes(const char *length) {
  return *length == 'l' ? 8 : *length != 'h' ? 4 : length[1] == 'h' ? 1 : 2;
}

/* A text is read into a buffer one byte longer than its target, and with a width, so that one too long can be seen. */
ZPY_API int zpy_scan(zpy_location at, const zpy_bounds *bounds, FILE *file, const char *input, const char *format,
                     ...) {
  zpy_context *zpy = zpy_here();
  zpy_region region;
  zpy_open(zpy, &region);
  char *limited = (char *)zpy_alloc(zpy, &region, (int64_t)strlen(format) + 12 * ZPY_MOST_SCANNED, false, at),
       *out = limited;
  void *p[ZPY_MOST_SCANNED] = {0};
  zpy_scanned_text texts[ZPY_MOST_SCANNED];
  int count = 0, text_count = 0;
  va_list targets;
  va_start(targets, format);
  for (const char *next = format; *next;) {
    if ((*out++ = *next++) != '%') continue;
    bool is_stored = *next != '*' && *next != '%';
    const char *start = next;
    next += *next == '*';
    unsigned long long width = strtoull(next, NULL, 10);
    const char *length = next + strspn(next, "0123456789"), *letter = length + strspn(length, "hljztL");
    next = *letter == '[' ? strchr(letter + 2 + (letter[1] == '^'), ']') + 1 : letter + 1;
    if (is_stored) {
      char *target = (char *)(p[count] = va_arg(targets, void *));
      uint64_t room = zpy_room(target, bounds[count]);
      if (*letter != 's' && *letter != '[') {
        uint64_t bytes = *letter == 'c'   ? (width ? width : 1)
                         : *letter == 'p' ? sizeof(void *)
                                          : zpy_scanned_bytes(length);
        zpy_need("scanf", target, bytes, bounds[count], ZPY_ANY_BYTE, at);
      } else if (room < INT32_MAX - 2 && (!width || width >= room)) {
        width = width && width <= room ? width : room + 1;
        p[count] = zpy_alloc(zpy, &region, (int64_t)width + 1, false, at);
        texts[text_count++] = (zpy_scanned_text){target, (char *)p[count], bounds[count]};
        out += snprintf(out, 12, "%d", (int)width);
        start = length;
      }
      count++;
    }
    while (start < next) *out++ = *start++;
  }
  va_end(targets);
#define ZPY_SCANNED p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8], p[9], p[10], p[11], p[12], p[13], p[14], p[15]
  int result = file ? fscanf(file, limited, ZPY_SCANNED) : sscanf(input, limited, ZPY_SCANNED);
  for (zpy_scanned_text *text = texts; text < texts + text_count; text++) {
    size_t length = strlen(text->buffer);
    if (length)
      memcpy(text->target, text->buffer, zpy_need("scanf", text->target, length + 1, text->bounds, ZPY_ONLY_NUL, at));
  }
  zpy_close(zpy, &region);
  return result;
}
