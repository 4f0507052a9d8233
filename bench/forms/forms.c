/* The functions of forms.zpy that race against C. */
#include <stdint.h>

int32_t interpret(const uint8_t *codes, int32_t count, int32_t rounds) {
  uint32_t a = 1, b = 2;
  for (int32_t round = 0; round < rounds; round++) {
    for (int32_t i = 0; i < count; i++) {
      switch (codes[i]) {
      case 0: a += b; break;
      case 1: b ^= a; break;
      case 2: a *= 31; break;
      case 3: b -= 7; break;
      case 4: a = a << 5 | a >> 27; break;
      case 5: b += a >> 3; break;
      case 6: a = ~a; break;
      case 7: b *= 5; break;
      }
    }
  }
  return (int32_t)(a ^ b);
}

int32_t ackermann(int32_t m, int32_t n) {
  if (m == 0) return n + 1;
  if (n == 0) return ackermann(m - 1, 1);
  return ackermann(m - 1, ackermann(m, n - 1));
}
