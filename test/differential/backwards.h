/*
 * Runs the iterations of a `parallel` loop last first, wherever the product has found them independent. If they are
 * not, the result is wrong every time, where threads would show it only by chance.
 */
#include <zippy/parallel.h>

static void run_backwards(zpy_context *zpy, const zpy_loop *loop, zpy_task whole, void *spare, zpy_freedom freedom) {
  if (freedom == ZPY_IN_ORDER || whole.end > ZPY_BLOCK_LENGTH) return zpy_run_loop(zpy, loop, whole, spare, freedom);
  if (loop->reset) loop->reset(whole.partials, ZPY_LANE_COUNT);
  /* Floats must reach each partial sum in order, so then only neighbours change places. */
  uint64_t group = loop->is_ordered ? ZPY_LANE_COUNT : whole.end;
  for (uint64_t start = 0; start < whole.end; start += group) {
    zpy_task task = whole;
    for (task.end = start + group < whole.end ? start + group : whole.end; task.end > start; task.end--) {
      task.first = task.end - 1;
      loop->run(zpy, &task);
    }
  }
  if (loop->fold) loop->fold(whole.partials, ZPY_LANE_COUNT);
}

#define zpy_run_loop run_backwards
