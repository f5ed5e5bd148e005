#include "core/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/algebra.hpp"

namespace depgof {
namespace {

// The order of the additions is left to std::transform_reduce, which breaks their chain.
double dot(std::span<const double> a, const double* b) {
  return std::transform_reduce(a.begin(), a.end(), b, 0.0);
}

// The variance of probe' y, for a Brownian bridge y on the nodes.
double bridge_variance(std::span<const double> probe, std::span<const double> nodes) {
  double above = 0, mean = 0, square = 0;
  for (std::size_t g = nodes.size(); g-- > 0;) {
    const double width = nodes[g] - (g ? nodes[g - 1] : 0);
    above += probe[g];
    mean += width * above;
    square += width * above * above;
  }
  return square - mean * mean;
}

}  // namespace

// mixture_[shape] = the shape's posterior probability under Whittle's likelihood, averaged over the
// probes by their variances. Returns TermChoice::long_memory.
double TermChooser::weigh_shapes(const SpectrumRule& rule, Index bands) {
  const simd::Table& kernels = simd::kernels();
  const Index probes = power_.rows(), shapes = rule.inverse.columns;
  const double count = double(rule.edges[bands - 1]);
  const double* prior = rule.log_prior[bands - 1].data();
  scale_.reset(probes, shapes);
  kernels.multiply(power_[0], power_.stride(), 1, rule.inverse.data, rule.inverse.stride, probes,
                   bands, shapes, scale_[0], scale_.stride());
  posterior_.reset(1, shapes);
  mixture_.assign(shapes, 0.0);
  double* weight = posterior_[0];
  const std::span<const double> weights(weight, shapes);
  double largest = 0, long_memory = 0;
  for (Index j = 0; j < probes; ++j) {
    if (!(scale_[j][0] > 1e-20)) continue;
    std::copy_n(scale_[j], shapes, weight);
    kernels.log(weight, shapes);
    double top = -INFINITY;
    for (Index m = 0; m < shapes; ++m) {
      weight[m] = prior[m] - count / 2 * weight[m];
      top = std::max(top, weight[m]);
    }
    for (Index m = 0; m < shapes; ++m) weight[m] -= top;
    kernels.exp(weight, shapes);
    if (independent_[j] > 0) {
      const double excess = std::log(scale_[j][0] / count / independent_[j]);
      weight[0] *= 1 + rule.independence * std::exp(-count / 4 * excess * excess);
    }
    const double total = std::reduce(weight, weight + shapes);
    const double variance = dot(weights, scale_[j]) / total;
    if (variance > largest) {
      largest = variance;
      long_memory = dot(weights, rule.long_memory.data()) / total;
    }
    for (Index m = 0; m < shapes; ++m) mixture_[m] += variance / total * weight[m];
  }
  const double total = std::reduce(mixture_.begin(), mixture_.end());
  if (total > 0) {
    for (double& share : mixture_) share *= 1 / total;
  }
  return long_memory;
}

TermChoice TermChooser::choose(const Matrix& terms, Rows<const double> probes,
                               std::span<const double> nodes, const SpectrumRule& rule) {
  const Index bands = std::ranges::upper_bound(rule.edges, terms.columns()) - rule.edges.begin();
  multiply(probes, terms, projected_);
  power_.reset(probes.rows, bands);
  independent_.resize(probes.rows);
  for (Index j = 0; j < probes.rows; ++j) {
    independent_[j] = 0;
    for (std::size_t at = 0; at < probes[j].size(); at += nodes.size()) {
      independent_[j] += bridge_variance(probes[j].subspan(at, nodes.size()), nodes);
    }
    for (Index b = 0, k = 0; b < bands; ++b) {
      double power = 0;
      for (; k < rule.edges[b]; ++k) power += projected_[j][k] * projected_[j][k];
      power_[j][b] = power;
    }
  }

  TermChoice choice{0, 0, 0, weigh_shapes(rule, bands)};
  for (Index b = 0; b < bands; ++b) {
    if (std::isnan(rule.tolerance[b])) continue;
    const double deficit = dot(mixture_, rule.deficit[b].data());
    if (choice.terms > 0 && std::abs(deficit) > rule.tolerance[b]) break;
    if (choice.terms == 0) choice.least_deficit = deficit;
    choice.terms = rule.edges[b];
    choice.deficit = deficit;
  }
  return choice;
}

}  // namespace depgof
