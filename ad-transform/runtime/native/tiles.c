// Runs a chain's tiles, alone or with a pool of helpers. Each thread takes the next tile and follows the thread ahead
// of it down the chain. If the caller has to wait long for a helper, the machine is busy, and the pool rests a while.
#include "internal.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

enum { MOST_HELPERS = 63 };
static const double SPIN_SECONDS = 100e-6, IDLE_SECONDS = 1e-3, STALL_SECONDS = 2e-3, REST_PER_STALL = 10;

static struct {
  const Tiling *tiling;
  /** The number of tiles in the high half, and the next to be taken in the low. */
  _Atomic uint32_t open;
  _Atomic int unfinished, sleepers, helpers_wanted;
  Work *_Atomic trapped;
  /** How many links are done in a tile and in all before it. */
  struct {
    _Alignas(CACHE_LINE) _Atomic int links;
  } done[MOST_TILES];
  Work *helpers[MOST_HELPERS];
  int helper_count;
  double rest_until;
  pthread_mutex_t in_use, sleep;
  pthread_cond_t wake;
} pool = {.in_use = PTHREAD_MUTEX_INITIALIZER, .sleep = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER};

/** The longest that this thread has waited at one go since the chain began. */
static _Thread_local double longest_wait;

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

/** One turn of a waiting loop. */
static void linger(double since) {
  const double waited = seconds() - since;
  longest_wait = fmax(longest_wait, waited);
  if (waited > SPIN_SECONDS) sched_yield();
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

static void run_slice(Work *work, const Tiling *tiling, int tile, const Link *link) {
  const Index start = tiling->first_row + tile * tiling->height - link->lag;
  const Index first = ad_index_max(start, link->first), limit = ad_index_min(start + tiling->height, link->limit);
  if (first < limit) link->run(work, link->context, first, limit, link->partial_sums + tile * link->sum_count);
}

/** False if the chain was abandoned. `seen` is the progress of the tile before, as last read. */
static bool follow(int tile, int links, int *seen) {
  if (*seen >= links || (*seen = pool.done[tile - 1].links) >= links) return true;
  for (const double since = seconds(); (*seen = pool.done[tile - 1].links) < links; linger(since)) {
    if (pool.trapped) return false;
  }
  return true;
}

static void run_shared_tile(Work *work, const Tiling *tiling, int tile) {
  int seen = tile == 0 ? tiling->link_count : 0;
  for (int number = 0; follow(tile, number, &seen); number++) {
    atomic_store_explicit(&pool.done[tile].links, number, memory_order_release);
    if (number == tiling->link_count || !follow(tile, tiling->links[number].needs, &seen)) return;
    run_slice(work, tiling, tile, &tiling->links[number]);
  }
}

static bool any_open(uint32_t open) { return (open & 0xffff) < (open >> 16); }

/** A tile that is now this thread's, or -1. The pool's tiling stays as it is until that tile is finished. */
static int take(void) {
  uint32_t open = pool.open;
  while (any_open(open)) if (atomic_compare_exchange_weak(&pool.open, &open, open + 1)) return open & 0xffff;
  return -1;
}

static void run_open_tiles(Work *work) {
  if (setjmp(work->escape)) {
    if (!atomic_compare_exchange_strong(&pool.trapped, &(Work *){NULL}, work) && work->threads == 0) ad_reclaim(work);
    pool.unfinished--;
  }
  for (int tile; (tile = take()) >= 0; pool.unfinished--) if (!pool.trapped) run_shared_tile(work, pool.tiling, tile);
}

static void *help(void *argument) {
  const int number = (intptr_t)argument;
  for (;;) {
    const double since = seconds();
    while (!any_open(pool.open) && seconds() - since < IDLE_SECONDS) linger(since);
    pthread_mutex_lock(&pool.sleep);
    pool.sleepers++;
    while (!any_open(pool.open) || number >= pool.helpers_wanted) pthread_cond_wait(&pool.wake, &pool.sleep);
    pool.sleepers--;
    pthread_mutex_unlock(&pool.sleep);
    run_open_tiles(pool.helpers[number]);
  }
}

/** Where no thread can be had, the caller does all the tiles. */
static void start_helpers(int wanted) {
  while (pool.helper_count < wanted) {
    pthread_t thread;
    Work *work = pool.helpers[pool.helper_count] = calloc(1, sizeof(Work));
    if (!work || pthread_create(&thread, NULL, help, (void *)(intptr_t)pool.helper_count)) return free(work);
    pthread_detach(thread);
    pool.helper_count++;
  }
}

/** Returns the work of a thread that ran into a trap, or NULL. */
static Work *share(Work *work, const Tiling *tiling, int helpers) {
  start_helpers(helpers);
  for (int tile = 0; tile < tiling->tile_count; tile++) atomic_store_explicit(&pool.done[tile].links, 0, memory_order_relaxed);
  pool.tiling = tiling;
  pool.helpers_wanted = helpers;
  pool.unfinished = tiling->tile_count;
  pool.open = (uint32_t)tiling->tile_count << 16;
  if (pool.sleepers > 0) {
    pthread_mutex_lock(&pool.sleep);
    pthread_cond_broadcast(&pool.wake);
    pthread_mutex_unlock(&pool.sleep);
  }
  const double start = seconds();
  longest_wait = 0;
  run_open_tiles(work);
  for (const double since = seconds(); pool.unfinished > 0;) linger(since);
  const double end = seconds(), usual_tile = (end - start) * (helpers + 1) / tiling->tile_count;
  if (longest_wait > STALL_SECONDS && longest_wait > usual_tile) pool.rest_until = end + REST_PER_STALL * longest_wait;
  return atomic_exchange(&pool.trapped, NULL);
}

void ad_run_tiles(Work *work, const Tiling *tiling) {
  const int helpers = ad_index_min(ad_index_min(work->threads, tiling->tile_count) - 1, MOST_HELPERS);
  if (helpers > 0 && pthread_mutex_trylock(&pool.in_use) == 0) {
    if (seconds() >= pool.rest_until) {
      jmp_buf escape;
      memcpy(escape, work->escape, sizeof escape);
      Work *trapped = share(work, tiling, helpers);
      memcpy(work->escape, escape, sizeof escape);
      if (trapped && trapped != work) {
        work->trap = trapped->trap;
        ad_reclaim(trapped);
      }
      pthread_mutex_unlock(&pool.in_use);
      if (trapped) longjmp(work->escape, 1);
      return;
    }
    pthread_mutex_unlock(&pool.in_use);
  }
  for (int tile = 0; tile < tiling->tile_count; tile++) {
    for (int number = 0; number < tiling->link_count; number++) run_slice(work, tiling, tile, &tiling->links[number]);
  }
}
