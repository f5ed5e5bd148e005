#include "core/nulls/far_tail.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "core/base/algebra.hpp"
#include "core/base/hash.hpp"

namespace depgof {
namespace {

constexpr double kRounding = 1 - 4e-6;  // In single precision, the forced node must still count.
constexpr double kNever = -std::numeric_limits<double>::infinity();

// One coordinate x of z, beyond a threshold. Its density times x can be integrated and inverted
// in closed form, so that is what is sampled, with the weight 1 / x.
struct Coordinate {
  VectorLaw law;
  double dimension;

  // The integral of x times the density, from the threshold on, is mass_at_zero() exp(log_share()).
  double mass_at_zero() const {
    if (law == VectorLaw::gaussian) return std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    return std::tgamma(dimension / 2) / std::tgamma((dimension - 1) / 2) *
           std::numbers::inv_sqrtpi / (dimension - 1);
  }

  double log_share(double threshold) const {
    if (law == VectorLaw::gaussian) return -threshold * threshold / 2;
    return threshold < 1 ? (dimension - 1) / 2 * std::log1p(-threshold * threshold) : kNever;
  }

  // Finds each x, and on the sphere 1 - x^2, from the log of the share beyond it, which is used up.
  void invert(std::array<double, kDrawsAtOnce>& shares, float* along, float* across) const {
    if (law == VectorLaw::gaussian) {
      for (Index i = 0; i < kDrawsAtOnce; ++i) along[i] = std::sqrt(float(-2 * shares[i]));
      return;
    }
    for (double& share : shares) share *= 2 / (dimension - 1);
    simd::routines().exp(shares.data(), kDrawsAtOnce);
    for (Index i = 0; i < kDrawsAtOnce; ++i) {
      along[i] = std::sqrt(float(1 - shares[i]));
      across[i] = float(shares[i] + 1e-20);
    }
  }
};

}  // namespace

double log_exceedance(Rows<const double> factor, const Sampler& of_factor, double level,
                      VectorLaw law, Index draws) {
  const Index nodes = factor.rows, size = factor.columns;
  const Coordinate coordinate{law, double(size)};
  std::vector<double> log_shares(nodes), cumulative(nodes);
  std::vector<float> directions(nodes * size);
  double log_unit = kNever, mass = 0;
  for (Index g = 0; g < nodes; ++g) {
    const double inverse = 1 / std::sqrt(dot(factor[g], factor[g].data()) + 1e-300);
    for (Index k = 0; k < size; ++k) directions[g * size + k] = float(inverse * factor[g][k]);
    log_shares[g] = coordinate.log_share(level * inverse);
    log_unit = std::max(log_unit, log_shares[g]);
  }
  if (!(log_unit > -1e6)) return kNever;
  for (Index g = 0; g < nodes; ++g) cumulative[g] = mass += std::exp(log_shares[g] - log_unit);

  draws = round_up(draws, kDrawsAtOnce);
  const double stratum = mass * double(of_factor.samples()) / double(draws);
  std::array<double, kDrawsAtOnce> shares;
  std::array<float, kDrawsAtOnce> along, across;
  std::array<std::int32_t, kDrawsAtOnce> rows, reached;
  const simd::ForcedDraws forced{directions.data(),
                                 int(nodes),
                                 rows.data(),
                                 along.data(),
                                 law == VectorLaw::sphere ? across.data() : nullptr,
                                 float(kRounding * level)};
  double total = 0;
  for (Index first = 0, sample = 0, g = 0; first < draws; first += kDrawsAtOnce) {
    checkpoint();
    for (Index i = 0; i < kDrawsAtOnce; ++i)
      shares[i] = (double(Index(hash(of_factor.seed(), first + i) >> 12)) + 0.5) * 0x1p-52;
    simd::routines().log(shares.data(), kDrawsAtOnce);
    for (Index i = 0; i < kDrawsAtOnce; ++i) {
      // The nodes are stratified by their mass, one sample after the other.
      const double place = stratum * (double(first + i) + 0.5);
      while (place > double(sample + 1) * mass) ++sample, g = 0;
      while (g + 1 < nodes && cumulative[g] < place - double(sample) * mass) ++g;
      rows[i] = std::int32_t(sample * nodes + g);
      shares[i] += log_shares[g];
    }
    coordinate.invert(shares, along.data(), across.data());
    of_factor.count_forced(forced, first, reached);
    for (Index i = 0; i < kDrawsAtOnce; ++i)
      total += 1 / (along[i] * float(std::max(reached[i], 1)));
  }
  const double sides = of_factor.two_sided() ? 2 : 1;
  return log_unit + std::log(sides * coordinate.mass_at_zero() * stratum * total);
}

}  // namespace depgof
