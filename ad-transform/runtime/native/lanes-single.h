// One lane, for any processor.

#define LANES 1
typedef double Lanes;
/** All bits set, or none. */
typedef int Mask;

#define LANES_LT <
#define LANES_LE <=
#define LANES_GT >
#define LANES_GE >=
#define LANES_EQ ==
#define LANES_NE !=
#define lanes_compare(a, b, relation) mask_of((a)relation(b))

AD_INLINE unsigned mask_bits(Mask mask) { return mask & 1; }
AD_INLINE Mask mask_from_bits(unsigned bits) { return -(int)bits; }
AD_INLINE Mask mask_of(bool holds) { return -(int)holds; }
AD_INLINE Mask mask_of_first(Index count) { return mask_of(count > 0); }

AD_INLINE Lanes lanes_of(double value) { return value; }
AD_INLINE Lanes lanes_from(Index first) { return first; }
AD_INLINE Lanes lanes_fma(Lanes a, Lanes b, Lanes c) { return a * b + c; }
AD_INLINE Lanes lanes_blend(Mask mask, Lanes a, Lanes b) { return mask ? a : b; }
AD_INLINE Lanes lanes_only(Mask mask, Lanes a) { return mask ? a : 0; }
AD_INLINE Lanes lanes_load_row(const double *row, Mask mask) { return mask ? *row : 0; }
AD_INLINE double lanes_sum(Lanes a) { return a; }

AD_INLINE void lanes_store_row(double *row, Lanes value, Mask mask) {
  if (mask) *row = value;
}

AD_INLINE Lanes lanes_shift(Lanes value, Lanes *carry) {
  const Lanes previous = *carry;
  *carry = value;
  return previous;
}

#define lanes_sqrt sqrt
#define lanes_abs fabs
#define lanes_floor floor
#define lanes_ceil ceil
#define lanes_trunc trunc
#define lanes_min ad_min
#define lanes_max ad_max
