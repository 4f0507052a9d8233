/*
 * Checks the guards' interval arithmetic against every value: for all small strided intervals, near zero and near the
 * ends of `int`, a result that is known must hold all that the operation can give. Prints how many it checked.
 */
#include <stdio.h>
#include <stdlib.h>
#include <zippy/ranges.h>

#define EACH(value, range) \
  for (int64_t value = (range).low; value <= (range).high; value += (range).stride ? (range).stride : 1)

static zpy_range ranges[256];
static int count;
static long checked;

static void add_ranges(int64_t low) {
  static const int shapes[][2] = {{1, 1}, {1, 3}, {2, 2}, {3, 1}, {4, 2}};
  ranges[count++] = zpy_range_point(low);
  for (int i = 0; i < 5; i++) {
    int64_t stride = shapes[i][0], high = low + stride * shapes[i][1];
    if (high <= INT32_MAX) ranges[count++] = zpy_strided(zpy_range_between(low, high), stride);
  }
}

static void expect(const char *name, zpy_range range, int64_t value) {
  if (!range.is_known) return;
  checked++;
  bool is_in_step = range.stride ? (value - range.low) % range.stride == 0 && (range.high - value) % range.stride == 0
                                 : range.low == range.high;
  if (range.low <= value && value <= range.high && is_in_step) return;
  printf("%s: %lld is not in %lld to %lld by %lld\n", name, (long long)value, (long long)range.low,
         (long long)range.high, (long long)range.stride);
  exit(1);
}

static void check_operators(zpy_range a, zpy_range b) {
  EACH(x, a) EACH(y, b) {
    expect("add", zpy_range_add(a, b), x + y);
    expect("subtract", zpy_range_subtract(a, b), x - y);
    expect("multiply", zpy_range_multiply(a, b), x * y);
    /* A division by zero must leave the result unknown. */
    expect("divide", zpy_range_divide(a, b), y ? x / y : INT32_MAX + 1LL);
    expect("remainder", zpy_range_remainder(a, b), y ? x % y : INT32_MAX + 1LL);
    /* Counts are masked differently in 32 and in 64 bits, and the result must hold for both. */
    expect("shift_right", zpy_range_shift_right(a, b), x >> (y & 31));
    expect("shift_right", zpy_range_shift_right(a, b), x >> (y & 63));
    expect("shift_left", zpy_range_shift_left(a, b), x * ((int64_t)1 << (y & 31)));
    expect("shift_left", zpy_range_shift_left(a, b), (int64_t)((uint64_t)x << (y & 63)));
    expect("masked", zpy_range_masked(b), x & y);
    expect("either", zpy_range_either(a, b), x);
    expect("either", zpy_range_either(a, b), y);
    if (x != y) expect("except", zpy_range_except(a, b), x);
    if (x >= y) expect("at_least", zpy_range_at_least(a, b), x);
    if (x <= y) expect("at_most", zpy_range_at_most(a, b), x);
  }
}

/* The step may differ from round to round, so each is followed by each. */
static void check_counters(zpy_range start, zpy_range last, zpy_range step) {
  zpy_range up = zpy_range_upward(start, last, step), down = zpy_range_downward(start, last, step);
  EACH(first, start) EACH(one, step) EACH(other, step) {
    for (int64_t i = first, round = 0; round < 6 && i <= last.high; i += round++ % 2 ? one : other) {
      expect("upward", up, i);
      expect("rounds", zpy_range_rounds(up, step), round);
    }
    for (int64_t i = first, round = 0; round < 6 && i >= last.low; i += round++ % 2 ? one : other) {
      expect("downward", down, i);
      expect("rounds", zpy_range_rounds(down, step), round);
    }
  }
}

int main(void) {
  static const int64_t lows[] = {INT32_MIN, -9, -6, -3, -2, -1, 0, 1, 2, 3, 6, 29, 1 << 30, INT32_MAX - 3, INT32_MAX};
  for (size_t i = 0; i < sizeof lows / sizeof *lows; i++) add_ranges(lows[i]);
  for (int a = 0; a < count; a++) {
    for (int b = 0; b < count; b++) {
      check_operators(ranges[a], ranges[b]);
      for (int c = 0; c < count; c++) check_counters(ranges[a], ranges[b], ranges[c]);
    }
  }
  printf("%ld\n", checked);
  return 0;
}
