// What the runtime's own files share.
#pragma once
#include "runtime.h"

#include <stdlib.h>

enum { CACHE_LINE = 64, PAGE = 4096 };

// arena.c

static inline double bytes_of(const Index *shape, int rank, size_t element_size) {
  double bytes = element_size;
  for (int axis = 0; axis < rank - 1; axis++) bytes *= shape[axis];
  return bytes * (rank == 3 && ad_is_field(shape[0], shape[2]) ? ad_padded(shape[2]) : shape[rank - 1]);
}

/** Like ad_allocate, but not zeroed. */
void *ad_reserve(Work *work, double bytes);
/** Takes back every work array. */
void ad_reclaim(Work *work);
void ad_advise_huge_pages(void *start, size_t bytes);
/** For `free` to take back. */
void *ad_pages(Work *work, size_t bytes);

// tape.c

/** Part of an array, on four axes in the order in which they lie in memory. The last is counted in bytes. */
typedef struct {
  Index start[4], count[4], stride[3];
  /** The axis of the rows here, and as the array itself counts. */
  int rows, row_axis;
} Box;

Box ad_box(const Index *shape, int rank, size_t element_size, const Index *edges);
static inline Index bytes_in(const Box *box) { return box->count[0] * box->count[1] * box->count[2] * box->count[3]; }

typedef enum { TO_COPY, FROM_COPY, TO_ZERO } Direction;

/** Moves the box's rows from `first` up to `limit` between the array and a packed copy of the box, or zeroes them. */
void ad_move_rows(const Box *box, char *array, char *copy, Direction direction, Index first, Index limit);

/** Stands on the tape after what was saved, or else points to it. */
typedef struct {
  Box box;
  char *copy;
} Saved;

/** Stands in the place of a `Saved` after a part of a vector. It ends in an odd word, which a pointer to a copy is not. */
typedef struct {
  int64_t offset, twice_bytes_plus_one;
} SavedRun;

enum { SAVED_WORDS = sizeof(Saved) / sizeof(double), RUN_WORDS = sizeof(SavedRun) / sizeof(double) };
_Static_assert(offsetof(Saved, copy) + sizeof(int64_t) == sizeof(Saved), "the pointer is the last word");

static inline bool ends_in_run(const Work *work) {
  int64_t last;
  memcpy(&last, work->top - 1, sizeof last);
  return last & 1;
}

// chain.c

/** Forgets the chain and its cells. */
void ad_chain_reset(Work *work);

// sliding.c

/** In the tile from row r up to row s, the chain uses an array's rows from r + oldest up to s + newest. */
typedef struct Transient {
  size_t row_bytes;
  Index rows, oldest, newest;
  /** Is first used after this one's last use, and so can take over its rows within a tile. */
  struct Transient *heir;
  /** Where row 0 lies: in rows from that of the first array alike, and in bytes from the start of all. */
  Index shift;
  size_t offset;
} Transient;

/** Places the leaders and their heirs, and returns the bytes that they need. `gap` is the rows of all tiles under way. */
size_t ad_line_up(Transient *const *leaders, int count, Index gap);

// tiles.c

typedef struct {
  AdSlice *run;
  const void *context;
  Index first, limit;
  /** In the tile that starts at row r, it starts at iteration r - lag. */
  Index lag;
  /** How many links, from the first, must be done in the tile before. It counts at least those before this one. */
  int needs;
  int sum_count;
  /** By tile, then by sum. */
  double *partial_sums;
} Link;

typedef struct {
  const Link *links;
  int link_count;
  Index first_row, height;
  int tile_count;
} Tiling;

enum { MOST_TILES = 1024 };

void ad_run_tiles(Work *work, const Tiling *tiling);
