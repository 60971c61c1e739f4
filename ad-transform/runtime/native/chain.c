// Builds the chain that chain.h describes. Lags and tiles follow from the program and its arrays' sizes alone, and
// they fix the order of every sum: neither the number of threads nor what ran before changes a bit of the result.
#include "internal.h"

#ifndef AD_TINY_TILES
/** An array's share of a tile, in elements, and the least work in a tile or a chain, in nodes of code. */
static const double TILE_ELEMENTS = 8e3, LEAST_TILE_WORK = 4e6, LEAST_CHAIN_ELEMENTS = 16e3;
#else
// For tests: even the smallest nests are chained, and run row by row.
static const double TILE_ELEMENTS = 1, LEAST_TILE_WORK = 1, LEAST_CHAIN_ELEMENTS = 0;
#endif
enum { TILES_WANTED = 12, LONGEST_LAG = 64, MOST_LINKS = 1024, TRACKS = 2048, NOTES_BYTES = 1 << 20, CELLS_A_PAGE = 511 };
static const Index NO_FRONT = INT64_MIN / 2;

/** What the chain does to one array or cell. */
typedef struct {
  const void *data;
  /** In the tile that ends at row r, the links so far have finished reading, or writing, the rows before r - front. */
  Index read_front, write_front;
  int axis;
  bool read_anywhere, added_anywhere;
  int first_adder;
  /** Of a work array that the chain made. It is zeroed just before its first use, which leaves it in the cache. */
  Box whole;
  bool to_be_zeroed, released;
} Track;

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
  /** A hash table, and the tracks in it in the order in which they were made. */
  Track tracks[TRACKS], *in_order[TRACKS];
  int link_count, epilogue_count, track_count, waiting_to_be_zeroed;
  double row_elements, row_work;
  Cells *cells;
  int cells_left;
  /** Copies of contexts. */
  size_t notes_used;
  _Alignas(16) char notes[NOTES_BYTES];
} Chain;

static Chain *chain_of(Work *work) {
  if (!work->chain && !(work->chain = calloc(1, sizeof(Chain)))) ad_trap(work, "memory", "", sizeof(Chain), 0);
  return work->chain;
}

static const void *note(Chain *chain, const void *contents, size_t bytes) {
  void *copy = memcpy(chain->notes + chain->notes_used, contents, bytes);
  chain->notes_used += (bytes + 15) & ~15;
  return copy;
}

// Tracks.

/** Its `data` is NULL if the chain has not touched this. */
static Track *find(Chain *chain, const void *data) {
  size_t slot = (uintptr_t)data * 0x9e3779b97f4a7c15 >> 40;
  while (chain->tracks[slot % TRACKS].data && chain->tracks[slot % TRACKS].data != data) slot++;
  return &chain->tracks[slot % TRACKS];
}

static Track *track_of(Work *work, const void *data) {
  Chain *chain = chain_of(work);
  Track *track = find(chain, data);
  if (!track->data) {
    *track = (Track){data, NO_FRONT, NO_FRONT, AD_ANYWHERE};
    chain->in_order[chain->track_count++] = track;
    work->deferred = true;
  }
  return track;
}

static bool is_read(const Track *track) { return track->read_anywhere || track->read_front != NO_FRONT; }
static bool has_written_rows(const Track *track) { return track->to_be_zeroed || track->write_front != NO_FRONT; }
static bool is_changed(const Track *track) { return track->added_anywhere || has_written_rows(track); }

bool ad_chain_holds(const Work *work, const void *data, AdMode mode) {
  const Track *track = find(work->chain, data);
  return track->data && (is_changed(track) || (mode != AD_READS && is_read(track)));
}

static bool follows_rows(const Track *track, const AdUse *use) {
  return use->axis != AD_ANYWHERE && (track->axis == AD_ANYWHERE || track->axis == use->axis);
}

/** Whether no lag is long enough, so that the chain must run first. */
static bool must_wait(const Track *track, const AdUse *use) {
  if (!track->data) return false;
  if (follows_rows(track, use)) return track->added_anywhere || (use->mode != AD_READS && track->read_anywhere);
  if (use->mode == AD_READS) return is_changed(track);
  return is_read(track) || has_written_rows(track) || (use->axis != AD_ANYWHERE && track->added_anywhere);
}

static Index least_lag(const Track *track, const AdUse *use) {
  if (!track->data || !follows_rows(track, use)) return 0;
  const bool writes = use->mode != AD_READS || track->to_be_zeroed;
  return use->high + (writes ? ad_index_max(track->read_front, track->write_front) : track->write_front);
}

// Links.

typedef struct {
  Box box;
  char *array, *copy;
  Direction direction;
} Transfer;

static void transfer_rows(Work *work, const void *context, Index first, Index limit, double *sums) {
  const Transfer *transfer = context;
  ad_move_rows(&transfer->box, transfer->array, transfer->copy, transfer->direction, first, limit);
}

static void link_zeroing(Chain *chain, Track *track, Index lag) {
  const Box *box = &track->whole;
  const Transfer transfer = {*box, (char *)track->data, NULL, TO_ZERO};
  const int number = chain->link_count++;
  chain->links[number] = (Link){transfer_rows, note(chain, &transfer, sizeof transfer), 0, box->count[box->rows], lag, number};
  track->write_front = lag;
  track->to_be_zeroed = false;
  chain->waiting_to_be_zeroed--;
}

/** Runs the chain if it might not hold this much more. */
static void make_room(Work *work, int use_count, size_t bytes) {
  const Chain *chain = chain_of(work);
  const bool fits = chain->link_count + chain->waiting_to_be_zeroed + 1 < MOST_LINKS &&
                    chain->epilogue_count + 1 < MOST_LINKS && chain->track_count + use_count < TRACKS / 2 &&
                    chain->notes_used + bytes + MOST_LINKS * (sizeof(Transfer) + 16) < NOTES_BYTES;
  if (!fits) ad_await_all(work);
}

static void run_at_once(Work *work, const AdNest *nest) {
  double sums[nest->sum_count + 1];
  memset(sums, 0, sizeof sums);
  nest->run(work, nest->context, nest->first, nest->limit, sums);
  for (int i = 0; i < nest->sum_count; i++) *nest->sums[i] += sums[i];
}

/** False if the nest is too large even for an empty chain. */
static bool admit(Work *work, const AdNest *nest) {
  const int tracks = nest->use_count + nest->sum_count;
  const size_t bytes = nest->context_size + nest->sum_count * sizeof(double *);
  make_room(work, tracks, bytes);
  return work->deferred || (tracks < TRACKS / 2 && bytes < NOTES_BYTES / 2);
}

static Index lag_for(Work *work, const AdNest *nest) {
  Index lag = 0;
  for (const AdUse *use = nest->uses; use < nest->uses + nest->use_count; use++) {
    const Track *track = find(work->chain, use->data);
    lag = ad_index_max(lag, least_lag(track, use));
    if (lag > LONGEST_LAG || must_wait(track, use)) return ad_await_all(work), 0;
  }
  return lag;
}

static void record(Chain *chain, Track *track, const AdUse *use, int link) {
  if (follows_rows(track, use)) {
    Index *front = use->mode == AD_READS ? &track->read_front : &track->write_front;
    *front = ad_index_max(*front, chain->links[link].lag - use->low);
    track->axis = use->axis;
  } else if (use->mode == AD_READS) {
    track->read_anywhere = true;
  } else {
    // Links that add anywhere in one array take turns: all of one tile, and then all of the next.
    if (!track->added_anywhere) track->first_adder = link;
    track->added_anywhere = true;
    chain->links[track->first_adder].needs = link + 1;
  }
}

void ad_chain_nest(Work *work, const AdNest *nest) {
  if (nest->limit <= nest->first) return;
  const bool is_small = (nest->limit - nest->first) * nest->row_elements < LEAST_CHAIN_ELEMENTS;
  if ((is_small && !work->deferred) || !admit(work, nest)) return run_at_once(work, nest);

  Chain *chain = work->chain;
  const Index lag = lag_for(work, nest);
  const AdUse *const end = nest->uses + nest->use_count;
  for (const AdUse *use = nest->uses; use < end; use++) {
    Track *track = find(chain, use->data);
    if (track->data && track->to_be_zeroed) link_zeroing(chain, track, lag - use->high);
  }
  const int link = chain->link_count++;
  const void *context = note(chain, nest->context, nest->context_size);
  chain->links[link] = (Link){nest->run, context, nest->first, nest->limit, lag, link + nest->ordered, nest->sum_count};
  chain->row_elements = fmax(chain->row_elements, nest->row_elements);
  chain->row_work += nest->row_elements * nest->weight;
  work->deferred = true;
  for (const AdUse *use = nest->uses; use < end; use++) if (use->data) record(chain, track_of(work, use->data), use, link);

  if (nest->sum_count == 0) return;
  chain->epilogue[chain->epilogue_count++] = (Epilogue){NULL, note(chain, nest->sums, nest->sum_count * sizeof(double *)), link};
  for (int i = 0; i < nest->sum_count; i++) track_of(work, nest->sums[i])->added_anywhere = true;
}

void ad_chain_statement(Work *work, const AdNest *statement) {
  if (work->deferred) admit(work, statement);
  if (!work->deferred) return run_at_once(work, statement);
  Chain *chain = work->chain;
  chain->epilogue[chain->epilogue_count++] = (Epilogue){statement->run, note(chain, statement->context, statement->context_size)};
  for (const AdUse *use = statement->uses; use < statement->uses + statement->use_count; use++) {
    Track *track = track_of(work, use->data);
    *(use->mode == AD_READS ? &track->read_anywhere : &track->added_anywhere) = true;
  }
}

double *ad_chain_cell(Work *work) {
  Chain *chain = chain_of(work);
  if (chain->cells_left == 0) {
    Cells *page = ad_allocate(work, (const Index[]){1}, 1, sizeof(Cells));
    page->earlier = chain->cells;
    chain->cells = page;
    chain->cells_left = CELLS_A_PAGE;
  }
  return &chain->cells->values[--chain->cells_left];
}

// Work arrays and saved values.

static bool is_worth_chaining(const Work *work, const Box *box) {
  const Index elements = bytes_in(box) / sizeof(double);
  return box->row_axis >= 0 && elements > 0 && (work->deferred || elements >= LEAST_CHAIN_ELEMENTS);
}

/** Whole rows move faster than most of each. */
static Box widened(Box box) {
  if (2 * box.count[3] >= box.stride[2]) box.start[3] = 0, box.count[3] = box.stride[2];
  return box;
}

/** Prefers the last array of this shape that the chain released, since its rows will still be in the cache. */
static Track *reserve(Work *work, const Box *box, double bytes) {
  make_room(work, 3, 0);
  Chain *chain = work->chain;
  for (int i = chain->track_count - 1; i >= 0; i--) {
    Track *track = chain->in_order[i];
    const bool is_free = track->released && !track->read_anywhere && !track->added_anywhere;
    const bool is_alike = track->axis == box->row_axis && track->whole.rows == box->rows;
    if (is_free && is_alike && !memcmp(track->whole.count, box->count, sizeof box->count)) {
      track->released = false;
      track->whole = *box;
      return track;
    }
  }
  Track *track = track_of(work, ad_reserve(work, bytes));
  track->whole = *box;
  track->axis = box->row_axis;
  return track;
}

void *ad_chain_allocate(Work *work, const Index *shape, int rank, size_t element_size) {
  const Box whole = widened(ad_box(shape, rank, element_size, NULL));
  if (!is_worth_chaining(work, &whole)) return ad_allocate(work, shape, rank, element_size);
  Track *track = reserve(work, &whole, bytes_of(shape, rank, element_size));
  track->to_be_zeroed = true;
  work->chain->waiting_to_be_zeroed++;
  return (void *)track->data;
}

void ad_chain_release(Work *work, void *data) {
  Track *track = work->deferred ? find(work->chain, data) : NULL;
  if (!track || !track->data) return ad_release(work, data);
  work->chain->waiting_to_be_zeroed -= track->to_be_zeroed;
  track->to_be_zeroed = false;
  track->released = true;
}

static void link_transfer(Work *work, const Transfer *transfer) {
  const Box *box = &transfer->box;
  const Index first = box->start[box->rows], rows = box->count[box->rows];
  const bool saves = transfer->direction == TO_COPY;
  const AdUse uses[] = {{transfer->array, saves ? AD_READS : AD_WRITES, box->row_axis},
                        {transfer->copy, saves ? AD_WRITES : AD_READS, box->row_axis, -first, -first}};
  ad_chain_nest(work, &(AdNest){transfer_rows, transfer, sizeof *transfer, first, first + rows,
                                bytes_in(box) / rows / sizeof(double), 1, .uses = uses, .use_count = 2});
}

void ad_chain_save(Work *work, const void *data, const Index *shape, int rank, size_t element_size, const Index *edges) {
  // What lies beside the box is as good when it comes back.
  const Box box = widened(ad_box(shape, rank, element_size, edges));
  if (!is_worth_chaining(work, &box)) {
    if (bytes_in(&box) > 0) ad_await(work, data, AD_READS);
    return ad_save(work, data, shape, rank, element_size, edges);
  }
  const Saved saved = {box, (char *)reserve(work, &box, bytes_in(&box))->data};
  link_transfer(work, &(Transfer){box, (char *)data, saved.copy, TO_COPY});
  if (work->end - work->top < SAVED_WORDS) ad_grow_tape(work, SAVED_WORDS);
  memcpy(work->top, &saved, sizeof saved);
  work->top += SAVED_WORDS;
}

void ad_chain_restore(Work *work, void *data) {
  Saved saved;
  memcpy(&saved, work->top - SAVED_WORDS, sizeof saved);
  if (!saved.copy) {
    if (bytes_in(&saved.box) > 0) ad_await(work, data, AD_WRITES);
    return ad_restore(work, data);
  }
  work->top -= SAVED_WORDS;
  link_transfer(work, &(Transfer){saved.box, data, saved.copy, FROM_COPY});
  ad_chain_release(work, saved.copy);
}

// Running.

static Tiling tiling_of(const Chain *chain) {
  Index first = INT64_MAX, limit = INT64_MIN;
  for (const Link *link = chain->links; link < chain->links + chain->link_count; link++) {
    first = ad_index_min(first, link->first + link->lag);
    limit = ad_index_max(limit, link->limit + link->lag);
  }
  if (chain->link_count == 0) return (Tiling){0};
  const double rows = limit - first;
  const double for_cache = TILE_ELEMENTS / chain->row_elements;
  const double for_threads = fmax(rows / TILES_WANTED, LEAST_TILE_WORK / chain->row_work);
  const Index height = ceil(fmin(fmax(fmin(for_cache, for_threads), rows / MOST_TILES), rows));
  return (Tiling){chain->links, chain->link_count, first, height, ceil(rows / height)};
}

static void forget(Chain *chain) {
  for (int i = 0; i < chain->track_count; i++) chain->in_order[i]->data = NULL;
  chain->link_count = chain->epilogue_count = chain->track_count = chain->waiting_to_be_zeroed = 0;
  chain->row_elements = chain->row_work = chain->notes_used = 0;
}

void ad_chain_run(Work *work) {
  Chain *chain = work->chain;
  work->deferred = false;
  for (int i = 0; i < chain->track_count; i++) {
    Track *track = chain->in_order[i];
    if (track->to_be_zeroed) link_zeroing(chain, track, ad_index_max(ad_index_max(track->read_front, track->write_front), 0));
  }
  const Tiling tiling = tiling_of(chain);
  for (Link *link = chain->links; link < chain->links + chain->link_count; link++) {
    if (link->sum_count > 0) link->partial_sums = ad_allocate(work, (const Index[]){tiling.tile_count, link->sum_count}, 2, sizeof(double));
  }
  ad_run_tiles(work, &tiling);

  for (const Epilogue *next = chain->epilogue; next < chain->epilogue + chain->epilogue_count; next++) {
    if (next->run) {
      next->run(work, next->context, 0, 0, NULL);
      continue;
    }
    const Link *link = &chain->links[next->link];
    double *const *cells = next->context;
    for (int i = 0; i < tiling.tile_count * link->sum_count; i++) *cells[i % link->sum_count] += link->partial_sums[i];
    ad_release(work, link->partial_sums);
  }
  for (int i = 0; i < chain->track_count; i++) if (chain->in_order[i]->released) ad_release(work, (void *)chain->in_order[i]->data);
  forget(chain);
}

void ad_chain_reset(Work *work) {
  Chain *chain = work->chain;
  if (!chain) return;
  forget(chain);
  work->deferred = false;
  for (; chain->cells; chain->cells = chain->cells->earlier) ad_release(work, chain->cells);
  chain->cells_left = 0;
}
