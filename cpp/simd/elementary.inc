// Logarithm, exponential and normal cdf of whole arrays, good to a few units in the last place.
// The C library's scalar versions would take half the time of a default test.

constexpr double kLn2High = 6.93147180369123816490e-01;
constexpr double kLn2Low = 1.90821492927058770002e-10;
constexpr double kIntegerBias = 0x1.8p52;  // Adding it rounds to an integer, held in the low bits.

// For positive normal numbers: log m = 2 atanh((m - 1) / (m + 1)), with m within sqrt(2) of 1.
DEPGOF_INLINE F64 vector_log(F64 x) {
  constexpr std::uint64_t kOne = 0x3ff0000000000000, kRootHalf = 0x3fe6a09e667f3bcd;
  constexpr double kAtanh[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                               2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  const U64 biased = (U64(x) + (kOne - kRootHalf)) >> 52;
  const F64 m = F64(U64(x) - (biased << 52) + kOne);
  const F64 exponent = F64(U64(F64{} + kIntegerBias) + biased) - (kIntegerBias + 1023);
  const F64 s = (m - 1.0) / (m + 1.0);
  return exponent * kLn2High + (s * polynomial(s * s, kAtanh) + exponent * kLn2Low);
}

// For x up to 709. Results that would be subnormal are zero.
DEPGOF_INLINE F64 vector_exp(F64 x) {
  constexpr double kTaylor[] = {1.0,
                                1.0,
                                1.0 / 2,
                                1.0 / 6,
                                1.0 / 24,
                                1.0 / 120,
                                1.0 / 720,
                                1.0 / 5040,
                                1.0 / 40320,
                                1.0 / 362880,
                                1.0 / 3628800,
                                1.0 / 39916800,
                                1.0 / 479001600,
                                1.0 / 6227020800};
  const F64 shifted = x * 1.4426950408889634 + kIntegerBias;
  const F64 k = shifted - kIntegerBias;
  const F64 rest = x - k * kLn2High - k * kLn2Low;
  const F64 value = polynomial(rest, kTaylor) * F64((U64(shifted) + 1023) << 52);
  return x < -708.0 ? F64{} : value;
}

// The tail beyond a >= 0 is exp(-a^2/2) g(t) / (a + 5), with t = (a - 5) / (a + 5). The polynomial
// is the Chebyshev interpolant of g for a up to 40, from mpmath.chebyfit.
DEPGOF_INLINE F64 vector_normal_cdf(F64 x) {
  constexpr double kScaledTail[] = {
      0.769193049750063,      -0.6653825028900567,     0.49530561596997386,
      -0.31353315667129955,   0.16502036617051113,     -0.06911863870640436,
      0.020795066797416595,   -0.0029933767701593532,  -0.0007978693739469138,
      0.0005448990707733159,  -5.937586780212169e-05,  -4.976288868029808e-05,
      1.6681694446690882e-05, 3.981274923141603e-06,   -2.770264894685992e-06,
      -3.376318795644607e-07, 4.343124300104718e-07,   4.385236079192329e-08,
      -6.65400740125251e-08,  -1.0623937439932971e-08, 7.573702456952603e-09,
      2.2061860857956886e-09};
  const F64 a = absolute(x) > 40.0 ? F64{} + 40.0 : absolute(x);
  const F64 inverse = 1.0 / (a + 5.0);
  const F64 tail =
      vector_exp(-0.5 * a * a) * polynomial((a - 5.0) * inverse, kScaledTail) * inverse;
  return x < 0.0 ? tail : 1.0 - tail;
}

template <F64 (*Function)(F64)>
void in_place(double* x, Index n) {
  // The last few values take the same instructions as the others, so they round alike.
  for (Index i = 0; i < n; i += kLanes<double>) {
    const bool whole = i + kLanes<double> <= n;
    F64 v = F64{} + 1.0;
    if (whole) {
      v = load(x + i);
    } else {
      __builtin_memcpy(&v, x + i, (n - i) * sizeof(double));
    }
    v = Function(v);
    if (whole) {
      store(x + i, v);
    } else {
      __builtin_memcpy(x + i, &v, (n - i) * sizeof(double));
    }
  }
}

constexpr ElementaryKernels kElementary = {
    .log = in_place<vector_log>,
    .exp = in_place<vector_exp>,
    .normal_cdf = in_place<vector_normal_cdf>,
};
