// exp, log and pow. Scalar code uses one lane of the vector functions, so both round alike: a loop may be vector code
// in one of M, L and A and scalar in another, and they must still take the same branches.
#pragma once

#define AD_SQUARE(a) ({ const __typeof__(a) base_ = (a); base_ * base_; })
#define AD_CUBE(a) ({ const __typeof__(a) base_ = (a); base_ * base_ * base_; })

/** The C library's, but for JavaScript's 1 ** Infinity, which is NaN. */
static inline double library_pow(double base, double exponent) {
  return fabs(base) == 1 && !isfinite(exponent) ? NAN : pow(base, exponent);
}

#if LANES == 1

#define ad_exp exp
#define ad_log log
#define ad_pow library_pow
#define lanes_exp exp
#define lanes_log log
#define lanes_pow(base, exponent, mask) library_pow(base, exponent)

#else

/** ln 2 in two parts. The first has 21 trailing zero bits, so its product with an exponent is exact. */
static const double LN2_HEAD = 0x1.62e42fee00000p-1, LN2_TAIL = 0x1.a39ef35793c76p-33;
/** Adding this leaves a small integer in the low bits of a double. */
static const double ROUNDER = 0x1.8p52;

#define LANES_IS(a, relation, value) lanes_compare(a, lanes_of(value), LANES_##relation)

/** c[0] + c[1] x + ..., for an even count, by Estrin's scheme, whose steps the processor overlaps. */
AD_INLINE Lanes lanes_polynomial(Lanes x, const double *c, int count) {
  Lanes terms[8];
#pragma GCC unroll 8
  for (int i = 0; i < count / 2; i++) terms[i] = lanes_fma(lanes_of(c[2 * i + 1]), x, lanes_of(c[2 * i]));
#pragma GCC unroll 3
  for (int gap = 1; gap < count / 2; gap *= 2) {
    x *= x;
#pragma GCC unroll 4
    for (int i = 0; i + gap < count / 2; i += 2 * gap) terms[i] = lanes_fma(terms[i + gap], x, terms[i]);
  }
  return terms[0];
}

/** 2^(j/16), and what rounding lost of it. */
static const double SIXTEENTHS[] __attribute__((aligned(64))) = {
    0x1.0000000000000p+0, 0x1.0b5586cf9890fp+0, 0x1.172b83c7d517bp+0, 0x1.2387a6e756238p+0,
    0x1.306fe0a31b715p+0, 0x1.3dea64c123422p+0, 0x1.4bfdad5362a27p+0, 0x1.5ab07dd485429p+0,
    0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0, 0x1.9c49182a3f090p+0,
    0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0, 0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};
static const double SIXTEENTHS_LOST[] __attribute__((aligned(64))) = {
    0x0.0p+0, 0x1.8a62e4adc610bp-54, -0x1.19041b9d78a76p-55, 0x1.9b07eb6c70573p-54,
    0x1.6f46ad23182e4p-55, 0x1.ada0911f09ebcp-55, 0x1.d4397afec42e2p-56, 0x1.6324c054647adp-54,
    -0x1.bdd3413b26456p-54, -0x1.41577ee04992fp-55, 0x1.6e9f156864b27p-54, 0x1.c7c46b071f2bep-56,
    0x1.7a1cd345dcc81p-54, 0x1.11065895048ddp-55, 0x1.2ed02d75b3707p-55, -0x1.e9c23179c2893p-54};

/** exp(x + tail) = 2^(n/16) exp(r), with |r| ≤ ln 2 / 32, by Taylor's series to r⁷. It takes |x| up to 760. */
AD_INLINE Lanes lanes_exp_of_sum(Lanes x, Lanes tail) {
  static const double SERIES[] = {1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040};
  const Lanes rounded = lanes_fma(x, lanes_of(16 * M_LOG2E), lanes_of(ROUNDER)), n = rounded - ROUNDER;
  const Lanes r = lanes_fma(n, lanes_of(-LN2_HEAD / 16), x) + lanes_fma(n, lanes_of(-LN2_TAIL / 16), tail);
  const Lanes step = lanes_look_up(SIXTEENTHS, (LaneBits)rounded), lost = lanes_look_up(SIXTEENTHS_LOST, (LaneBits)rounded);
  const Lanes rest = lanes_fma(step * (r * r), lanes_polynomial(r, SERIES, 6), lanes_fma(step, r, lost));
  return lanes_scale(step + rest, n * (1.0 / 16));
}

/** For finite x > 0: x = 2ⁿ(1 + f), and ln(1 + f) = 2 atanh s with s = f / (2 + f). `tail` is what rounding lost. */
AD_INLINE Lanes lanes_log_with_tail(Lanes x, Lanes *tail) {
  static const double SERIES[] = {2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};
  const Mask tiny = LANES_IS(x, LT, 0x1p-1022);
  const LaneBits bits = (LaneBits)lanes_blend(tiny, x * 0x1p60, x);
  const LaneBits biased = (bits + (ad_bits(1) - ad_bits(M_SQRT1_2))) >> 52;
  const Lanes f = (Lanes)(bits - ((biased - 1023) << 52)) - 1.0;
  const Lanes n = (Lanes)(biased + ad_bits(ROUNDER)) - lanes_blend(tiny, lanes_of(ROUNDER + 1083), lanes_of(ROUNDER + 1023));
  const Lanes s = f / (2.0 + f), s2 = s * s, half_square = 0.5 * f * f;
  const Lanes small = lanes_fma(s, lanes_fma(s2, lanes_polynomial(s2, SERIES, 10), half_square), n * LN2_TAIL) - half_square;
  const Lanes whole = n * LN2_HEAD, large = whole + f, rest = ((whole - large) + f) + small, sum = large + rest;
  *tail = (large - sum) + rest;
  return sum;
}

AD_INLINE Lanes lanes_exp(Lanes x) { return lanes_exp_of_sum(lanes_clamp(x, -760, 720), lanes_of(0)); }

AD_INLINE Lanes lanes_log(Lanes x) {
  Lanes tail;
  const Lanes special = lanes_blend(LANES_IS(x, EQ, 0), lanes_of(-INFINITY), lanes_blend(LANES_IS(x, LT, 0), lanes_of(NAN), x));
  return lanes_blend(LANES_IS(x, GT, 0) & LANES_IS(x, LT, INFINITY), lanes_log_with_tail(x, &tail), special);
}

/** exp(y ln x) for small fractional exponents. The library takes the rest, whose results are often exact. */
static inline Lanes lanes_pow(Lanes x, Lanes y, Mask mask) {
  const Mask fractional = LANES_IS(lanes_abs(y), LT, 4) & lanes_compare(y, lanes_floor(y), LANES_NE);
  const Mask usual = fractional & LANES_IS(x, GT, 1e-75) & LANES_IS(x, LT, 1e75);
  const Mask vanishes = fractional & LANES_IS(x, EQ, 0) & LANES_IS(y, GT, 0), others = mask & ~(usual | vanishes);
  Lanes tail;
  const Lanes logarithm = lanes_log_with_tail(x, &tail), exponent = y * logarithm;
  const Lanes power = lanes_exp_of_sum(exponent, lanes_fma(y, tail, lanes_fma(y, logarithm, -exponent)));
  const Lanes result = lanes_blend(usual, power, lanes_of(0));
  return lanes_any(others) ? lanes_blend(others, lanes_each_pair(library_pow, x, y, others), result) : result;
}

static inline double ad_exp(double x) { return lanes_exp(lanes_of(x))[0]; }
static inline double ad_log(double x) { return lanes_log(lanes_of(x))[0]; }
static inline double ad_pow(double x, double y) { return lanes_pow(lanes_of(x), lanes_of(y), mask_of_first(1))[0]; }

#endif
