// Builds the chain that chain.h describes. Lags and tiles follow from the program and its arrays' sizes alone, and
// they fix the order of every sum: neither the number of threads nor what ran before changes a bit of the result.
#include "links.h"

enum { TILES_WANTED = 12, LONGEST_LAG = 64, SHORT_LAG = 8 };

Chain *ad_chain_of(Work *work) {
  if (!work->chain && !(work->chain = calloc(1, sizeof(Chain)))) ad_trap(work, "memory", "", sizeof(Chain), 0);
  return work->chain;
}

void *ad_note(Chain *chain, const void *contents, size_t bytes) {
  void *copy = memcpy(chain->notes + chain->notes_used, contents, bytes);
  chain->notes_used += (bytes + 15) & ~15;
  return copy;
}

static const void *data_of(const AdUse *use) { return *(const void *const *)use->member; }

void ad_make_room(Work *work, int use_count, size_t bytes) {
  const Chain *chain = ad_chain_of(work);
  const bool fits = chain->link_count + chain->waiting_to_be_zeroed + 1 < MOST_LINKS &&
                    chain->epilogue_count + 1 < MOST_LINKS && chain->track_count + use_count < MOST_TRACKS &&
                    chain->mention_count + use_count + MOST_LINKS < MOST_MENTIONS &&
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
  ad_make_room(work, tracks, bytes);
  return work->deferred || (tracks < MOST_TRACKS && bytes < NOTES_BYTES / 2);
}

static Index lag_for(Work *work, const AdNest *nest) {
  // A lag beyond the last row finds nothing in the cache, and only takes room on the stage.
  const double longest = fmin(LONGEST_LAG, work->chain->rows + SHORT_LAG);
  Index lag = 0;
  for (const AdUse *use = nest->uses; use < nest->uses + nest->use_count; use++) {
    const Track *track = ad_find_track(work->chain, data_of(use));
    lag = ad_index_max(lag, ad_least_lag(work->chain, track, use));
    if (lag > longest || ad_must_wait(track, use)) return ad_await_all(work), 0;
  }
  return lag;
}

void ad_chain_nest(Work *work, const AdNest *nest) {
  if (nest->limit <= nest->first) return;
  const bool is_small = (nest->limit - nest->first) * nest->row_elements < LEAST_CHAIN_ELEMENTS;
  if ((is_small && !work->deferred) || !admit(work, nest)) return run_at_once(work, nest);

  Chain *chain = work->chain;
  const Index lag = lag_for(work, nest);
  const AdUse *const end = nest->uses + nest->use_count;
  for (const AdUse *use = nest->uses; use < end; use++) {
    Track *track = ad_find_track(chain, data_of(use));
    if (track && track->to_be_zeroed) ad_link_zeroing(chain, track, lag - use->high);
  }
  const int link = chain->link_count;
  char *context = ad_note(chain, nest->context, nest->context_size);
  chain->links[link] = (Link){nest->run, context, nest->first, nest->limit, lag, link + nest->ordered, nest->sum_count};
  chain->rows = fmax(chain->rows, nest->limit - nest->first);
  chain->row_elements = fmax(chain->row_elements, nest->row_elements);
  chain->row_work += nest->row_elements * nest->weight;
  work->deferred = true;
  for (const AdUse *use = nest->uses; use < end; use++) {
    if (!data_of(use)) continue;
    Track *track = ad_track_of(work, data_of(use));
    ad_record_use(chain, track, use, lag);
    if (track->window.row_bytes == 0) continue;
    chain->mentions[chain->mention_count++] = (Mention){context + ((char *)use->member - (char *)nest->context), track};
  }
  chain->link_count++;

  if (nest->sum_count == 0) return;
  chain->epilogue[chain->epilogue_count++] = (Epilogue){NULL, ad_note(chain, nest->sums, nest->sum_count * sizeof(double *)), link};
  for (int i = 0; i < nest->sum_count; i++) ad_track_of(work, nest->sums[i])->added_anywhere = true;
}

void ad_chain_statement(Work *work, const AdNest *statement) {
  if (work->deferred) admit(work, statement);
  if (!work->deferred) return run_at_once(work, statement);
  Chain *chain = work->chain;
  chain->epilogue[chain->epilogue_count++] = (Epilogue){statement->run, ad_note(chain, statement->context, statement->context_size)};
  for (const AdUse *use = statement->uses; use < statement->uses + statement->use_count; use++) {
    Track *track = ad_track_of(work, data_of(use));
    *(use->mode == AD_READS ? &track->read_anywhere : &track->added_anywhere) = true;
  }
}

double *ad_chain_cell(Work *work) {
  Chain *chain = ad_chain_of(work);
  if (chain->cells_left == 0) {
    Cells *page = ad_allocate(work, (const Index[]){1}, 1, sizeof(Cells));
    page->earlier = chain->cells;
    chain->cells = page;
    chain->cells_left = CELLS_A_PAGE;
  }
  return &chain->cells->values[--chain->cells_left];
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
  ad_forget_tracks(chain);
  chain->link_count = chain->epilogue_count = chain->mention_count = chain->waiting_to_be_zeroed = 0;
  chain->rows = chain->row_elements = chain->row_work = chain->notes_used = 0;
}

void ad_chain_run(Work *work) {
  Chain *chain = work->chain;
  work->deferred = false;
  for (Track *track = chain->tracks; track < chain->tracks + chain->track_count; track++) {
    if (track->to_be_zeroed) ad_link_zeroing(chain, track, ad_index_max(ad_index_max(track->read_front, track->write_front), 0));
  }
  const Tiling tiling = tiling_of(chain);
  for (Link *link = chain->links; link < chain->links + chain->link_count; link++) {
    if (link->sum_count > 0) link->partial_sums = ad_allocate(work, (const Index[]){tiling.tile_count, link->sum_count}, 2, sizeof(double));
  }
  ad_stage_transients(work, &tiling);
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
  for (Track *track = chain->tracks; track < chain->tracks + chain->track_count; track++) {
    if (track->released && !track->has_heir) ad_release(work, (void *)track->data);
  }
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
