#include "core/spectral/process.hpp"

#include <variant>

namespace depgof {
namespace {

double bridge_variance(std::span<const double> direction, std::span<const double> nodes) {
  double above = 0, mean = 0, square = 0;
  for (std::size_t g = nodes.size(); g-- > 0;) {
    const double width = nodes[g] - (g ? nodes[g - 1] : 0);
    above += direction[g];
    mean += width * above;
    square += width * above * above;
  }
  return square - mean * mean;
}

double quadratic_form(std::span<const double> direction, Rows<const double> matrix) {
  double total = 0;
  for (Index i = 0; i < matrix.rows; ++i) total += direction[i] * dot(matrix[i], direction.data());
  return total;
}

}  // namespace

double Independence::variance(std::span<const double> direction) const {
  double total = 0;
  for (; !direction.empty(); direction = direction.subspan(nodes.size() + matrix.rows))
    total += nodes.empty() ? quadratic_form(direction, matrix) : bridge_variance(direction, nodes);
  return total;
}

void GivenTerms::compute(Index s, Index most, Process& process, const Team&) {
  Rows<const double> all = unfold(terms_[s], terms_.columns / estimates_);
  all.columns = std::min<Index>(most, counts_[s]);
  process.terms.assign(all);
  process.slow_share = slow_shares_[s], process.slower_half = all.columns;
}

void ProcessBlock::view(Index s, Process& process) const {
  const auto matrix = [&](Rows<const double> flat) { return unfold(flat[s], coordinates); };
  process.estimates = estimates[s];
  process.weights = weights[s];
  process.observed = observed[s];
  process.independence = {nodes[s], matrix(covariance)};
  process.fit = {matrix(influence), matrix(gradient)};
  process.half = {mirror[s], parity};
  process.probes = matrix(probes);
  process.modes = matrix(modes);
  process.directions = matrix(directions);
}

void Stack::put(Index s, Rows<const double> matrix, double factor) const {
  if (flat.rows == 0) return;
  std::ranges::fill(flat[s], 0);
  for (Index i = 0; i < matrix.rows; ++i)
    std::ranges::transform(matrix[i], &flat[s][i * width], [=](double x) { return factor * x; });
}

void collect_terms(const TermSource& source, const Stack& terms, const Team& team) {
  for_each_terms<std::monostate>(
      source, terms.width, team,
      [&](Index s, const Process& process, std::monostate) { terms.put(s, process.terms.view()); });
}

}  // namespace depgof
