/* C looks a character up in a table, which a code point would overrun. One that is not in it is of no class. */
#ifndef ZPY_CHARACTERS_H
#define ZPY_CHARACTERS_H

#include <ctype.h>
#include <zippy/base.h>

ZPY_INLINE int zpy_character(int code) {
  return code >= -128 && code < -1 ? code + 256 : code >= 0 && code < 256 ? code : -1;
}
ZPY_INLINE int zpy_tolower(int code) { return code >= 0 && code < 256 ? tolower(code) : code; }
ZPY_INLINE int zpy_toupper(int code) { return code >= 0 && code < 256 ? toupper(code) : code; }

#endif
