#include "core/nulls/scale_mixture.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "core/base/algebra.hpp"
#include "core/nulls/conditional_draws.hpp"

namespace depgof {
namespace {

// The trapezoid rule over t. Small variances hardly bear on a tail, and large ones decide it.
struct Node {
  double t, weight;
  double share;  // Of the draws.
};

const std::array<Node, 9> kNodes = [] {
  std::array<Node, 9> nodes;
  double weights = 0, shares = 0, t = -2;
  for (Node& node : nodes) {
    node = {t, std::exp(-t * t / 2), std::exp(-(t - 1) * (t - 1) / 4)};
    weights += node.weight, shares += node.share, ++t;
  }
  for (Node& node : nodes) node.weight /= weights, node.share /= shares;
  return nodes;
}();

constexpr Index kQuantileDraws = 192;  // For each node.

// The chances that one node has drawn so far.
struct Tally {
  Index count = 0;
  double sum = 0, squares = 0;

  void add(std::span<const double> chances) {
    count += std::ssize(chances);
    sum += std::reduce(chances.begin(), chances.end());
    squares += dot(chances, chances.data());
  }

  // The variance of their mean, as if one more draw had been far off: a rare one may yet come.
  double variance() const {
    const double n = double(count);
    return (squares - sum * sum / n + 0.25) / (n * n);
  }
};

// The tail of the shifted chi-square with a form's first three cumulants, after Wilson and
// Hilferty.
double rough_tail(const std::array<double, 3>& traces, double q) {
  const double second = std::max(traces[1], 1e-100), third = std::max(traces[2], 1e-150);
  const double freedom = std::clamp(second * second * second / (third * third), 1.0, 1e4);
  const double ratio = 1 + (q - traces[0]) / std::sqrt(freedom * second), v = 2 / (9 * freedom);
  return std::erfc((std::cbrt(ratio) - 1 + v) / std::sqrt(2 * v)) / 2;
}

}  // namespace

void MixtureLaw::scale_columns(double t) {
  scales_.resize(spreads_.size());
  for (std::size_t k = 0; k < scales_.size(); ++k) {
    scales_[k] =
        k && spreads_[k] == spreads_[k - 1] ? scales_[k - 1] : std::exp(spreads_[k] * t / 2);
  }
}

void MixtureLaw::prepare(const ScaleMixture& mixture, std::span<const double> weights,
                         const Statistic& statistic, const MonteCarlo& monte_carlo) {
  statistic_ = statistic;
  monte_carlo_ = monte_carlo;
  spreads_ = mixture.spreads;
  const Index size = mixture.factor.columns;
  columns_.reset(std::ranges::count_if(weights, [](double w) { return w > 0; }), size);
  for (Index g = 0, i = 0; g < mixture.factor.rows; ++g) {
    if (!(weights[g] > 0)) continue;
    const double root = statistic.is_supremum() ? 1 : std::sqrt(weights[g]);
    for (Index k = 0; k < size; ++k) columns_[i][k] = root * mixture.factor[g][k];
    ++i;
  }
  if (columns_.rows() == 0) return;
  if (statistic.is_supremum()) return fix_signs(columns_, 0);

  gram(columns_, gram_);
  forms_.resize(kNodes.size());
  for (Tridiagonal& form : forms_) form.diagonal.clear();
}

const Tridiagonal& MixtureLaw::form_at(std::size_t node) {
  if (!forms_[node].diagonal.empty()) return forms_[node];
  const Index size = gram_.rows();
  scale_columns(kNodes[node].t);
  scaled_.reset(size, size);
  for (Index a = 0; a < size; ++a) {
    for (Index b = 0; b < size; ++b) scaled_[a][b] = scales_[a] * scales_[b] * gram_[a][b];
  }
  forms_[node].reduce(scaled_, scratch_);
  return forms_[node];
}

// Each node has draws of its own, which go on until the p-value is as precise as a count of all the
// draws would be. It counts as if all had been drawn, and one more with the mean chance of the next
// wider node: that is the usual added one nearby, and lets a far p-value fall below it.
double MixtureLaw::supremum_pvalue(double observed) {
  ConditionalDraws draws(columns_.view(), observed, statistic_.side == 0, monte_carlo_.seed);
  const double most = double(monte_carlo_.draws);
  std::array<Tally, kNodes.size()> tallies;
  for (double total = most / 16;; total = std::min(most, 1.5 * total)) {
    double pvalue = 0, variance = 0, wider = 1;
    for (std::size_t j = kNodes.size(); j-- > 0;) {
      const Node& node = kNodes[j];
      Tally& tally = tallies[j];
      scale_columns(node.t);
      const auto draw = [&](Index begin, Index end) {
        tally.add(draws.chances(scales_, (j << 32) + tally.count, end - begin));
      };
      in_chunks(round_up(Index(node.share * total) + 1, kWholeTiles) - tally.count, draw,
                32 * kWholeTiles);
      const double mean = tally.sum / double(tally.count);
      wider = mean + (wider - mean) / (std::max(node.share * most, double(tally.count)) + 1);
      pvalue += node.weight * wider;
      variance += node.weight * node.weight * tally.variance();
    }
    if (total == most || variance * most <= pvalue * (1 - pvalue)) return pvalue;
  }
}

double MixtureLaw::pvalue(double observed, double slack) {
  if (!(observed > 1e-100) || columns_.rows() == 0) return 1;
  if (std::isinf(observed)) return 0;
  if (statistic_.is_supremum()) return std::min(1.0, supremum_pvalue(observed));
  double pvalue = 0;
  const auto add = [&](std::size_t j) {
    const double tail = std::exp(quadratic_tails(form_at(j), observed).log_sf);
    pvalue += kNodes[j].weight * tail;
    return tail;
  };
  constexpr std::size_t kFirst = 3;  // At t = 1. The tails rise with t, and the weights fall.
  double tail = add(kFirst);
  for (std::size_t j = kFirst + 1; j < kNodes.size() && kNodes[j].weight > slack * pvalue; ++j)
    add(j);
  for (std::size_t j = kFirst; j-- > 0 && kNodes[j].weight * tail > slack * pvalue;) tail = add(j);
  return std::min(1.0, pvalue);
}

double MixtureLaw::supremum_point() {
  std::vector<std::pair<double, double>> drawn;  // A peak, and its weight.
  peaks_.resize(kQuantileDraws);
  Sampler sampler(columns_.view(), {}, {}, statistic_.side == 0, monte_carlo_.seed);
  for (const Node& node : kNodes) {
    if (node.weight < 1e-3) continue;
    scale_columns(node.t);
    sampler.scale_columns(scales_);
    sampler.draw(drawn.size(), kQuantileDraws, {peaks_.data(), nullptr, nullptr, nullptr});
    for (const double peak : peaks_) drawn.emplace_back(peak, node.weight / kQuantileDraws);
  }
  std::ranges::make_heap(drawn);
  for (double tail = 0; (tail += drawn[0].second) < 0.05; drawn.pop_back()) {
    std::ranges::pop_heap(drawn);
  }
  return drawn[0].first;
}

double MixtureLaw::quadratic_point() {
  std::array<std::array<double, 3>, kNodes.size()> traces;
  for (std::size_t j = 0; j < kNodes.size(); ++j) traces[j] = form_at(j).traces();
  double low = traces.front()[0], high = 8 * traces.back()[0];
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = std::sqrt(low * high);
    double tail = 0;
    for (std::size_t j = 0; j < kNodes.size(); ++j) {
      tail += kNodes[j].weight * rough_tail(traces[j], middle);
    }
    (tail > 0.05 ? low : high) = middle;
  }
  return std::sqrt(low * high);
}

double MixtureLaw::point_95() {
  if (columns_.rows() == 0) return 0;
  return statistic_.is_supremum() ? supremum_point() : quadratic_point();
}

}  // namespace depgof
