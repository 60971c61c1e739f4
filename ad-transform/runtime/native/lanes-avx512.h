// Eight lanes, with AVX-512.
#include <immintrin.h>

#define LANES 8
// Not __m512d, whose may_alias attribute arithmetic drops: GCC then refuses `c ? a : a * b`.
typedef double Lanes __attribute__((vector_size(64)));
typedef __mmask8 Mask;
typedef uint64_t LaneBits __attribute__((vector_size(64)));

enum { LANES_LT = _CMP_LT_OQ, LANES_LE = _CMP_LE_OQ, LANES_GT = _CMP_GT_OQ, LANES_GE = _CMP_GE_OQ };
enum { LANES_EQ = _CMP_EQ_OQ, LANES_NE = _CMP_NEQ_UQ };
#define lanes_compare(a, b, relation) _mm512_cmp_pd_mask(a, b, relation)

AD_INLINE unsigned mask_bits(Mask mask) { return mask; }
AD_INLINE Mask mask_from_bits(unsigned bits) { return bits; }
AD_INLINE Mask mask_of(bool holds) { return -(int)holds; }
AD_INLINE Mask mask_of_first(Index count) { return count >= LANES ? 0xff : count > 0 ? (1u << count) - 1 : 0; }

AD_INLINE Lanes lanes_of(double value) { return _mm512_set1_pd(value); }
AD_INLINE Lanes lanes_from(Index first) { return lanes_of(first) + (Lanes){0, 1, 2, 3, 4, 5, 6, 7}; }
AD_INLINE Lanes lanes_blend(Mask mask, Lanes a, Lanes b) { return _mm512_mask_mov_pd(b, mask, a); }
AD_INLINE Lanes lanes_only(Mask mask, Lanes a) { return _mm512_maskz_mov_pd(mask, a); }
AD_INLINE Lanes lanes_load_row(const double *row, Mask mask) { return _mm512_maskz_loadu_pd(mask, row); }
AD_INLINE void lanes_store_row(double *row, Lanes value, Mask mask) { _mm512_mask_storeu_pd(row, mask, value); }
AD_INLINE double lanes_sum(Lanes a) { return _mm512_reduce_add_pd(a); }

/** Moves each value one lane up. The first lane gets the last of the previous call. */
AD_INLINE Lanes lanes_shift(Lanes value, Lanes *carry) {
  const Lanes shifted = (Lanes)_mm512_alignr_epi64((__m512i)value, (__m512i)*carry, LANES - 1);
  *carry = value;
  return shifted;
}

AD_INLINE Lanes lanes_sqrt(Lanes a) { return _mm512_sqrt_pd(a); }
AD_INLINE Lanes lanes_abs(Lanes a) { return _mm512_abs_pd(a); }
AD_INLINE Lanes lanes_floor(Lanes a) { return _mm512_roundscale_pd(a, _MM_FROUND_FLOOR); }
AD_INLINE Lanes lanes_ceil(Lanes a) { return _mm512_roundscale_pd(a, _MM_FROUND_CEIL); }
AD_INLINE Lanes lanes_trunc(Lanes a) { return _mm512_roundscale_pd(a, _MM_FROUND_TRUNC); }
AD_INLINE Lanes lanes_fma(Lanes a, Lanes b, Lanes c) { return _mm512_fmadd_pd(a, b, c); }

// The range instruction orders the zeros as JavaScript does, but drops a NaN.
AD_INLINE Lanes lanes_min(Lanes a, Lanes b) { return _mm512_mask_range_pd(a + b, lanes_compare(a, b, _CMP_ORD_Q), a, b, 4); }
AD_INLINE Lanes lanes_max(Lanes a, Lanes b) { return _mm512_mask_range_pd(a + b, lanes_compare(a, b, _CMP_ORD_Q), a, b, 5); }

/** Keeps a NaN. */
AD_INLINE Lanes lanes_clamp(Lanes a, double low, double high) { return _mm512_min_pd(lanes_of(high), _mm512_max_pd(lanes_of(low), a)); }
/** a 2^floor(exponent) */
AD_INLINE Lanes lanes_scale(Lanes a, Lanes exponent) { return _mm512_scalef_pd(a, exponent); }

/** By the four lowest bits. */
AD_INLINE Lanes lanes_look_up(const double table[16], LaneBits index) {
  return _mm512_permutex2var_pd(_mm512_load_pd(table), (__m512i)index, _mm512_load_pd(table + 8));
}
