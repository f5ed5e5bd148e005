#include "core/spectral/term_choice.hpp"

#include <cmath>

#include "core/base/algebra.hpp"

namespace depgof {
namespace {

// The weighted sum of squares of the slowest terms.
double slow_variance(const Matrix& terms, std::span<const double> weights) {
  double total = 0;
  for (Index g = 0; g < terms.rows(); ++g)
    total += weights[g] * std::inner_product(terms[g], terms[g] + simd::kPad, terms[g], 0.0);
  return total;
}

}  // namespace

Index TermRule::most_chosen() const {
  Index most = 0;
  for (std::size_t b = 0; b < tolerance.size(); ++b) {
    if (!std::isnan(tolerance[b])) most = table.edges[b];
  }
  return most;
}

// mixture_[shape] = the shape's posterior probability, averaged over the probes by their variances.
// The copies of several samples share their spectrum, and their evidence adds up.
void TermChooser::weigh_shapes(Rows<const double> probes, const Independence& independence,
                               const TermRule& rule, Index bands) {
  const Index shapes = rule.table.shapes();
  const double count = double(rule.table.edges[bands - 1]);
  weights_.resize(shapes);
  mixture_.assign(shapes, 0.0);
  const double share = rule.copies * double(probes.rows) / double(scales_.rows());
  for (Index j = probes.rows; j < scales_.rows(); ++j)
    simd::routines().add_multiple(1, scales_[j], scales_[j % probes.rows], shapes);
  for (Index j = 0; j < probes.rows; ++j) {
    if (!(scales_[j][0] > 1e-20)) continue;
    posterior_weights(scales_[j], rule.table, bands, weights_.data(), weights_.data(), rule.copies);
    const double match = match_to_independence(share * scales_[j][0], rule.copies * count,
                                               independence.variance(probes[j]));
    weights_[0] *= 1 + rule.independence * match;
    const double total = std::reduce(weights_.begin(), weights_.end());
    const double variance = dot(weights_, scales_[j]) / total;
    simd::routines().add_multiple(variance / total, weights_.data(), mixture_.data(), shapes);
  }
  const double total = std::reduce(mixture_.begin(), mixture_.end());
  if (total > 0) {
    for (double& chance : mixture_) chance *= 1 / total;
  }
}

TermChoice TermChooser::choose(const Matrix& terms, Rows<const double> probes,
                               const Process& process, const TermRule& rule) {
  const Index bands = rule.table.bands_within(terms.columns());
  multiply_blocks(probes, terms, projected_);
  spectrum_scales(projected_, rule.table, power_, scales_);
  weigh_shapes(probes, process.independence, rule, bands);

  TermChoice choice{};
  const double most = rule.share * double(process.slower_half);
  for (Index b = 0; b < bands; ++b) {
    if (std::isnan(rule.tolerance[b])) continue;
    const double deficit = dot(mixture_, rule.deficit[b].data());
    if (choice.terms > 0 && double(rule.table.edges[b]) > most) break;
    if (choice.terms > 0 && std::abs(deficit) > rule.tolerance[b]) break;
    if (choice.terms == 0) choice.least_deficit = deficit;
    choice.terms = rule.table.edges[b];
    choice.deficit = deficit;
  }
  return choice;
}

FlatTerms TermChooser::calibrate(const Process& process, const TermRule& rule) {
  const Matrix* terms = &process.terms;
  double removed = 0;  // The share of the slow variance that the fit takes away.
  if (process.fit.gradient.rows > 0) {
    terms = &(fitted_ = process.terms);
    process.fit.apply(fitted_, scratch_);
    if (const double before = slow_variance(process.terms, process.weights); before > 0)
      removed = std::max(0.0, 1 - slow_variance(fitted_, process.weights) / before);
  }
  const TermChoice choice = choose(*terms, process.probes, process, rule);
  const double correction = rule.correction + removed * rule.fit_correction;
  Rows<const double> chosen = terms->first_columns(choice.terms);
  if (!process.half.mirror.empty()) {
    half_.assign(chosen);
    process.half.apply(half_, scratch_);
    chosen = half_.view();
  }
  return {choice, chosen, std::exp(correction * choice.deficit / 2)};
}

DirectionChoice TermChooser::along(const Process& process, std::span<const double> direction,
                                   const TermRule& rule) {
  const auto probe = unfold(direction, std::ssize(direction));
  const TermChoice choice = choose(process.terms, probe, process, rule);
  const auto kept = projected_.first_columns(choice.terms)[0];
  return {choice, dot(kept, kept.data()) / double(choice.terms)};
}

}  // namespace depgof
