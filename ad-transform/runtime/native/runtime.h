// All that generated C includes: the tape, the arena, the chain, traps, and JavaScript's arithmetic.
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
  /** Whether the chain holds anything. It never does while a slice runs. */
  bool deferred;
  struct Chain *chain;
  /** Released work arrays, by size class. */
  struct Block *spares[AD_SIZE_CLASSES];
  /** Every block, in use or not, so that a trap loses none. */
  struct Block *blocks;
  /** Where the next block is cut from. */
  char *slab;
  size_t slab_left, slab_total;
  /** How many threads may work on the present call. */
  int threads;
  jmp_buf escape;
  struct {
    char text[1024];
    double values[2];
  } trap;
} Work;

// Entry points return 0, or 1 after a trap.

typedef void AdBody(Work *work, void **pointers, const Index *shapes, double *scalars);
int ad_run(AdBody *body, void **pointers, const Index *shapes, double *scalars, int threads);

#define AD_ENTRY(symbol)                                                                     \
  static AdBody symbol##_body;                                                               \
  AD_EXPORT int symbol(void **pointers, const Index *shapes, double *scalars, int threads) { \
    return ad_run(symbol##_body, pointers, shapes, scalars, threads);                        \
  }                                                                                          \
  static void symbol##_body(Work *work, void **pointers, const Index *shapes, double *scalars)

#include "chain.h"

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

/** The shape of a rank-3 array goes on, after its extents, with the distances between its planes and its rows. */
enum { AD_PLANE = 3, AD_ROW = 4 };

/**
 * A work array that looks like a field lies row by row, with all the planes of a row together and each starting a
 * cache line. A tile of the chain is then one stretch of memory, and a column is not spread over many pages.
 */
AD_INLINE bool ad_is_field(Index planes, Index width) { return planes <= 256 && width >= 16; }
AD_INLINE Index ad_padded(Index width) { return (width + 7) & ~7; }

AD_INLINE Index ad_plane_stride(Index planes, Index rows, Index width) {
  return ad_is_field(planes, width) ? ad_padded(width) : rows * width;
}

AD_INLINE Index ad_row_stride(Index planes, Index width) {
  return ad_is_field(planes, width) ? planes * ad_padded(width) : width;
}

#define AD_WORK_SHAPE(planes, rows, width) \
  {planes, rows, width, ad_plane_stride(planes, rows, width), ad_row_stride(planes, width)}

/** Zeroed memory, which no other pointer aliases. */
__attribute__((malloc)) void *ad_allocate(Work *work, const Index *shape, int rank, size_t element_size);
/** The same for one dimension. Columns come and go so often that this is worth a way of its own. */
__attribute__((malloc)) void *ad_vector(Work *work, Index length, size_t element_size, bool zeroed);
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

AD_INLINE void *ad_chain_take_back(Work *work) {
  void *data;
  memcpy(&data, --work->top, sizeof data);
  return data;
}

AD_INLINE void *ad_take_back(Work *work) {
  ad_await_all(work);
  return ad_chain_take_back(work);
}

/** `box` holds a start and an end for each dimension; NULL means the whole array. */
void ad_save(Work *work, const void *data, const Index *shape, int rank, size_t element_size, const Index *box);
void ad_restore(Work *work, void *data);

Index ad_checkpointStride(Index steps, Index checkpoints);

#include "arithmetic.h"
#include "lanes.h"

#endif
