// All that generated C includes: the tape, the arena, traps, and JavaScript's arithmetic.
#ifndef AD_RUNTIME_H
#define AD_RUNTIME_H

#include <math.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef int64_t Index;

#define AD_INLINE static inline __attribute__((always_inline))
#define AD_EXPORT __attribute__((visibility("default")))

enum { AD_SIZE_CLASSES = 256 };

/** A thread's tape and arena. */
typedef struct Work {
  double *tape, *top, *end;
  /** Released work arrays, by size class. */
  struct Block *spares[AD_SIZE_CLASSES];
  /** Every block, in use or not, so that a trap loses none. */
  struct Block *blocks;
  unsigned block_count;
  jmp_buf escape;
  char trap[1024];
  double trap_values[2];
} Work;

// Entry points return 0, or 1 after a trap.

typedef void AdBody(Work *work, void **pointers, const Index *shapes, double *scalars);
int ad_run(AdBody *body, void **pointers, const Index *shapes, double *scalars);

#define AD_ENTRY(symbol)                                                        \
  static AdBody symbol##_body;                                                  \
  AD_EXPORT int symbol(void **pointers, const Index *shapes, double *scalars) { \
    return ad_run(symbol##_body, pointers, shapes, scalars);                    \
  }                                                                             \
  static void symbol##_body(Work *work, void **pointers, const Index *shapes, double *scalars)

// Traps.

__attribute__((noreturn, cold)) void ad_trap(Work *work, const char *kind, const char *site, double a, double b);

AD_INLINE double ad_whole(Work *work, double value, const char *site) {
  if (value - floor(value) != 0) ad_trap(work, "whole", site, value, 0);
  return value;
}

AD_INLINE Index ad_inRange(Work *work, Index subscript, Index extent, const char *site) {
  if (subscript < 0 || subscript >= extent) ad_trap(work, "inRange", site, subscript, extent);
  return subscript;
}

AD_INLINE double ad_notNaN(Work *work, double value, const char *site) {
  if (isnan(value)) ad_trap(work, "notNaN", site, 0, 0);
  return value;
}

// The arena.

/** Zeroed memory, which no other pointer aliases. */
__attribute__((malloc)) void *ad_allocate(Work *work, const Index *shape, int rank, size_t element_size);
void ad_release(Work *work, void *data);

// The tape.

void ad_grow_tape(Work *work, size_t count);

AD_INLINE void ad_push(Work *work, double value) {
  if (__builtin_expect(work->top == work->end, 0)) ad_grow_tape(work, 1);
  *work->top++ = value;
}

AD_INLINE double ad_pop(Work *work) { return *--work->top; }

AD_INLINE void ad_keep(Work *work, void *data) {
  ad_push(work, 0);
  memcpy(work->top - 1, &data, sizeof data);
}

AD_INLINE void *ad_take_back(Work *work) {
  void *data;
  memcpy(&data, --work->top, sizeof data);
  return data;
}

/** `box` holds a start and an end for each dimension; NULL means the whole array. */
void ad_save(Work *work, const void *data, const Index *shape, int rank, size_t element_size, const Index *box);
void ad_restore(Work *work, void *data);

Index ad_checkpointStride(Index steps, Index checkpoints);

#include "arithmetic.h"
#include "lanes.h"

#endif
