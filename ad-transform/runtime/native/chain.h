// Loop nests do not run where they stand, but join a chain. When a result is needed, the whole chain runs over one
// tile of rows after another, each nest lagging just enough to find its inputs ready. A tile's data then stay in the
// cache from one nest to the next, and threads can follow each other through the tiles.
#pragma once

/** Runs the iterations from `first` up to `limit`, and adds to `sums`. */
typedef void AdSlice(Work *work, const void *context, Index first, Index limit, double *sums);

typedef enum { AD_READS, AD_ADDS, AD_WRITES } AdMode;
enum { AD_ANYWHERE = -1 };

/** Iteration i touches the subscripts from i + low to i + high on an axis. Without an axis it only reads or only adds. */
typedef struct {
  /** The pointer in the nest's context, which the chain may change in its copy. */
  const void *member;
  AdMode mode;
  int axis;
  Index low, high;
} AdUse;

typedef struct {
  AdSlice *run;
  const void *context;
  size_t context_size;
  Index first, limit;
  /** For one iteration: the elements of its largest array, and the nodes of code that each goes through. */
  double row_elements, weight;
  /** Iterations add to each other's elements, so slices must not run at once. */
  bool ordered;
  const AdUse *uses;
  int use_count;
  /** The cells that take its sums. */
  double *const *sums;
  int sum_count;
} AdNest;

void ad_chain_nest(Work *work, const AdNest *nest);
/** A statement that changes only cells. It runs after all the nests. */
void ad_chain_statement(Work *work, const AdNest *statement);

/** The home of a scalar derivative, which outlives its routine so that the chain can add to it. It starts at zero. */
double *ad_chain_cell(Work *work);

// These do as their namesakes in runtime.h, but as links of the chain.
void *ad_chain_allocate(Work *work, const Index *shape, int rank, size_t element_size);
void ad_chain_release(Work *work, void *data);
void ad_chain_save(Work *work, const void *data, const Index *shape, int rank, size_t element_size, const Index *box);
void ad_chain_restore(Work *work, void *data);

void ad_chain_run(Work *work);
bool ad_chain_holds(const Work *work, const void *data, AdMode mode);

/** Makes an array or a cell fit to be used at once. */
AD_INLINE void ad_await(Work *work, const void *data, AdMode mode) {
  if (work->deferred && ad_chain_holds(work, data, mode)) ad_chain_run(work);
}

AD_INLINE void ad_await_all(Work *work) {
  if (work->deferred) ad_chain_run(work);
}
