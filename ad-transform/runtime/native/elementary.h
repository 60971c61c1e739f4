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

/** c[0] + c[1] x + ..., for an even count, as two chains in x² that the processor overlaps. */
AD_INLINE Lanes lanes_polynomial(Lanes x, const double *c, int count) {
  const Lanes square = x * x;
  Lanes even = lanes_of(c[count - 2]), odd = lanes_of(c[count - 1]);
#pragma GCC unroll 8
  for (int i = count - 4; i >= 0; i -= 2) {
    even = lanes_fma(even, square, lanes_of(c[i]));
    odd = lanes_fma(odd, square, lanes_of(c[i + 1]));
  }
  return lanes_fma(odd, x, even);
}

AD_INLINE Lanes lanes_two_to(Lanes n) { return (Lanes)(((LaneBits)(n + ROUNDER) + 1023) << 52); }

/** exp(x + tail) = 2ⁿ exp(r), with |r| ≤ ln 2 / 2, by Taylor's series to r¹³. */
AD_INLINE Lanes lanes_exp_of_sum(Lanes x, Lanes tail) {
  static const double SERIES[] = {1.0 / 2,      1.0 / 6,       1.0 / 24,       1.0 / 120,       1.0 / 720,       1.0 / 5040,
                                  1.0 / 40320,  1.0 / 362880,  1.0 / 3628800,  1.0 / 39916800,  1.0 / 479001600, 1.0 / 6227020800};
  x = lanes_blend(LANES_IS(x, GT, 720), lanes_of(720), lanes_blend(LANES_IS(x, LT, -760), lanes_of(-760), x));
  const Lanes n = lanes_fma(x, lanes_of(M_LOG2E), lanes_of(ROUNDER)) - ROUNDER;
  const Lanes head = lanes_fma(n, lanes_of(-LN2_HEAD), x), rest = lanes_fma(n, lanes_of(-LN2_TAIL), tail), r = head + rest;
  const Lanes one_and_head = 1.0 + head, lost = (1.0 - one_and_head) + head;
  const Lanes fraction = one_and_head + lanes_fma(r * r, lanes_polynomial(r, SERIES, 12), lost + rest);
  // In two factors, since 2ⁿ itself may overflow or be subnormal.
  const Lanes half = lanes_floor(0.5 * n);
  return fraction * lanes_two_to(half) * lanes_two_to(n - half);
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

AD_INLINE Lanes lanes_exp(Lanes x) { return lanes_exp_of_sum(x, lanes_of(0)); }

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
