// The tape, and the parts of arrays that are saved on it.
#include "internal.h"

void ad_grow_tape(Work *work, size_t count) {
  const size_t used = work->top - work->tape, capacity = used + used / 2 + count + 1024;
  double *larger = realloc(work->tape, capacity * sizeof(double));
  if (!larger) ad_trap(work, "memory", "", capacity * sizeof(double), 0);
  ad_advise_huge_pages(larger, capacity * sizeof(double));
  work->tape = larger;
  work->top = larger + used;
  work->end = larger + capacity;
}

Box ad_box(const Index *shape, int rank, size_t element_size, const Index *edges) {
  const bool rows_first = rank == 3 && shape[AD_ROW] > shape[AD_PLANE];
  Box box = {.count = {1, 1, 1, 1}, .rows = rows_first ? 1 : 2, .row_axis = rank - 2};
  Index stride = element_size;
  for (int axis = rank - 1; axis >= 0; stride *= shape[axis--]) {
    const Index start = edges ? ad_index_max(edges[2 * axis], 0) : 0;
    const Index count = ad_index_max((edges ? ad_index_min(edges[2 * axis + 1], shape[axis]) : shape[axis]) - start, 0);
    const int slot = rows_first && axis < 2 ? 2 - axis : 4 - rank + axis;
    box.start[slot] = start * (slot == 3 ? element_size : 1);
    box.count[slot] = count * (slot == 3 ? element_size : 1);
    if (slot < 3) box.stride[slot] = rank == 3 ? element_size * shape[AD_PLANE + axis] : stride;
  }
  return box;
}

void ad_move_rows(const Box *box, char *array, char *copy, Direction direction, Index first, Index limit) {
  const Index *start = box->start, *stride = box->stride, *whole = box->count;
  const Index packed[] = {whole[1] * whole[2] * whole[3], whole[2] * whole[3], whole[3]};
  const Index skipped = first - start[box->rows];
  array += start[0] * stride[0] + start[1] * stride[1] + start[2] * stride[2] + start[3] + skipped * stride[box->rows];
  copy += skipped * packed[box->rows];
  Index count[] = {whole[0], whole[1], whole[2]}, run = whole[3];
  count[box->rows] = limit - first;
  for (int axis = 2; axis >= 0 && run == stride[axis] && run == packed[axis]; axis--) run *= count[axis], count[axis] = 1;
  for (Index i = 0; i < count[0]; i++) {
    for (Index j = 0; j < count[1]; j++) {
      for (Index k = 0; k < count[2]; k++) {
        char *in_array = array + i * stride[0] + j * stride[1] + k * stride[2];
        char *in_copy = copy + i * packed[0] + j * packed[1] + k * packed[2];
        if (direction == TO_ZERO) memset(in_array, 0, run);
        else memcpy(direction == TO_COPY ? in_copy : in_array, direction == TO_COPY ? in_array : in_copy, run);
      }
    }
  }
}

static size_t words_for(size_t bytes) { return (bytes + sizeof(double) - 1) / sizeof(double); }
static size_t words_in(const Box *box) { return words_for(bytes_in(box)); }

static void copy_all(const Box *box, void *array, void *copy, Direction direction) {
  ad_move_rows(box, array, copy, direction, box->start[box->rows], box->start[box->rows] + box->count[box->rows]);
}

/** A short row of a vector would be outweighed by the description of a box. */
static void save_run(Work *work, const char *data, Index start, Index end, size_t element_size) {
  const size_t bytes = ad_index_max(end - start, 0) * element_size, contents = words_for(bytes);
  const SavedRun run = {bytes > 0 ? start * element_size : 0, 2 * bytes + 1};
  if ((size_t)(work->end - work->top) < contents + RUN_WORDS) ad_grow_tape(work, contents + RUN_WORDS);
  if (bytes > 0) memcpy(work->top, data + run.offset, bytes);
  memcpy(work->top + contents, &run, sizeof run);
  work->top += contents + RUN_WORDS;
}

static void restore_run(Work *work, char *data) {
  SavedRun run;
  memcpy(&run, work->top -= RUN_WORDS, sizeof run);
  const size_t bytes = run.twice_bytes_plus_one / 2;
  if (bytes > 0) memcpy(data + run.offset, work->top -= words_for(bytes), bytes);
}

void ad_save(Work *work, const void *data, const Index *shape, int rank, size_t element_size, const Index *box) {
  if (rank == 1 && box) return save_run(work, data, ad_index_max(box[0], 0), ad_index_min(box[1], shape[0]), element_size);
  const Saved saved = {ad_box(shape, rank, element_size, box)};
  const size_t contents = words_in(&saved.box), total = contents + SAVED_WORDS;
  if ((size_t)(work->end - work->top) < total) ad_grow_tape(work, total);
  copy_all(&saved.box, (void *)data, work->top, TO_COPY);
  memcpy(work->top + contents, &saved, sizeof saved);
  work->top += total;
}

void ad_restore(Work *work, void *data) {
  if (ends_in_run(work)) return restore_run(work, data);
  Saved saved;
  memcpy(&saved, work->top -= SAVED_WORDS, sizeof saved);
  if (!saved.copy) return copy_all(&saved.box, data, work->top -= words_in(&saved.box), FROM_COPY);
  ad_await_all(work);
  copy_all(&saved.box, data, saved.copy, FROM_COPY);
  ad_release(work, saved.copy);
}

/** The twin of checkpointStride in functions.ts, which gives the formula. */
Index ad_checkpointStride(Index steps, Index checkpoints) {
  double shorter = 1, reach = 1, repetitions = 0;
  while (reach < steps) {
    repetitions++;
    shorter = reach;
    reach = reach * (checkpoints + repetitions) / repetitions;
  }
  return ad_min(shorter, steps - shorter * checkpoints / (checkpoints + repetitions - 1));
}
