// The tape, the arena and the traps of the native back end.
#include "runtime.h"

#include <stdio.h>
#include <stdlib.h>

enum { CACHE_LINE = 64, MAX_RANK = 4 };

/** Stands in the cache line before a work array. */
typedef struct Block {
  struct Block *next_spare, *next_of_all;
  int size_class;
} Block;

static _Thread_local Work *own_work;

// Entry and traps.

static void reclaim_everything(Work *work) {
  work->top = work->tape;
  memset(work->spares, 0, sizeof work->spares);
  for (Block *block = work->blocks; block; block = block->next_of_all) ad_release(work, (char *)block + CACHE_LINE);
}

int ad_run(AdBody *body, void **pointers, const Index *shapes, double *scalars) {
  if (!own_work && !(own_work = calloc(1, sizeof(Work)))) abort();
  if (setjmp(own_work->escape)) {
    reclaim_everything(own_work);
    return 1;
  }
  body(own_work, pointers, shapes, scalars);
  return 0;
}

void ad_trap(Work *work, const char *kind, const char *site, double a, double b) {
  snprintf(work->trap, sizeof work->trap, "%s %s", kind, site);
  work->trap_values[0] = a;
  work->trap_values[1] = b;
  longjmp(work->escape, 1);
}

AD_EXPORT const char *ad_last_trap(double *values) {
  memcpy(values, own_work->trap_values, sizeof own_work->trap_values);
  return own_work->trap;
}

AD_EXPORT uint64_t ad_address_of(void *data) { return (uintptr_t)data; }

// The arena. There are four size classes to each doubling, from one cache line up.

static size_t class_bytes(int size_class) { return (size_t)(4 + size_class % 4) << (size_class / 4 + 4); }

static int class_of(size_t bytes) {
  if (bytes <= CACHE_LINE) return 0;
  const int top_bit = 63 - __builtin_clzll(bytes - 1);
  return 4 * (top_bit - 6) + (int)((bytes - 1) >> (top_bit - 2)) - 3;
}

static Block *new_block(Work *work, int size_class) {
  // Large blocks start at different lines of a page, or the arrays of one loop would fight over the same cache sets.
  const size_t stagger = class_bytes(size_class) < 4096 ? 0 : (work->block_count++ * 7 % 64) * CACHE_LINE;
  void *memory;
  const size_t bytes = stagger + CACHE_LINE + class_bytes(size_class);
  if (posix_memalign(&memory, stagger ? 4096 : CACHE_LINE, bytes)) ad_trap(work, "memory", "", bytes, 0);
  Block *block = (Block *)((char *)memory + stagger);
  *block = (Block){.next_of_all = work->blocks, .size_class = size_class};
  return work->blocks = block;
}

void *ad_allocate(Work *work, const Index *shape, int rank, size_t element_size) {
  double bytes = element_size;
  for (int axis = 0; axis < rank; axis++) bytes *= shape[axis];
  if (bytes < 0 || bytes > 0x1p48) ad_trap(work, "memory", "", bytes, 0);
  const int size_class = class_of(bytes);
  Block *block = work->spares[size_class];
  if (block) work->spares[size_class] = block->next_spare;
  else block = new_block(work, size_class);
  return memset((char *)block + CACHE_LINE, 0, bytes);
}

void ad_release(Work *work, void *data) {
  Block *block = (Block *)((char *)data - CACHE_LINE);
  block->next_spare = work->spares[block->size_class];
  work->spares[block->size_class] = block;
}

// The tape.

void ad_grow_tape(Work *work, size_t count) {
  const size_t used = work->top - work->tape, capacity = used + used / 2 + count + 1024;
  double *larger = realloc(work->tape, capacity * sizeof(double));
  if (!larger) ad_trap(work, "memory", "", capacity * sizeof(double), 0);
  work->tape = larger;
  work->top = larger + used;
  work->end = larger + capacity;
}

/** A box as a run of bytes, repeated along up to three dimensions. It follows its contents on the tape. */
typedef struct {
  Index start, run, counts[MAX_RANK - 1], steps[MAX_RANK - 1];
} Runs;

static Runs runs_of(const Index *shape, int rank, size_t element_size, const Index *box) {
  Runs runs = {.run = element_size, .counts = {1, 1, 1}};
  Index stride = element_size;
  int repeats = 0;
  for (int axis = rank - 1; axis >= 0; stride *= shape[axis--]) {
    const Index start = box ? ad_index_max(box[2 * axis], 0) : 0;
    const Index count = ad_index_max((box ? ad_index_min(box[2 * axis + 1], shape[axis]) : shape[axis]) - start, 0);
    runs.start += start * stride;
    if (repeats == 0 && runs.run == stride) runs.run *= count;
    else runs.counts[repeats] = count, runs.steps[repeats++] = stride;
  }
  return runs;
}

static size_t doubles_in(const Runs *runs) {
  return (runs->run * runs->counts[0] * runs->counts[1] * runs->counts[2] + sizeof(double) - 1) / sizeof(double);
}

AD_INLINE void copy_runs(const Runs *runs, char *array, char *tape, bool to_tape) {
  for (Index k = 0; k < runs->counts[2]; k++) {
    for (Index j = 0; j < runs->counts[1]; j++) {
      for (Index i = 0; i < runs->counts[0]; i++, tape += runs->run) {
        char *run = array + runs->start + k * runs->steps[2] + j * runs->steps[1] + i * runs->steps[0];
        memcpy(to_tape ? tape : run, to_tape ? run : tape, runs->run);
      }
    }
  }
}

void ad_save(Work *work, const void *data, const Index *shape, int rank, size_t element_size, const Index *box) {
  const Runs runs = runs_of(shape, rank, element_size, box);
  const size_t contents = doubles_in(&runs), total = contents + sizeof runs / sizeof(double);
  if ((size_t)(work->end - work->top) < total) ad_grow_tape(work, total);
  copy_runs(&runs, (char *)data, (char *)work->top, true);
  memcpy(work->top + contents, &runs, sizeof runs);
  work->top += total;
}

void ad_restore(Work *work, void *data) {
  Runs runs;
  memcpy(&runs, work->top -= sizeof runs / sizeof(double), sizeof runs);
  work->top -= doubles_in(&runs);
  copy_runs(&runs, data, (char *)work->top, false);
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
