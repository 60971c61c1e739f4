// Vectors of doubles, with a mask for the lanes at work. A lane that is masked off never writes to memory. It may read
// up to AD_OVERREAD bytes past an array's end, but nothing before its start.
// Each instruction set gives the same few primitives; without one, a vector has a single lane.
#pragma once

#if defined(__AVX512F__) && defined(__AVX512DQ__) && !defined(AD_NO_LANES)
#include "lanes-avx512.h"
#elif defined(__AVX2__) && defined(__FMA__) && !defined(AD_NO_LANES)
#include "lanes-avx2.h"
#else
#include "lanes-single.h"
#endif

/** One lane of a vector, whichever type the vector has. */
#define LANE(vector, lane) (((union { Lanes all; double each[LANES]; } *)&(vector))->each[lane])
#define FOR_EACH_LANE(lane, mask) \
  for (unsigned left_ = mask_bits(mask), lane; left_ && (lane = __builtin_ctz(left_), 1); left_ &= left_ - 1)

/** Runs the statements up to `reach` elements past the limit. `left` elements remain before the limit. */
#define FOR_EACH_VECTOR(counter, limit, reach, left, ...) \
  for (; counter < limit + reach; counter += LANES) {     \
    const Index left = limit - counter;                   \
    __VA_ARGS__                                           \
  }

#ifdef MASKS_ARE_COSTLY

/** A vector, and the widest stencil that is gathered. */
#define AD_OVERREAD 128

/** A loop starts at its first element, so that its own mask leaves out only lanes past its end. */
AD_INLINE Index lanes_start(Index first, Index limit) { return first; }

/** Under a loop's own mask. The other lanes get whatever follows in memory. */
AD_INLINE Lanes lanes_load_leading(const double *row, Mask mask) { return lanes_load_whole(row); }

/** The whole vectors get a copy of the statements in which the C compiler can drop every mask. */
#define FOR_EACH_VECTOR_PEELED(counter, limit, reach, left, ...) \
  for (; counter + LANES <= limit; counter += LANES) {           \
    const Index left = LANES;                                    \
    __VA_ARGS__                                                  \
  }                                                              \
  FOR_EACH_VECTOR(counter, limit, reach, left, __VA_ARGS__)

#else

#define AD_OVERREAD 0

/** A long loop starts at a multiple of the lanes, with the first few masked off: rows of work arrays are aligned so. */
AD_INLINE Index lanes_start(Index first, Index limit) { return limit - first >= 2 * LANES ? first & -LANES : first; }

#define lanes_load_leading lanes_load_row
#define FOR_EACH_VECTOR_PEELED FOR_EACH_VECTOR

#endif

AD_INLINE bool lanes_any(Mask mask) { return mask_bits(mask) != 0; }
AD_INLINE Mask mask_blend(Mask mask, Mask a, Mask b) { return (mask & a) | (~mask & b); }
AD_INLINE Mask lanes_isNaN(Lanes a) { return lanes_compare(a, a, LANES_NE); }
AD_INLINE Mask lanes_isFinite(Lanes a) { return lanes_compare(lanes_abs(a), lanes_of(INFINITY), LANES_LT); }

AD_INLINE Lanes lanes_sign(Lanes a) {
  const Lanes unlessPositive = lanes_blend(lanes_compare(a, lanes_of(0), LANES_LT), lanes_of(-1), a);
  return lanes_blend(lanes_compare(a, lanes_of(0), LANES_GT), lanes_of(1), unlessPositive);
}

AD_INLINE Lanes lanes_times(Lanes derivative, Lanes slope) {
  return lanes_blend(lanes_compare(derivative, lanes_of(0), LANES_NE), derivative * slope, lanes_of(0));
}

AD_INLINE Lanes lanes_over(Lanes derivative, Lanes divisor) {
  return lanes_blend(lanes_compare(derivative, lanes_of(0), LANES_NE), derivative / divisor, lanes_of(0));
}

AD_INLINE Lanes lanes_whole(Work *work, Lanes value, Mask mask, const char *site) {
  FOR_EACH_LANE(lane, mask & lanes_compare(value - lanes_floor(value), lanes_of(0), LANES_NE)) {
    ad_trap(work, "whole", site, LANE(value, lane), 0);
  }
  return value;
}

/** Rounds as a scalar loop over the terms would. */
AD_INLINE double lanes_add_in_order(double sum, Lanes terms, Mask mask) {
  // Adding -0 changes no number, not even a zero.
  terms = lanes_blend(mask, terms, lanes_of(-0.0));
#pragma GCC unroll 8
  for (int lane = 0; lane < LANES; lane++) sum += LANE(terms, lane);
  return sum;
}

// Functions with no vector form.

static inline Lanes lanes_each(double (*function)(double), Lanes a, Mask mask) {
  FOR_EACH_LANE(lane, mask) LANE(a, lane) = function(LANE(a, lane));
  return a;
}

static inline Lanes lanes_each_pair(double (*function)(double, double), Lanes a, Lanes b, Mask mask) {
  FOR_EACH_LANE(lane, mask) LANE(a, lane) = function(LANE(a, lane), LANE(b, lane));
  return a;
}

// The extremes of whole numbers. With no lane at work, the least is above the greatest.

static inline Index lanes_least(Lanes a, Mask mask) {
  Index least = INT64_MAX;
  FOR_EACH_LANE(lane, mask) least = ad_index_min(least, ad_index(LANE(a, lane)));
  return least;
}

static inline Index lanes_greatest(Lanes a, Mask mask) {
  Index greatest = -INT64_MAX;
  FOR_EACH_LANE(lane, mask) greatest = ad_index_max(greatest, ad_index(LANE(a, lane)));
  return greatest;
}

// Memory: consecutive elements of a row, scattered elements, and scattered elements of an array of vectors.

AD_INLINE void lanes_prefetch(const void *place) { __builtin_prefetch(place); }

AD_INLINE void lanes_add_row(double *row, Lanes amount, Mask mask) {
#ifdef MASKS_ARE_COSTLY
  if (lanes_are_whole(mask)) return lanes_store_row(row, lanes_load_whole(row) + amount, mask);
#endif
  lanes_store_row(row, lanes_load_row(row, mask) + amount, mask);
}

AD_INLINE void lanes_add_nonzero(double *row, Lanes amount, Mask mask) {
  lanes_add_row(row, amount, mask & lanes_compare(amount, lanes_of(0), LANES_NE));
}

#define LANES_SCATTERED(name, Array, element)                                     \
  static inline Lanes lanes_load_##name(const Array *array, Lanes at, Mask mask) { \
    Lanes value = lanes_of(0);                                                    \
    FOR_EACH_LANE(lane, mask) LANE(value, lane) = element;                        \
    return value;                                                                 \
  }                                                                               \
  static inline void lanes_store_##name(Array *array, Lanes at, Lanes value, Mask mask) { \
    FOR_EACH_LANE(lane, mask) element = LANE(value, lane);                        \
  }                                                                               \
  static inline void lanes_add_##name(Array *array, Lanes at, Lanes value, Mask mask) { \
    FOR_EACH_LANE(lane, mask) element += LANE(value, lane);                       \
  }

LANES_SCATTERED(scattered, double, array[ad_index(LANE(at, lane))])
LANES_SCATTERED(scattered_int, int32_t, array[ad_index(LANE(at, lane))])
LANES_SCATTERED(own_scattered, Lanes, LANE(array[ad_index(LANE(at, lane))], lane))

AD_INLINE Lanes lanes_load_row_int(const int32_t *row, Mask mask) {
  return lanes_load_scattered_int(row, lanes_from(0), mask);
}

AD_INLINE void lanes_store_row_int(int32_t *row, Lanes value, Mask mask) {
  lanes_store_scattered_int(row, lanes_from(0), value, mask);
}

// The tape takes whole vectors.

AD_INLINE void lanes_push(Work *work, Lanes value) {
  if (__builtin_expect(work->end - work->top < LANES, 0)) ad_grow_tape(work, LANES);
  memcpy(work->top, &value, sizeof value);
  work->top += LANES;
}

AD_INLINE Lanes lanes_pop(Work *work) {
  Lanes value;
  memcpy(&value, work->top -= LANES, sizeof value);
  return value;
}

AD_INLINE void mask_push(Work *work, Mask mask) { ad_push(work, mask_bits(mask)); }
AD_INLINE Mask mask_pop(Work *work) { return mask_from_bits(ad_pop(work)); }

#include "elementary.h"
