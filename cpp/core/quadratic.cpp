// P(Q > q) is the integral of M(s) exp(-s q) / (2 pi i s) up a line that crosses the real axis
// between 0 and the first singularity of M(s) = det(1 - 2 s T)^(-1/2). Through the saddle point the
// integrand has one hump and no cancellation, and along a hyperbola it also dies out quickly.
#include "core/quadratic.hpp"

#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <numeric>
#include <optional>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using Complex = std::complex<double>;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = std::numbers::pi;

// f(s) = log M(s) - s q - log s at a real point.
struct Exponent {
  double s;
  double log_det;    // of 1 - 2 s T
  double slope;      // s f'(s)
  double curvature;  // s^2 f''(s)
};

// From the pivots of 1 - 2 s T and their derivatives. Empty beyond the first singularity.
std::optional<Exponent> exponent_at(const Tridiagonal& form, double q, double s) {
  Exponent at{s, 0, -s * q - 1, 1};
  double inverse = 0, first = 0, second = 0;  // 1 / p, s p' / p and s^2 p'' / p of the last pivot
  double product = 1;
  for (std::size_t j = 0; j < form.diagonal.size(); ++j) {
    const double a = 2 * s * form.diagonal[j], b = 2 * s * form.off[j];
    const double pull = b * b * inverse, pivot = 1 - a - pull;
    if (!(pivot > 0)) return std::nullopt;
    inverse = 1 / pivot;
    second = -pull * (2 - 4 * first + 2 * first * first - second) * inverse;
    first = (-a - pull * (2 - first)) * inverse;
    at.slope -= first / 2;
    at.curvature += (first * first - second) / 2;
    if (pivot > 1e100 || product > 1e100 || product < 1e-100) {
      at.log_det += std::log(std::exchange(product, 1));
    }
    product *= pivot;
  }
  at.log_det += std::log(product);
  return at;
}

// Newton's method inside a bracket. The contour need only pass near the saddle point.
// Empty if there is none, which means that Q never exceeds q.
std::optional<Exponent> find_saddle(const Tridiagonal& form, double q) {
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
class Contour {
 public:
  Contour(Tridiagonal form, double q, const Exponent& saddle)
      : form_(std::move(form)),
        q_(q * saddle.s),
        log_det_(saddle.log_det),
        width_(1 / std::sqrt(saddle.curvature)) {
    for (double& a : form_.diagonal) a *= 2 * saddle.s;
    for (double& b : form_.off) b *= 2 * saddle.s;
  }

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
  static constexpr int kBatch = 2 * simd::kPad;

  bool add_points(double bend, double t, double step, Integrals& total) const {
    const double n = double(form_.diagonal.size());
    const double growth = std::exp(step);
    for (double e = std::exp(t); e < 1e30;) {
      std::array<Complex, kBatch> point, velocity;
      std::array<double, kBatch> re, im, exponent, crossings;
      for (int i = 0; i < kBatch; ++i, e *= growth) {
        const double cosh = (e + 1 / e) / 2, sinh = (e - 1 / e) / 2;
        point[i] = {1 + width_ * bend * (cosh - 1), width_ * sinh};
        velocity[i] = {width_ * bend * sinh, width_ * cosh};
        re[i] = point[i].real() / std::norm(point[i]);
        im[i] = -point[i].imag() / std::norm(point[i]);
      }
      simd::kernels().characteristic(form_.diagonal.data(), form_.off.data(), Index(n), re.data(),
                                     im.data(), exponent.data(), crossings.data());
      for (int i = 0; i < kBatch; ++i) {
        const double norm = std::norm(point[i]);
        const double log_modulus =
            (n * std::log(norm) + std::log(re[i] * re[i] + im[i] * im[i])) / 2 +
            exponent[i] * std::numbers::ln2;
        const double angle = n * std::arg(point[i]) + std::atan2(im[i], re[i]) -
                             2 * kPi * std::ceil(crossings[i] / 2);
        const double size = std::exp((log_det_ - log_modulus) / 2 - q_ * (point[i].real() - 1));
        if (!(size * size < 100 * norm)) return false;
        const Complex term = std::polar(size, -angle / 2 - q_ * point[i].imag()) * velocity[i];
        total.tail += (term * std::conj(point[i])).imag() / norm;
        total.density += term.imag();
        if (std::norm(term) < 1e-26 * width_ * width_) return true;
      }
    }
    return true;
  }

  Tridiagonal form_;
  double q_, log_det_, width_;
};

// log P(Q > q) and the density at q, for a form whose largest entry is 1.
std::pair<double, double> upper_tail(const Tridiagonal& form, double q) {
  const auto saddle = q < kInfinity ? find_saddle(form, q) : std::nullopt;
  if (!saddle) return {-kInfinity, 0};
  const double log_peak = -saddle->log_det / 2 - saddle->s * q;
  // Past 1e12 the saddle point is lost in rounding, and the logarithm is the peak's to 1e-10.
  if (q > 1e12) return {log_peak, 0};

  // Bending the way that exp(-s q) decays is right, unless many small weights act as a shift
  // that outweighs q. The straight line is always safe, but slow.
  const Contour contour(form, q, *saddle);
  const double bend = q < 0 ? -0.5 : 0.5;
  for (const double attempt : {bend, -bend, 0.0}) {
    if (const auto integrals = contour.integrate(attempt); integrals && integrals->tail > 0) {
      return {std::min(0.0, log_peak + std::log(integrals->tail)),
              std::exp(log_peak + std::log(saddle->s)) * std::max(0.0, integrals->density)};
    }
  }
  return {std::min(0.0, log_peak),
          0};  // Chernoff's bound, for a form that is singular to rounding.
}

}  // namespace

void Tridiagonal::reduce(Matrix& matrix, Matrix& scratch) {
  const Index size = matrix.rows();
  diagonal.resize(size);
  off.resize(size);
  scratch.reset(4, size);
  simd::kernels().tridiagonalize(matrix[0], size, matrix.stride(), scratch[0], diagonal.data(),
                                 off.data());
}

std::array<double, 3> Tridiagonal::traces(std::size_t first) const {
  std::array<double, 3> sums{};
  for (std::size_t k = first; k < diagonal.size(); ++k) {
    const double a = diagonal[k], coupling = k > first ? off[k] * off[k] : 0;
    sums[0] += a;
    sums[1] += a * a + 2 * coupling;
    sums[2] += a * a * a + (k > first ? 3 * coupling * (a + diagonal[k - 1]) : 0);
  }
  return sums;
}

Tails quadratic_tails(const Tridiagonal& form, double q) {
  double scale = 0;
  for (const double a : form.diagonal) scale = std::max(scale, std::abs(a));
  for (const double b : form.off) scale = std::max(scale, std::abs(b));
  if (std::isnan(q)) return {q, q, q};
  if (scale == 0) return q < 0 ? Tails{0, -kInfinity, 0} : Tails{-kInfinity, 0, 0};

  const bool upper = q >= std::accumulate(form.diagonal.begin(), form.diagonal.end(), 0.0);
  const double unit = upper ? scale : -scale;
  Tridiagonal scaled = form;
  for (double& a : scaled.diagonal) a /= unit;
  for (double& b : scaled.off) b /= unit;
  const auto [tail, density] = upper_tail(scaled, q / unit);
  const double rest = std::log1p(-std::exp(tail));
  return {upper ? tail : rest, upper ? rest : tail, density / scale};
}

void weighted_chi2(std::span<const double> weights, std::span<const double> points,
                   std::span<Tails> tails, const Team& team) {
  const Tridiagonal form{{weights.begin(), weights.end()}, std::vector<double>(weights.size())};
  parallel_for(team, Index(points.size()),
               [&](Index i, int) { tails[i] = quadratic_tails(form, points[i]); });
}

}  // namespace depgof
