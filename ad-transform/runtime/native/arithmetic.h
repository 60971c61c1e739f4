// The operators whose meaning in JavaScript differs from C's, or that C lacks.
#pragma once

/** A whole double as an integer. NaN gives 0, so that no conversion is undefined. */
AD_INLINE Index ad_index(double value) {
  return fabs(value) < 0x1p53 ? (Index)value : value > 0 ? (Index)0x1p53 : value < 0 ? -(Index)0x1p53 : 0;
}

AD_INLINE Index ad_index_min(Index a, Index b) { return a < b ? a : b; }
AD_INLINE Index ad_index_max(Index a, Index b) { return a > b ? a : b; }
AD_INLINE Index ad_index_abs(Index a) { return a < 0 ? -a : a; }

AD_INLINE uint64_t ad_bits(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

AD_INLINE double ad_from_bits(uint64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

// A NaN spreads, and -0 is less than 0.
AD_INLINE double ad_min(double a, double b) {
  return a < b ? a : a > b ? b : a == b ? ad_from_bits(ad_bits(a) | ad_bits(b)) : a + b;
}

AD_INLINE double ad_max(double a, double b) {
  return a > b ? a : a < b ? b : a == b ? ad_from_bits(ad_bits(a) & ad_bits(b)) : a + b;
}

/** Halves round up. */
static inline double ad_round(double value) {
  const double above = ceil(value);
  return above - 0.5 > value ? above - 1 : above;
}

static inline double ad_sign(double value) { return value > 0 ? 1 : value < 0 ? -1 : value; }
static inline double ad_fround(double value) { return (float)value; }

/** Subscripts that wrap around are common, and fmod is slow. */
static inline double ad_remainder(double a, double b) {
  if (a > 0 && a < 0x1p31 && b >= 1 && b < 0x1p31 && a == (int32_t)a && b == (int32_t)b) return (int32_t)a % (int32_t)b;
  return fmod(a, b);
}

/** The low 32 bits of the whole part. */
AD_INLINE uint32_t ad_uint32(double value) {
  return fabs(value) < 0x1p63 ? (uint32_t)(int64_t)value : isfinite(value) ? (uint32_t)(int64_t)fmod(value, 0x1p32) : 0;
}

static inline double ad_and(double a, double b) { return (int32_t)(ad_uint32(a) & ad_uint32(b)); }
static inline double ad_or(double a, double b) { return (int32_t)(ad_uint32(a) | ad_uint32(b)); }
static inline double ad_xor(double a, double b) { return (int32_t)(ad_uint32(a) ^ ad_uint32(b)); }
static inline double ad_shl(double a, double b) { return (int32_t)(ad_uint32(a) << (ad_uint32(b) & 31)); }
static inline double ad_sar(double a, double b) { return (int32_t)ad_uint32(a) >> (ad_uint32(b) & 31); }
static inline double ad_shr(double a, double b) { return ad_uint32(a) >> (ad_uint32(b) & 31); }
static inline double ad_imul(double a, double b) { return (int32_t)(ad_uint32(a) * ad_uint32(b)); }
static inline double ad_clz32(double a) { return ad_uint32(a) == 0 ? 32 : __builtin_clz(ad_uint32(a)); }

// A zero derivative stays zero, even against an infinite slope.
AD_INLINE double ad_times(double derivative, double slope) { return derivative == 0 ? 0 : derivative * slope; }
AD_INLINE double ad_over(double derivative, double divisor) { return derivative == 0 ? 0 : derivative / divisor; }

/** About the least number whose square is a normal double. */
#define AD_VANISHING 1.5e-154

/** A perturbation that has overflowed with its value dies where the function has saturated. */
AD_INLINE double ad_damped(double derivative, double slope) {
  const double product = derivative * slope;
  if (__builtin_expect(isfinite(product), 1)) return product;
  return derivative == 0 || fabs(slope) < AD_VANISHING ? 0 : product;
}
