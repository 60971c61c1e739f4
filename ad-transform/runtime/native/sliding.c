// A work array that is born and dies within one chain needs only a window of its rows at any time. All such arrays
// share one stretch of memory, the stage, each shifted so that its window follows close behind another's. As the tiles advance,
// every array takes over the rows that the one ahead has just left, and those are still in the cache.
#include "internal.h"

/** Of the arrays whose rows are equally long, in rows. */
typedef struct {
  Index tail, lowest, highest;
} Procession;

static void join(Procession *procession, Transient *array) {
  array->shift = procession->tail - array->newest;
  procession->tail = array->shift + array->oldest;
  procession->lowest = ad_index_min(procession->lowest, array->shift);
  procession->highest = ad_index_max(procession->highest, array->shift + array->rows);
}

/** Lines up the arrays with rows of one length from `start` on, and returns where they end. Both are in bytes. */
static size_t line_up(Transient *const *leaders, int count, size_t row_bytes, Index gap, size_t start) {
  Procession procession = {0, INT64_MAX, INT64_MIN};
  for (int i = 0; i < count; i++) {
    if (leaders[i]->row_bytes != row_bytes) continue;
    for (Transient *array = leaders[i]; array; array = array->heir) join(&procession, array);
    procession.tail -= gap;
  }
  for (int i = 0; i < count; i++) {
    if (leaders[i]->row_bytes != row_bytes) continue;
    for (Transient *array = leaders[i]; array; array = array->heir) array->offset = start + (array->shift - procession.lowest) * row_bytes;
  }
  return (start + (procession.highest - procession.lowest) * row_bytes + CACHE_LINE - 1) & -CACHE_LINE;
}

size_t ad_line_up(Transient *const *leaders, int count, Index gap) {
  size_t bytes = 0;
  for (int i = 0; i < count; i++) {
    int first_alike = 0;
    while (leaders[first_alike]->row_bytes != leaders[i]->row_bytes) first_alike++;
    if (first_alike == i) bytes = line_up(leaders + i, count - i, leaders[i]->row_bytes, gap, bytes);
  }
  return bytes;
}
