/* UTF-16 to UTF-8, for text that is mostly ASCII. As in JavaScript's own encoder, a lone surrogate becomes U+FFFD. */
#include <string.h>
#include <zippy/call.h>

enum { ZPY_ASCII_RUN = 16 };

/* Does nothing unless all the units of a run are ASCII. The C compiler makes a few vector instructions of it. */
ZPY_INLINE bool zpy_narrow_run(char *bytes, const uint16_t *units) {
  uint64_t words[ZPY_ASCII_RUN / 4];
  memcpy(words, units, sizeof words);
  if ((words[0] | words[1] | words[2] | words[3]) & 0xFF80FF80FF80FF80u) return false;
  char narrow[ZPY_ASCII_RUN];
  for (int i = 0; i < ZPY_ASCII_RUN; i++) narrow[i] = (char)units[i];
  memcpy(bytes, narrow, sizeof narrow);
  return true;
}

ZPY_INLINE char *zpy_put_code_point(char *end, uint32_t code) {
  if (code < 0x80) {
    *end++ = (char)code;
    return end;
  }
  if (code < 0x800) *end++ = (char)(0xC0 | code >> 6);
  else {
    if (code < 0x10000) *end++ = (char)(0xE0 | code >> 12);
    else {
      *end++ = (char)(0xF0 | code >> 18);
      *end++ = (char)(0x80 | (code >> 12 & 0x3F));
    }
    *end++ = (char)(0x80 | (code >> 6 & 0x3F));
  }
  *end++ = (char)(0x80 | (code & 0x3F));
  return end;
}

size_t zpy_encode_utf8(char *bytes, const uint16_t *units, size_t count) {
  char *end = bytes;
  for (size_t at = 0; at < count;) {
    for (; count - at >= ZPY_ASCII_RUN && zpy_narrow_run(end, units + at); at += ZPY_ASCII_RUN) end += ZPY_ASCII_RUN;
    for (size_t stop = count - at < ZPY_ASCII_RUN ? count : at + ZPY_ASCII_RUN; at < stop;) {
      uint32_t code = units[at++];
      if ((code & 0xF800) == 0xD800) {
        bool is_paired = code < 0xDC00 && at < count && (units[at] & 0xFC00) == 0xDC00;
        code = is_paired ? 0x10000 + ((code & 0x3FF) << 10 | (units[at++] & 0x3FFu)) : 0xFFFD;
      }
      end = zpy_put_code_point(end, code);
    }
  }
  return (size_t)(end - bytes);
}
