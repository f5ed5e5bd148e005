#include "core/far_tail.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "core/algebra.hpp"
#include "core/draws.hpp"
#include "core/hash.hpp"

namespace depgof {
namespace {

constexpr Index kDraws = 1536;
constexpr Index kBatch = 96;
constexpr double kNever = -std::numeric_limits<double>::infinity();

// One coordinate x of z, beyond a threshold. Its density times x can be integrated and inverted
// in closed form, so that is what is sampled, with the weight 1 / x.
struct Coordinate {
  VectorLaw law;
  double dimension;

  // The logarithm of the integral of x times the density, from the threshold on.
  double log_mass(double threshold) const {
    const double square = threshold * threshold;
    if (law == VectorLaw::gaussian) return -square / 2 - std::log(2 * std::numbers::pi) / 2;
    if (!(threshold < 1)) return kNever;
    return (dimension - 1) / 2 * std::log1p(-square) +
           std::log(std::tgamma(dimension / 2) / std::tgamma((dimension - 1) / 2) *
                    std::numbers::inv_sqrtpi / (dimension - 1));
  }

  double sample(double threshold, double uniform) const {
    const double square = threshold * threshold;
    if (law == VectorLaw::gaussian) return std::sqrt(square - 2 * std::log(uniform));
    return std::sqrt(1 - (1 - square) * std::pow(uniform, 2 / (dimension - 1)));
  }

  // What the other coordinates, whose squares sum to `rest`, are multiplied by.
  double shrink(double x, double rest) const {
    return law == VectorLaw::gaussian ? 1 : std::sqrt((1 - x * x) / std::max(rest, 1e-300));
  }
};

}  // namespace

double log_exceedance(Rows<const double> factor, double level, bool two_sided, VectorLaw law,
                      std::uint64_t seed) {
  const Index nodes = factor.rows;
  const Coordinate coordinate{law, double(factor.columns)};
  Matrix transposed, z, paths;
  transpose(factor, transposed);

  std::vector<double> sigmas(nodes), cumulative(nodes);
  for (Index g = 0; g < nodes; ++g) {
    sigmas[g] = std::sqrt(dot(factor[g], factor[g].data()));
    cumulative[g] = coordinate.log_mass(level / sigmas[g]);
  }
  const double log_unit = std::ranges::max(cumulative);
  if (!(log_unit > kNever)) return kNever;
  double mass = 0;
  for (double& entry : cumulative) entry = mass += std::exp(entry - log_unit);

  double total = 0;
  for (Index first = 0, g = 0; first < kDraws; first += kBatch) {
    checkpoint();
    z.reset(kBatch, factor.columns);
    standard_normals(seed, first, {z[0], kBatch, z.columns(), z.stride()});
    std::array<double, kBatch> coordinates, heights;
    for (Index i = 0; i < kBatch; ++i) {
      // The nodes are stratified by their mass.
      while (g + 1 < nodes && cumulative[g] < mass * (double(first + i) + 0.5) / kDraws) ++g;
      const double sigma = sigmas[g], drawn = dot(factor[g], z[i]) / sigma;
      const double uniform = (double(hash(seed, first + i) >> 12) + 0.5) * 0x1p-52;
      const double x = coordinates[i] = coordinate.sample(level / sigma, uniform);
      const double norm = dot(z.view()[i], z[i]);
      const double shrink = std::max(1e-100, coordinate.shrink(x, norm - drawn * drawn));
      const double push = (x / shrink - drawn) / sigma, *row = factor[g].data();
      for (Index k = 0; k < factor.columns; ++k) z[i][k] += push * row[k];
      heights[i] = level / shrink;
    }
    multiply(z.view(), transposed, paths);
    for (Index i = 0; i < kBatch; ++i) {
      const double high = heights[i], low = two_sided ? -high : kNever;
      const Index over = simd::kernels().count_outside(paths[i], nodes, low, high);
      total += 1 / (coordinates[i] * double(std::max<Index>(over, 1)));
    }
  }
  return log_unit + std::log((two_sided ? 2 : 1) * mass * total / kDraws);
}

}  // namespace depgof
