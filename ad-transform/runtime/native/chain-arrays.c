// The chain's work arrays and saved values: their memory, and the links that zero and copy them.
#include "links.h"

static void transfer_rows(Work *work, const void *context, Index first, Index limit, double *sums) {
  const Transfer *transfer = context;
  ad_move_rows(&transfer->box, transfer->array, transfer->copy, transfer->direction, first, limit);
}

void ad_link_zeroing(Chain *chain, Track *track, Index lag) {
  const Box *box = &track->whole;
  const Transfer transfer = {*box, (char *)track->data, NULL, TO_ZERO};
  Transfer *context = ad_note(chain, &transfer, sizeof transfer);
  const int number = chain->link_count++;
  chain->links[number] = (Link){transfer_rows, context, 0, box->count[box->rows], lag, number};
  chain->mentions[chain->mention_count++] = (Mention){&context->array, track};
  track->write_front = lag;
  track->first_adder = NO_ADDER;
  track->window.newest = -lag;
  track->to_be_zeroed = false;
  chain->waiting_to_be_zeroed--;
}

static bool is_worth_chaining(const Work *work, const Box *box) {
  const Index elements = bytes_in(box) / sizeof(double);
  return box->row_axis >= 0 && elements > 0 && (work->deferred || elements >= LEAST_CHAIN_ELEMENTS);
}

/** Whole rows move faster than most of each. */
static Box widened(Box box) {
  if (2 * box.count[3] >= box.stride[2]) box.start[3] = 0, box.count[3] = box.stride[2];
  return box;
}

static bool is_free(const Track *track) { return track->released && !track->read_anywhere && !track->added_anywhere; }

/** Whether the array lives within the chain, row by row. It then runs on the stage, and its own memory stays unused. */
static bool is_transient(const Track *track) {
  return is_free(track) && track->window.row_bytes > 0 && track->window.newest != NO_FRONT;
}

/** The last array of this shape that the chain released, whose rows will still be in the cache. */
static Track *last_released(Chain *chain, const Box *box) {
  for (Track *track = chain->tracks + chain->track_count; track-- > chain->tracks;) {
    const bool is_alike = track->axis == box->row_axis && track->whole.rows == box->rows;
    if (is_free(track) && !track->has_heir && is_alike && !memcmp(track->whole.count, box->count, sizeof box->count)) return track;
  }
  return NULL;
}

static Track *reserve(Work *work, const Box *box, double bytes) {
  ad_make_room(work, 3, 0);
  Track *track = last_released(work->chain, box);
  if (!track) {
    track = ad_new_track(work, ad_reserve(work, bytes));
  } else if (is_transient(track)) {
    Track *forebear = track;
    forebear->has_heir = true;
    track = ad_new_track(work, forebear->data);
    track->forebear = forebear;
  }
  const bool has_whole_rows = box->count[0] == 1 && (box->rows == 1 || box->count[1] == 1);
  track->window.rows = box->count[box->rows];
  track->window.row_bytes = has_whole_rows ? bytes_in(box) / track->window.rows : 0;
  track->released = false;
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
  Track *track = work->deferred ? ad_find_track(work->chain, data) : NULL;
  if (!track) return ad_release(work, data);
  work->chain->waiting_to_be_zeroed -= track->to_be_zeroed;
  track->to_be_zeroed = false;
  track->released = true;
}

static void link_transfer(Work *work, const Transfer *transfer) {
  const Box *box = &transfer->box;
  const Index first = box->start[box->rows], rows = box->count[box->rows];
  const bool saves = transfer->direction == TO_COPY;
  const AdUse uses[] = {{&transfer->array, saves ? AD_READS : AD_WRITES, box->row_axis},
                        {&transfer->copy, saves ? AD_WRITES : AD_READS, box->row_axis, -first, -first}};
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
  if (ends_in_run(work)) {
    ad_await(work, data, AD_WRITES);
    return ad_restore(work, data);
  }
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

void ad_stage_transients(Work *work, const Tiling *tiling) {
  Chain *chain = work->chain;
  Transient *leaders[MOST_TRACKS];
  int count = 0;
  for (Track *track = chain->tracks; track < chain->tracks + chain->track_count; track++) {
    if (!is_transient(track)) continue;
    track->window.oldest = -ad_index_max(track->read_front, track->write_front);
    if (track->forebear) track->forebear->window.heir = &track->window;
    else leaders[count++] = &track->window;
  }
  const size_t bytes = ad_line_up(leaders, count, ad_index_min(work->threads, tiling->tile_count) * tiling->height);
  if (bytes > chain->stage_bytes) {
    free(chain->stage);
    chain->stage = NULL, chain->stage_bytes = 0;
    chain->stage = ad_pages(work, bytes), chain->stage_bytes = bytes;
  }
  for (const Mention *mention = chain->mentions; mention < chain->mentions + chain->mention_count; mention++) {
    if (is_transient(mention->track)) *(char **)mention->member = chain->stage + mention->track->window.offset;
  }
}
