// The densities and tails of the common families, at loc 0 and scale 1 and inside their support.

constexpr double kInfinity = __builtin_inf();
constexpr Support kLine{-kInfinity, kInfinity}, kPositive{0, kInfinity};

struct Tails {
  F64 below, above;
};

DEPGOF_INLINE Tails from_one(F64 tail, I64 upper) {
  return {upper ? 1.0 - tail : tail, upper ? tail : 1.0 - tail};
}

DEPGOF_INLINE Tails normal_tails(F64 z) {
  return from_one(vector_normal_cdf(-absolute(z)), z > 0.0);
}

DEPGOF_INLINE Tails exponential_tails(F64 z) { return {-vector_expm1(-z), vector_exp(-z)}; }

struct Normal {
  Support support() const { return kLine; }
  F64 log_density(F64 z) const { return -0.5 * z * z - kLogRootTwoPi; }
  Tails tails(F64 z) const { return normal_tails(z); }
};

struct Student {
  explicit Student(double freedom) : df(freedom), fraction({df / 2, 0.5}) {}

  Support support() const { return df >= 0.01 && df <= 1e5 ? kLine : Support{}; }
  F64 log_density(F64 z) const { return log_peak - (df + 1) / 2 * vector_log1p(z * z * (1 / df)); }

  Tails tails(F64 z) {
    const F64 square = z * z, inverse = 1.0 / (df + square);
    const I64 central = square < 7 * df / (df + 6);
    const F64 part = vector_exp(log_density(z)) * absolute(z) *
                     fraction((central ? square : F64{} + df) * inverse, central);
    return from_one(central ? 0.5 - part : part * (1 / df), z > 0.0);
  }

  double df;
  double log_peak = df / 2 * __builtin_log1p(1 / df) - 0.5 - kLogRootTwoPi +
                    stirling_error(df / 2 + 0.5) - stirling_error(df / 2);
  ContinuedFraction<BetaCoefficients> fraction;
};

struct Gamma {
  explicit Gamma(double shape) : a(shape), fraction({a}) {}

  Support support() const { return a >= 0.005 && a <= 1e9 ? kPositive : Support{}; }

  F64 log_density(F64 z) const {
    const F64 ratio = z * (1 / a);
    return log_at_mean + (a - 1) * vector_log(ratio) - a * (ratio - 1.0);
  }

  Tails tails(F64 z) {
    if (a > 1e4) return nearly_normal_tails(z * (1 / a));
    const I64 upper = z > a + 4;
    const F64 part = vector_exp(log_density(z)) * fraction(upper ? 1.0 / z : z, upper);
    return from_one(upper ? part : part * z * (1 / a), upper);
  }

  // Temme's uniform expansion, to its second term. The tails underflow before |eta| reaches 0.4.
  Tails nearly_normal_tails(F64 ratio) const {
    constexpr double kFirst[] = {-1.0 / 3,   1.0 / 12,        -2.0 / 135,  1.0 / 864,
                                 1.0 / 2835, -139.0 / 777600, 1.0 / 25515, -571.0 / 261273600};
    constexpr double kSecond[] = {-1.0 / 540, -1.0 / 288, 1.0 / 378, -77.0 / 77760, 1.0 / 4860};
    const I64 upper = ratio > 1.0;
    const F64 half_square = smaller(larger(ratio - 1.0 - vector_log(ratio), F64{}), F64{} + 0.1);
    const F64 size = square_root(2 * half_square), eta = upper ? size : -size;
    const F64 rest = vector_exp(-a * half_square + log_at_mean + stirling) *
                     (polynomial(eta, kFirst) + polynomial(eta, kSecond) * (1 / a));
    return from_one(vector_normal_cdf(-size * __builtin_sqrt(a)) + (upper ? rest : -rest), upper);
  }

  double a, stirling = stirling_error(a);
  double log_at_mean = -__builtin_log(a) / 2 - kLogRootTwoPi - stirling;
  ContinuedFraction<GammaCoefficients> fraction;
};

struct Weibull {
  double c, log_c = __builtin_log(c);

  Support support() const { return kPositive; }

  F64 log_density(F64 z) const {
    const F64 log = vector_log(z);
    return log_c + (c - 1) * log - capped_exp(c * log);
  }

  Tails tails(F64 z) const { return exponential_tails(capped_exp(c * vector_log(z))); }
};

struct LogNormal {
  double s, log_s = __builtin_log(s);

  Support support() const { return kPositive; }

  F64 log_density(F64 z) const {
    const F64 log = vector_log(z);
    return Normal{}.log_density(log * (1 / s)) - log - log_s;
  }

  Tails tails(F64 z) const { return normal_tails(vector_log(z) * (1 / s)); }
};

// log(1 + c z) / c, which is z at c = 0.
DEPGOF_INLINE F64 bent(F64 z, double c) {
  return __builtin_fabs(c) < 1e-200 ? z
                                    : vector_log1p(larger(c * z, F64{} + (0x1p-53 - 1))) * (1 / c);
}

struct Pareto {
  double c;

  Support support() const { return {0, c < 0 ? -1 / c : kInfinity}; }
  F64 log_density(F64 z) const { return -(1 + c) * bent(z, c); }
  Tails tails(F64 z) const { return exponential_tails(bent(z, c)); }
};

struct ExtremeValue {
  double c;

  Support support() const { return {c < 0 ? 1 / c : -kInfinity, c > 0 ? 1 / c : kInfinity}; }

  F64 log_density(F64 z) const {
    const F64 log_rate = bent(-z, c);
    return (1 - c) * log_rate - capped_exp(log_rate);
  }

  Tails tails(F64 z) const {
    const auto [above, below] = exponential_tails(capped_exp(bent(-z, c)));
    return {below, above};
  }
};

struct Johnson {
  double a, b, log_b = __builtin_log(b);

  Support support() const { return kLine; }
  F64 log_density(F64 z) const {
    return Normal{}.log_density(score(z)) + log_b - vector_log(1.0 + z * z) / 2;
  }
  Tails tails(F64 z) const { return normal_tails(score(z)); }

  DEPGOF_INLINE F64 score(F64 z) const {
    const F64 size = b * vector_log(absolute(z) + square_root(1.0 + z * z));
    return z < 0.0 ? a - size : a + size;
  }
};

// The normal law of scale exp(s w - s^2), averaged over a standard normal w.
struct Mixture {
  // Further out the products would be subnormal, which is slow. So smaller sums mean nothing.
  static constexpr double kFarthest = 32, kLeast = 1e-190;

  double s;

  Support support() const { return kLine; }

  F64 log_density(F64 z) const {
    const F64 density = average(
        z, [](F64 y, double inverse_scale) { return inverse_scale * vector_exp(-0.5 * y * y); });
    return density > kLeast ? vector_log(density) - kLogRootTwoPi : F64{} + __builtin_nan("");
  }

  Tails tails(F64 z) const {
    const F64 tail = average(z, [](F64 y, double) { return vector_normal_cdf(-y); });
    return from_one(z == 0.0        ? F64{} + 0.5
                    : tail > kLeast ? smaller(tail, F64{} + 0.5)
                                    : F64{},
                    z > 0.0);
  }

  // By the trapezoid rule. Far in a tail the integrand peaks at a large w, and is narrower.
  template <class Integrand>
  DEPGOF_INLINE F64 average(F64 z, Integrand integrand) const {
    constexpr double kReach = 6.8;
    double square = 0;
    for (int lane = 0; lane < kDoubles; ++lane) square = larger(square, z[lane] * z[lane]);
    const double peak = smaller(40.0, __builtin_log1p(2 * s * s * square) / (2 * s + 1e-300) + s);
    const double step = 1 / __builtin_sqrt(1.35 * (1 + 2 * s * peak) + 18 * s * s);
    const double narrowing = __builtin_exp(-s * step), bend = __builtin_exp(-step * step);
    double w = -s - kReach, inverse_scale = __builtin_exp(s * (s - w));
    double weight = step * __builtin_exp(-w * w / 2 - kLogRootTwoPi),
           ratio = __builtin_exp(-step * (w + step / 2));
    F64 total = {};
    for (; w < peak + kReach;
         w += step, inverse_scale *= narrowing, weight *= ratio, ratio *= bend) {
      total += weight *
               integrand(smaller(absolute(z) * inverse_scale, F64{} + kFarthest), inverse_scale);
    }
    return total;
  }
};

template <class Work>
DEPGOF_INLINE auto with_family(const Law& law, Work work) {
  const auto [first, second] = law.shapes;
  switch (law.family) {
    case Family::student:
      return work(Student(first));
    case Family::gamma:
      return work(Gamma(first));
    case Family::weibull:
      return work(Weibull{first});
    case Family::lognormal:
      return work(LogNormal{first});
    case Family::pareto:
      return work(Pareto{first});
    case Family::extreme_value:
      return work(ExtremeValue{first});
    case Family::johnson:
      return work(Johnson{first, second});
    case Family::mixture:
      return work(Mixture{first});
    default:
      return work(Normal{});
  }
}

// Standardised values, with a harmless one in the lanes that the family cannot take.
struct Placed {
  F64 z;
  I64 under, over, inside;

  DEPGOF_INLINE Placed(F64 standard, Support support) {
    const F64 size = absolute(standard);
    under = (standard <= support.low) & (support.low < support.high);
    over = (standard >= support.high) & (support.low < support.high);
    inside = (standard > support.low) & (standard < support.high) & (size < 1e150);
    if (support.low == 0) inside &= size > 1e-290;
    z = inside ? standard : F64{} + (support.low == 0 ? smaller(1.0, support.high / 2) : 0);
  }

  DEPGOF_INLINE F64 answer(F64 value, double if_under, double if_over) const {
    return inside  ? value
           : under ? F64{} + if_under
           : over  ? F64{} + if_over
                   : F64{} + __builtin_nan("");
  }
};

Support standard_support(const Law& law) {
  return with_family(law, [](const auto& family) { return family.support(); });
}

void log_densities(const Law& law, const double* x, Index n, double* out) {
  const double loc = law.loc, inverse = 1 / law.scale, log_scale = __builtin_log(law.scale);
  with_family(law, [&](const auto& family) {
    const Support support = family.support();
    for (Index i = 0; i < n; i += kDoubles) {
      const Placed at((load_up_to(x + i, n - i) - loc) * inverse, support);
      store_up_to(out + i, n - i,
                  at.answer(family.log_density(at.z) - log_scale, -kInfinity, -kInfinity));
    }
  });
}

void tails(const Law& law, const double* x, Index n, double* below, double* above) {
  const double loc = law.loc, scale = law.scale;
  with_family(law, [&](auto&& family) {
    const Support support = family.support();
    for (Index i = 0; i < n; i += kDoubles) {
      const Placed at((load_up_to(x + i, n - i) - loc) / scale, support);
      const Tails found = family.tails(at.z);
      store_up_to(below + i, n - i, at.answer(found.below, 0, 1));
      if (above) store_up_to(above + i, n - i, at.answer(found.above, 1, 0));
    }
  });
}

constexpr FamilyRoutines kFamilies = {
    .standard_support = standard_support,
    .log_densities = log_densities,
    .tails = tails,
};
