// What the chain does to each array, and so how far a new link must lag.
#include "links.h"

/** In links. */
enum { LONGEST_RUN = 64 };

static Track **slot_of(Chain *chain, const void *data) {
  size_t slot = (uintptr_t)data * 0x9e3779b97f4a7c15 >> 40;
  while (chain->slots[slot % SLOTS] && chain->slots[slot % SLOTS]->data != data) slot++;
  return &chain->slots[slot % SLOTS];
}

Track *ad_find_track(Chain *chain, const void *data) { return *slot_of(chain, data); }

Track *ad_new_track(Work *work, const void *data) {
  Chain *chain = ad_chain_of(work);
  Track *track = &chain->tracks[chain->track_count++];
  *track = (Track){data, NO_FRONT, NO_FRONT, AD_ANYWHERE, .first_adder = NO_ADDER, .window.newest = NO_FRONT};
  work->deferred = true;
  return *slot_of(chain, data) = track;
}

Track *ad_track_of(Work *work, const void *data) { return ad_find_track(ad_chain_of(work), data) ?: ad_new_track(work, data); }

void ad_forget_tracks(Chain *chain) {
  // The latest first, so that the search for each still finds it.
  for (Track *track = chain->tracks + chain->track_count; track-- > chain->tracks;) {
    if (!track->forebear) *slot_of(chain, track->data) = NULL;
  }
  chain->track_count = 0;
}

static bool is_read(const Track *track) { return track->read_anywhere || track->read_front != NO_FRONT; }
static bool has_written_rows(const Track *track) { return track->to_be_zeroed || track->write_front != NO_FRONT; }
static bool is_changed(const Track *track) { return track->added_anywhere || has_written_rows(track); }

bool ad_chain_holds(const Work *work, const void *data, AdMode mode) {
  const Track *track = ad_find_track(work->chain, data);
  return track && (is_changed(track) || (mode != AD_READS && is_read(track)));
}

static bool follows_rows(const Track *track, const AdUse *use) {
  return use->axis != AD_ANYWHERE && (track->axis == AD_ANYWHERE || track->axis == use->axis);
}

bool ad_must_wait(const Track *track, const AdUse *use) {
  if (!track) return false;
  if (follows_rows(track, use)) return track->added_anywhere || (use->mode != AD_READS && track->read_anywhere);
  if (use->mode == AD_READS) return is_changed(track);
  return is_read(track) || has_written_rows(track) || (use->axis != AD_ANYWHERE && track->added_anywhere);
}

/** Additions commute, so they need not lag behind each other. But threads cannot share a run, so it is kept short. */
static bool joins_run(const Chain *chain, const Track *track, const AdUse *use) {
  return use->mode == AD_ADDS && !track->to_be_zeroed && chain->link_count - track->first_adder <= LONGEST_RUN;
}

Index ad_least_lag(const Chain *chain, const Track *track, const AdUse *use) {
  if (!track || !follows_rows(track, use)) return 0;
  const Index written = joins_run(chain, track, use) ? track->front_before_adding : track->write_front;
  const bool writes = use->mode != AD_READS || track->to_be_zeroed;
  return use->high + (writes ? ad_index_max(track->read_front, written) : written);
}

/** The links of a run take turns: all of one tile, and then all of the next. */
static void take_turns(Chain *chain, const Track *track) { chain->links[track->first_adder].needs = chain->link_count + 1; }

void ad_record_use(Chain *chain, Track *track, const AdUse *use, Index lag) {
  if (follows_rows(track, use)) {
    if (use->mode == AD_ADDS && lag - use->high < track->write_front) take_turns(chain, track);
    if (use->mode != AD_READS && !joins_run(chain, track, use)) {
      track->first_adder = use->mode == AD_ADDS ? chain->link_count : NO_ADDER;
      track->front_before_adding = track->write_front;
    }
    Index *front = use->mode == AD_READS ? &track->read_front : &track->write_front;
    *front = ad_index_max(*front, lag - use->low);
    track->window.newest = ad_index_max(track->window.newest, use->high - lag);
    track->axis = use->axis;
  } else if (use->mode == AD_READS) {
    track->read_anywhere = true;
  } else {
    if (!track->added_anywhere) track->first_adder = chain->link_count;
    track->added_anywhere = true;
    take_turns(chain, track);
  }
}
