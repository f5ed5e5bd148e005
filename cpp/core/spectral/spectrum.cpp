#include "core/spectral/spectrum.hpp"

#include <cmath>

#include "core/base/algebra.hpp"

namespace depgof {

// mixture_[shape] = the shape's posterior probability, averaged over the probes by their variances.
void TermChooser::weigh_shapes(Rows<const double> probes, std::span<const double> nodes,
                               const TermRule& rule, Index bands) {
  const Index shapes = rule.table.shapes();
  const double count = double(rule.table.edges[bands - 1]);
  weights_.resize(shapes);
  mixture_.assign(shapes, 0.0);
  for (Index j = 0; j < scales_.rows(); ++j) {
    if (!(scales_[j][0] > 1e-20)) continue;
    posterior_weights(scales_[j], rule.table, bands, weights_.data(), weights_.data());
    const double independent = bridge_variance(probes[j % probes.rows], nodes);
    weights_[0] *= 1 + rule.independence * match_to_independence(scales_[j][0], count, independent);
    const double total = std::reduce(weights_.begin(), weights_.end());
    const double variance = dot(weights_, scales_[j]) / total;
    simd::kernels().add_multiple(variance / total, weights_.data(), mixture_.data(), shapes);
  }
  const double total = std::reduce(mixture_.begin(), mixture_.end());
  if (total > 0) {
    for (double& share : mixture_) share *= 1 / total;
  }
}

TermChoice TermChooser::choose(const Matrix& terms, Rows<const double> probes,
                               std::span<const double> nodes, const TermRule& rule) {
  const Index bands = rule.table.bands_within(terms.columns());
  multiply_blocks(probes, terms, projected_);
  spectrum_scales(projected_, rule.table, power_, scales_);
  weigh_shapes(probes, nodes, rule, bands);

  TermChoice choice{};
  for (Index b = 0; b < bands; ++b) {
    if (std::isnan(rule.tolerance[b])) continue;
    const double deficit = dot(mixture_, rule.deficit[b].data());
    if (choice.terms > 0 && std::abs(deficit) > rule.tolerance[b]) break;
    if (choice.terms == 0) choice.least_deficit = deficit;
    choice.terms = rule.table.edges[b];
    choice.deficit = deficit;
  }
  return choice;
}

std::pair<TermChoice, double> TermChooser::along(const Matrix& terms, std::span<const double> probe,
                                                 std::span<const double> nodes,
                                                 const TermRule& rule) {
  const TermChoice choice = choose(terms, {probe.data(), 1, std::ssize(probe), 0}, nodes, rule);
  const auto kept = projected_.first_columns(choice.terms)[0];
  return {choice, dot(kept, kept.data()) / double(choice.terms)};
}

}  // namespace depgof
