// Four lanes, with AVX2.
#include <immintrin.h>

#define LANES 4
// Not __m256d or __m256i, whose may_alias attribute arithmetic drops: GCC then refuses `c ? a : a * b`.
typedef double Lanes __attribute__((vector_size(32)));
typedef long long Mask __attribute__((vector_size(32)));
typedef uint64_t LaneBits __attribute__((vector_size(32)));

enum { LANES_LT = _CMP_LT_OQ, LANES_LE = _CMP_LE_OQ, LANES_GT = _CMP_GT_OQ, LANES_GE = _CMP_GE_OQ };
enum { LANES_EQ = _CMP_EQ_OQ, LANES_NE = _CMP_NEQ_UQ };
#define lanes_compare(a, b, relation) ((Mask)_mm256_cmp_pd(a, b, relation))

AD_INLINE unsigned mask_bits(Mask mask) { return _mm256_movemask_pd((Lanes)mask); }
AD_INLINE Mask mask_from_bits(unsigned bits) { return (Mask)((_mm256_set1_epi64x(bits) & (Mask){1, 2, 4, 8}) != 0); }
AD_INLINE Mask mask_of(bool holds) { return _mm256_set1_epi64x(-(Index)holds); }
AD_INLINE Mask mask_of_first(Index count) { return (Mask)(_mm256_set1_epi64x(count) > (Mask){0, 1, 2, 3}); }

AD_INLINE Lanes lanes_of(double value) { return _mm256_set1_pd(value); }
AD_INLINE Lanes lanes_from(Index first) { return lanes_of(first) + (Lanes){0, 1, 2, 3}; }
AD_INLINE Lanes lanes_blend(Mask mask, Lanes a, Lanes b) { return _mm256_blendv_pd(b, a, (Lanes)mask); }
AD_INLINE Lanes lanes_only(Mask mask, Lanes a) { return (Lanes)(mask & (Mask)a); }
AD_INLINE double lanes_sum(Lanes a) { return (a[0] + a[1]) + (a[2] + a[3]); }

// Masked loads and stores are slow, on some processors ten times slower than plain ones.
#define MASKS_ARE_COSTLY

AD_INLINE bool lanes_are_whole(Mask mask) { return __builtin_expect(mask_bits(mask) == 0xf, 1); }
AD_INLINE Lanes lanes_load_whole(const double *row) { return _mm256_loadu_pd(row); }

AD_INLINE Lanes lanes_load_row(const double *row, Mask mask) {
#ifdef __znver1__
  if (__builtin_expect(mask_bits(mask) & 1, 1)) return lanes_load_whole(row);
#endif
  return _mm256_maskload_pd(row, mask);
}

AD_INLINE void lanes_store_row(double *row, Lanes value, Mask mask) {
  if (lanes_are_whole(mask)) _mm256_storeu_pd(row, value);
  else _mm256_maskstore_pd(row, mask, value);
}

/** Moves each value one lane up. The first lane gets the last of the previous call. */
AD_INLINE Lanes lanes_shift(Lanes value, Lanes *carry) {
  const Lanes rotated = _mm256_permute4x64_pd(value, _MM_SHUFFLE(2, 1, 0, 3)), shifted = _mm256_blend_pd(rotated, *carry, 1);
  *carry = rotated;
  return shifted;
}

AD_INLINE Lanes lanes_sqrt(Lanes a) { return _mm256_sqrt_pd(a); }
AD_INLINE Lanes lanes_abs(Lanes a) { return _mm256_andnot_pd(lanes_of(-0.0), a); }
AD_INLINE Lanes lanes_floor(Lanes a) { return _mm256_floor_pd(a); }
AD_INLINE Lanes lanes_ceil(Lanes a) { return _mm256_ceil_pd(a); }
AD_INLINE Lanes lanes_trunc(Lanes a) { return _mm256_round_pd(a, _MM_FROUND_TRUNC); }
AD_INLINE Lanes lanes_fma(Lanes a, Lanes b, Lanes c) { return _mm256_fmadd_pd(a, b, c); }

// At a tie or a NaN the instructions give their second operand, so both orders together give JavaScript's answer.
AD_INLINE Lanes lanes_min(Lanes a, Lanes b) { return _mm256_or_pd(_mm256_min_pd(a, b), _mm256_min_pd(b, a)); }
AD_INLINE Lanes lanes_max(Lanes a, Lanes b) { return -lanes_min(-a, -b); }

AD_INLINE Lanes lanes_clamp(Lanes a, double low, double high) { return _mm256_min_pd(lanes_of(high), _mm256_max_pd(lanes_of(low), a)); }
AD_INLINE Lanes lanes_two_to(Lanes n) { return (Lanes)(((LaneBits)(n + 0x1.8p52) + 1023) << 52); }

/** In two factors, since the power itself may overflow or be subnormal. */
AD_INLINE Lanes lanes_scale(Lanes a, Lanes exponent) {
  const Lanes half = lanes_floor(0.5 * exponent);
  return a * lanes_two_to(half) * lanes_two_to(lanes_floor(exponent) - half);
}

AD_INLINE Lanes lanes_look_up(const double table[16], LaneBits index) {
  return (Lanes){table[index[0] & 15], table[index[1] & 15], table[index[2] & 15], table[index[3] & 15]};
}
