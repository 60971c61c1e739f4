// What the files that build and run the chain share.
#pragma once
#include "internal.h"

#ifndef AD_TINY_TILES
/** An array's share of a tile, in elements, and the least work in a tile or a chain, in nodes of code. */
static const double TILE_ELEMENTS = 4e3, LEAST_TILE_WORK = 4e6, LEAST_CHAIN_ELEMENTS = 16e3;
#else
// For tests: even the smallest nests are chained, and run row by row.
static const double TILE_ELEMENTS = 1, LEAST_TILE_WORK = 1, LEAST_CHAIN_ELEMENTS = 0;
#endif
enum { MOST_LINKS = 1024, CELLS_A_PAGE = 511 };
enum { MOST_TRACKS = 1024, SLOTS = 2 * MOST_TRACKS, MOST_MENTIONS = 16 * MOST_LINKS, NOTES_BYTES = 1 << 20 };
static const Index NO_FRONT = INT64_MIN / 2;
enum { NO_ADDER = -MOST_LINKS };

/** What the chain does to one array or cell. */
typedef struct Track {
  const void *data;
  /** In the tile that ends at row r, the links so far have finished reading, or writing, the rows before r - front. */
  Index read_front, write_front;
  int axis;
  bool read_anywhere, added_anywhere;
  /** The link that began the latest run of additions, and the write front before it. Within a run, order is free. */
  int first_adder;
  Index front_before_adding;
  /** Of a work array that the chain made. It is zeroed just before its first use, which leaves it in the cache. */
  Box whole;
  bool to_be_zeroed, released;
  /** Its `row_bytes` is 0 unless the chain made the array, and each row is one stretch of memory. */
  Transient window;
  /** The array that had the same address before, in this chain. */
  struct Track *forebear;
  bool has_heir;
} Track;

/** The context of a link that zeroes, saves or restores an array. */
typedef struct {
  Box box;
  char *array, *copy;
  Direction direction;
} Transfer;

/** A pointer in the copy of a context. */
typedef struct {
  void *member;
  const Track *track;
} Mention;

/** A statement on cells, or else the delivery of a link's sums. */
typedef struct {
  AdSlice *run;
  const void *context;
  int link;
} Epilogue;

typedef struct Cells {
  struct Cells *earlier;
  double values[CELLS_A_PAGE];
} Cells;

typedef struct Chain {
  Link links[MOST_LINKS];
  Epilogue epilogue[MOST_LINKS];
  /** The tracks in the order in which they were made, and a hash table of the latest for each address. */
  Track tracks[MOST_TRACKS], *slots[SLOTS];
  Mention mentions[MOST_MENTIONS];
  int link_count, epilogue_count, track_count, mention_count, waiting_to_be_zeroed;
  /** The memory in which transient arrays slide. */
  char *stage;
  size_t stage_bytes;
  /** Of the longest nest, of the widest, and of all together. */
  double rows, row_elements, row_work;
  Cells *cells;
  int cells_left;
  /** Copies of contexts. */
  size_t notes_used;
  _Alignas(16) char notes[NOTES_BYTES];
} Chain;

// chain.c

Chain *ad_chain_of(Work *work);
/** A copy that lasts until the chain has run. */
void *ad_note(Chain *chain, const void *contents, size_t bytes);
/** Runs the chain if it might not hold this much more. */
void ad_make_room(Work *work, int use_count, size_t bytes);

// tracks.c

/** NULL if the chain has not touched this. */
Track *ad_find_track(Chain *chain, const void *data);
/** Takes the place of any earlier track of this address. */
Track *ad_new_track(Work *work, const void *data);
Track *ad_track_of(Work *work, const void *data);
void ad_forget_tracks(Chain *chain);
/** Whether no lag is long enough, so that the chain must run first. */
bool ad_must_wait(const Track *track, const AdUse *use);
Index ad_least_lag(const Chain *chain, const Track *track, const AdUse *use);
/** Of the link that is about to join the chain. */
void ad_record_use(Chain *chain, Track *track, const AdUse *use, Index lag);

// chain-arrays.c

void ad_link_zeroing(Chain *chain, Track *track, Index lag);
/** Points the links at the stage, for each array that the chain both made and released. */
void ad_stage_transients(Work *work, const Tiling *tiling);
