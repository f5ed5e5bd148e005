// The incomplete beta and gamma functions, for many arguments and one set of parameters.

constexpr double kLogRootTwoPi = 0.9189385332046727;

// log Gamma(a) - (a - 1/2) log a + a - log sqrt(2 pi). Differences of these lose no digits.
double stirling_error(double a) {
  constexpr double kSeries[] = {1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188};
  double product = 1, b = a;
  while (b < 16) product *= b++;
  const double far = polynomial(1 / (b * b), kSeries) / b;
  if (b == a) return far;
  return far + (b - 0.5) * __builtin_log(b) - (a - 0.5) * __builtin_log(a) - (b - a) -
         __builtin_log(product);
}

// 1 / (1 + c_1 x / (1 + c_2 x / (1 + ...))), where each lane has one of two sets of coefficients.
// These are tabulated as far as they are needed, so that the loop has no division.
template <class Coefficients>
class ContinuedFraction {
 public:
  explicit ContinuedFraction(Coefficients coefficients) : coefficients_(coefficients) {}

  DEPGOF_INLINE F64 operator()(F64 x, I64 second) {
    F64 top_before = {}, top = F64{} + 1.0, bottom_before = top;
    for (int k = 0; k < kMost; k += kRun) {
      if (k == filled_) fill();
      F64 bottom = F64{} + 1.0;
      DEPGOF_UNROLL
      for (int j = k; j < k + kRun; ++j) {
        const F64 term = (second ? F64{} + table_[j][1] : F64{} + table_[j][0]) * x;
        const F64 next_top = top + term * top_before, next_bottom = bottom + term * bottom_before;
        top_before = top, bottom_before = bottom;
        top = next_top, bottom = next_bottom;
      }
      const F64 inverse = 1.0 / bottom;
      top *= inverse, top_before *= inverse, bottom_before *= inverse;
      const F64 change = absolute(top * bottom_before - top_before);
      if (!any(change > 3e-15 * absolute(top_before))) return top;
    }
    return F64{} + __builtin_nan("");
  }

 private:
  static constexpr int kRun = 8, kMost = 1024;

  void fill() {
    for (const int end = filled_ + kRun; filled_ < end; ++filled_) {
      table_[filled_][0] = coefficients_.first(filled_ + 1);
      table_[filled_][1] = coefficients_.second(filled_ + 1);
    }
  }

  Coefficients coefficients_;
  int filled_ = 0;
  double table_[kMost][2];
};

// I_x(a, b) is x^a (1 - x)^b / (a B(a, b)) times the first fraction. The second has a and b
// swapped.
struct BetaCoefficients {
  double a, b;

  double first(int j) const {
    const double m = j / 2;
    return (j % 2 ? -(a + m) * (a + b + m) : m * (b - m)) / ((a + j - 1) * (a + j));
  }
  double second(int j) const { return BetaCoefficients{b, a}.first(j); }
};

// With d = x^a exp(-x) / Gamma(a), the lower tail is d / a times the first fraction in x, and the
// upper one d / x times the second in 1 / x.
struct GammaCoefficients {
  double a;

  double first(int j) const { return (j % 2 ? -(a + j / 2) : j / 2) / ((a + j - 1) * (a + j)); }
  double second(int j) const { return (j + 1) / 2 - (j % 2 ? a : 0); }
};
