/* Looks up Unicode's case mappings. They are in C so that the tables are static data, with no cost at load. */
#include <zippy/base.h>

/* Every `step`th code point from `first` to `last` moves by `shift`, and is followed by those of `more` that are not 0.
 */
typedef struct {
  int32_t first, last, step, shift;
  uint16_t more[2];
} zpy_case_run;

#include "case_tables.h"

/* Writes the one to three code points that `point` becomes, and gives their number. */
static ZPY_UNUSED int32_t zpy_change_case(int32_t point, bool is_upper, int32_t *into, ZPY_UNUSED zpy_location at) {
  const zpy_case_run *runs = is_upper ? zpy_upper_runs : zpy_lower_runs;
  size_t low = 0, high = (is_upper ? sizeof zpy_upper_runs : sizeof zpy_lower_runs) / sizeof *runs;
  into[0] = point;
  while (low < high) {
    size_t middle = (low + high) / 2;
    const zpy_case_run *run = &runs[middle];
    if (point < run->first) high = middle;
    else if (point > run->last) low = middle + 1;
    else if ((point - run->first) % run->step) break;
    else {
      into[0] += run->shift;
      into[1] = run->more[0];
      into[2] = run->more[1];
      return 1 + (into[1] != 0) + (into[2] != 0);
    }
  }
  return 1;
}
