// Elementary functions and the normal cdf, of vectors and whole arrays, good to a few units in the
// last place. The C library's scalar versions would take half the time of a default test.

constexpr double kPi = 3.141592653589793;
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

// The coefficients term(0), term(1), ... of a series.
template <int N>
struct Series {
  double terms[N];

  template <class Term>
  constexpr explicit Series(Term term) : terms{} {
    for (int k = 0; k < N; ++k) terms[k] = term(k);
  }
};

constexpr double factorial(int n) { return n > 1 ? n * factorial(n - 1) : 1; }

DEPGOF_INLINE F64 capped_exp(F64 x) { return vector_exp(smaller(x, F64{} + 700.0)); }

DEPGOF_INLINE F64 vector_expm1(F64 x) {
  static constexpr Series<11> kTaylor([](int k) { return 1 / factorial(k + 1); });
  return absolute(x) < 0.2 ? x * polynomial(x, kTaylor.terms) : vector_exp(x) - 1.0;
}

// Near zero it puts back what the sum has rounded away.
DEPGOF_INLINE F64 vector_log1p(F64 x) {
  const F64 rounded = 1.0 + x;
  return vector_log(rounded) + (x - (rounded - 1.0)) * larger(1.0 - x, F64{});
}

// The argument of re + i im, from -pi to pi. It is reduced to within pi / 8 of an axis or a
// diagonal.
DEPGOF_INLINE F64 vector_angle(F64 re, F64 im) {
  static constexpr Series<20> kArctan([](int k) { return (k % 2 ? -1.0 : 1.0) / (2 * k + 1); });
  const F64 low = smaller(absolute(re), absolute(im)), high = larger(absolute(re), absolute(im));
  const auto diagonal = low > 0.41421356 * high;
  const F64 ratio = (diagonal ? low - high : low) / (diagonal ? low + high : high);
  F64 angle =
      ratio * polynomial(ratio * ratio, kArctan.terms) + (diagonal ? F64{} + kPi / 4 : F64{});
  angle = absolute(im) > absolute(re) ? kPi / 2 - angle : angle;
  angle = re < 0.0 ? kPi - angle : angle;
  return F64(U64(angle) | (U64(im) & 0x8000000000000000u));
}

struct Turn {
  F64 cos, sin;
};

// Its error is that of rounding the angle.
DEPGOF_INLINE Turn vector_turn(F64 angle) {
  static constexpr Series<11> kCos([](int k) { return (k % 2 ? -1 : 1) / factorial(2 * k); });
  static constexpr Series<11> kSin([](int k) { return (k % 2 ? -1 : 1) / factorial(2 * k + 1); });
  const F64 shifted = angle * (1 / kPi) + kIntegerBias;
  F64 rest = angle - (shifted - kIntegerBias) * kPi;
  rest = absolute(rest) < 2.0 ? rest : F64{};
  const U64 sign = U64(shifted) << 63;
  return {F64(U64(polynomial(rest * rest, kCos.terms)) ^ sign),
          F64(U64(rest * polynomial(rest * rest, kSin.terms)) ^ sign)};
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

// The first n values, or a whole vector of them. The last one fills the lanes that are left, so
// that a short tail takes the same instructions as the rest, and rounds alike.
DEPGOF_INLINE F64 load_up_to(const double* x, Index n) {
  if (n >= kDoubles) return load(x);
  F64 v;
  for (int lane = 0; lane < kDoubles; ++lane) v[lane] = x[lane < n ? lane : n - 1];
  return v;
}

DEPGOF_INLINE void store_up_to(double* x, Index n, F64 v) {
  if (n >= kDoubles) return store(x, v);
  for (int lane = 0; lane < n; ++lane) x[lane] = v[lane];
}

template <F64 (*Function)(F64)>
void in_place(double* x, Index n) {
  for (Index i = 0; i < n; i += kDoubles)
    store_up_to(x + i, n - i, Function(load_up_to(x + i, n - i)));
}

constexpr ElementaryRoutines kElementary = {
    .log = in_place<vector_log>,
    .exp = in_place<vector_exp>,
    .normal_cdf = in_place<vector_normal_cdf>,
};
