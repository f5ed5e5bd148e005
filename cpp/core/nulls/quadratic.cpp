// P(Q > q) is the integral of M(s) exp(-s q) / (2 pi i s) up a line that crosses the real axis
// between 0 and the first singularity of M(s) = det(1 - 2 s T)^(-1/2). Through the saddle point the
// integrand has one hump and no cancellation, and along a hyperbola it also dies out quickly.
#include "core/nulls/quadratic.hpp"

#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace depgof {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = std::numbers::pi;

// f(s) = log M(s) - s q - log s at a real point.
struct Exponent {
  double s;
  double log_det;    // of 1 - 2 s T
  double slope;      // s f'(s)
  double curvature;  // s^2 f''(s)
};

// Empty beyond the first singularity.
template <class Form>
std::optional<Exponent> exponent_at(const Form& form, double q, double s) {
  const auto det = form.log_determinant(2 * s);
  if (!det) return std::nullopt;
  const double power = form.copies / 2;
  return Exponent{s, det->value, -s * q - 1 - power * det->slope, 1 - power * det->curvature};
}

// Newton's method inside a bracket. The contour need only pass near the saddle point.
// Empty if there is none, which means that Q never exceeds q.
template <class Form>
std::optional<Exponent> find_saddle(const Form& form, double q) {
  double low = 0, high = kInfinity, s = 0.3, leap = 1.5;
  std::optional<Exponent> best;
  for (int iteration = 0; iteration < 200 && s > low && s < high; ++iteration) {
    if (s > 1e300) return std::nullopt;
    double next = 0;
    if (const auto at = exponent_at(form, q, s)) {
      best = at;
      if (at->slope * at->slope < 0.04 * at->curvature) break;
      (at->slope < 0 ? low : high) = s;
      next = s * (1 - at->slope / at->curvature);
    } else {
      high = s;
    }
    if (high == kInfinity) {
      next = std::clamp(next, s * leap, s * leap * 1e3);
      leap = std::min(leap * leap, 1e20);
    } else if (!(next > low && next < high)) {
      next = low > 0 && high > 4 * low ? std::sqrt(low) * std::sqrt(high) : (low + high) / 2;
    }
    s = next;
  }
  return best;
}

// Both integrals relative to the integrand at the saddle point.
struct Integrals {
  double tail = 0, density = 0;
};

// The trapezoid rule along s / saddle = 1 + width (bend (cosh t - 1) + i sinh t).
template <class Form>
class Contour {
 public:
  Contour(const Form& form, double q, const Exponent& saddle)
      : form_(form.over(0.5 / saddle.s)),
        q_(q * saddle.s),
        log_det_(saddle.log_det),
        width_(1 / std::sqrt(saddle.curvature)) {}

  // Halves the step until the result settles. Empty if the integrand grows along this bend.
  std::optional<Integrals> integrate(double bend) const {
    double step = 0.25;
    Integrals total{width_ / 2, width_ / 2};
    if (!add_points(bend, step, step, total)) return std::nullopt;
    for (int halvings = 0; halvings < 10; ++halvings) {
      const double before = total.tail;
      if (!add_points(bend, step / 2, step, total)) return std::nullopt;
      step /= 2;
      // The error squares with each halving.
      if (std::abs(total.tail - 2 * before) < 2e-5 * total.tail) break;
    }
    return Integrals{total.tail * step / kPi, total.density * step / kPi};
  }

 private:
  bool add_points(double bend, double t, double step, Integrals& total) const {
    const simd::Contour contour{form_.copies, log_det_, q_, width_, bend};
    const double ratio = std::exp(step);
    for (double exp_t = std::exp(t); exp_t < 1e30;) {
      simd::ContourPoints points;
      for (double& point : points.exp_t) point = std::exchange(exp_t, exp_t * ratio);
      form_.evaluate(contour, points);
      for (int i = 0; i < simd::kContourPoints; ++i) {
        if (!(points.growth[i] < 100)) return false;
        total.tail += points.tail[i];
        total.density += points.density[i];
        if (points.square[i] < 1e-26 * width_ * width_) return true;
      }
    }
    return true;
  }

  Form form_;
  double q_, log_det_, width_;
};

// log P(Q > q) and the density at q, for a form whose norm is 1.
template <class Form>
std::pair<double, double> upper_tail(const Form& form, double q) {
  const auto saddle = q < kInfinity ? find_saddle(form, q) : std::nullopt;
  if (!saddle) return {-kInfinity, 0};
  const double log_peak = -form.copies * saddle->log_det / 2 - saddle->s * q;
  // Past 1e12 the saddle point is lost in rounding, and the logarithm is the peak's to 1e-10.
  if (q > 1e12) return {log_peak, 0};

  // Bending the way that exp(-s q) decays is right, unless many small weights act as a shift
  // that outweighs q. The straight line is always safe, but slow. At q = 0, the sign says which
  // tail this is, and so on which side the many small weights of a rotation lie.
  const Contour contour(form, q, *saddle);
  const double bend = std::signbit(q) ? -0.5 : 0.5;
  for (const double attempt : {bend, -bend, 0.0}) {
    if (const auto integrals = contour.integrate(attempt); integrals && integrals->tail > 0) {
      return {std::min(0.0, log_peak + std::log(integrals->tail)),
              std::exp(log_peak + std::log(saddle->s)) * std::max(0.0, integrals->density)};
    }
  }
  // Chernoff's bound, for a form that is singular to rounding.
  return {std::min(0.0, log_peak), 0};
}

}  // namespace

// Newton's method on the log tail, started from the shifted chi-square with the same cumulants.
template <class Form>
double quadratic_point_95(const Form& form) {
  const auto [mean, second, third] = form.traces();
  if (!(second > 1e-200)) return 0;
  const double skew = third / (second * std::sqrt(form.copies * second));
  double point =
      form.copies * mean + std::sqrt(form.copies * second) * (2.326 + skew * (1.137 - 0.62 * skew));
  for (int iteration = 0; iteration < 20; ++iteration) {
    const Tails at = quadratic_tails(form, point);
    const double step = (at.log_sf - std::log(0.05)) * std::exp(at.log_sf) / at.pdf;
    point += step;
    if (std::abs(step) < 1e-2 * point) break;  // The error left is below its square.
  }
  return point;
}

template <class Form>
Tails quadratic_tails(const Form& form, double q) {
  const double scale = form.norm();
  if (std::isnan(q)) return {q, q, q};
  if (scale == 0) return q < 0 ? Tails{0, -kInfinity, 0} : Tails{-kInfinity, 0, 0};

  const bool upper = q >= form.copies * form.traces()[0];
  const double unit = upper ? scale : -scale;
  const auto [tail, density] = upper_tail(form.over(unit), q / unit);
  const double rest = std::log1p(-std::exp(tail));
  return {upper ? tail : rest, upper ? rest : tail, density / scale};
}

template double quadratic_point_95(const Tridiagonal&);
template double quadratic_point_95(const BridgeForm&);
template Tails quadratic_tails(const Tridiagonal&, double);
template Tails quadratic_tails(const BridgeForm&, double);

void weighted_chi2(std::span<const double> weights, std::span<const double> points,
                   std::span<Tails> tails, const Team& team) {
  const Tridiagonal form{{weights.begin(), weights.end()}, std::vector<double>(weights.size())};
  parallel_for(team, Index(points.size()),
               [&](Index i, int) { tails[i] = quadratic_tails(form, points[i]); });
}

}  // namespace depgof
