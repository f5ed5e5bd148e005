#include "core/distances.hpp"

#include <array>
#include <cmath>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using Doubles = std::span<const double>;

// The observations [first, last) whose levels lie in the statistic's range, out of n.
struct Stretch {
  Index first, last;
  double n;

  Stretch(Doubles levels, const Statistic& statistic)
      : first(statistic.low > 0 ? std::ranges::upper_bound(levels, statistic.low) - levels.begin()
                                : 0),
        last(std::ranges::upper_bound(levels, statistic.high) - levels.begin()),
        n(double(levels.size())) {}

  double ecdf(Index i) const { return double(i) / n; }
};

Distance kolmogorov_smirnov(Doubles values, Doubles levels, const Statistic& statistic) {
  const Stretch in(levels, statistic);
  const double at_low = in.ecdf(in.first) - statistic.low,
               at_high = in.ecdf(in.last) - statistic.high;
  const double lowest = values[std::min(in.first, Index(values.size()) - 1)];
  Extremes extremes(lowest);
  for (Index i = in.first; i < in.last; ++i) {
    extremes.see(in.ecdf(i + 1) - levels[i], levels[i] - in.ecdf(i), values[i]);
  }
  extremes.see(at_low, -at_low, lowest);
  extremes.see(at_high, -at_high, values[std::max<Index>(in.last - 1, 0)]);
  return extremes.pick(statistic.side);
}

double cramer_von_mises(Doubles levels, const Statistic& statistic) {
  const Stretch in(levels, statistic);
  const double step = 1 / in.n;
  double total = 0;
  const auto add = [&](Index begin, Index end) {
    std::array<double, 512> gaps;
    const double *u = &levels[in.first + begin], first = (double(in.first + begin) + 0.5) * step;
    for (int i = 0; i < end - begin; ++i) gaps[i] = u[i] - (first + i * step);
    total += simd::kernels().dot(gaps.data(), gaps.data(), end - begin);
  };
  in_chunks(in.last - in.first, add, 512);
  const auto end = [&](double level, Index i) { return std::pow(level - in.ecdf(i), 3) / 3; };
  return total + double(in.last - in.first) * step * step / 12 +
         in.n * (end(statistic.high, in.last) - end(statistic.low, in.first));
}

double anderson_darling(Doubles levels, Doubles log_tails, const Statistic& statistic) {
  const Stretch in(levels, statistic);
  const double step = 1 / in.n;
  long double total = 0;  // The terms are of order one and their sum cancels down from n.
  const auto add = [&](Index begin, Index end) {
    std::array<double, 256> bulk, outer, inner;
    const Index first = in.first + begin, size = end - begin;
    const double *u = &levels[first], middle = double(first) + 0.5;
    for (int i = 0; i < size; ++i) {
      const double rank = (middle + i) * step, rest = 1 - rank;
      bulk[i] = std::max(u[i], 1 - u[i]);
      outer[i] = u[i] <= 0.5 ? rank : rest;
      inner[i] = 1 - outer[i];
    }
    const auto& kernels = simd::kernels();
    kernels.log(bulk.data(), size);
    total -= 2 * (kernels.dot(outer.data(), &log_tails[first], size) +
                  kernels.dot(inner.data(), bulk.data(), size));
  };
  in_chunks(in.last - in.first, add, 256);
  const auto end = [&](double level, Index i) {
    const double below = in.ecdf(i), above = 1 - below;
    return (below > 0 ? below * below * std::log(level) : 0) -
           (above > 0 ? above * above * std::log1p(-level) : 0) - level;
  };
  return double(total + in.n * (end(statistic.high, in.last) - end(statistic.low, in.first)));
}

}  // namespace

void one_sample_distances(const SortedPanel& panel, Rows<const double> levels,
                          Rows<const double> log_tails, const Statistic& statistic,
                          std::span<Distance> distances, const Team& team) {
  parallel_for(team, panel.values.rows, [&](Index s, int) {
    const Doubles values = panel[s].values, u = levels[s].first(values.size());
    switch (statistic.kind) {
      case Statistic::ks:
        distances[s] = kolmogorov_smirnov(values, u, statistic);
        break;
      case Statistic::cvm:
        distances[s] = {cramer_von_mises(u, statistic), 0, 0};
        break;
      case Statistic::ad:
        distances[s] = {anderson_darling(u, log_tails[s], statistic), 0, 0};
        break;
      case Statistic::other:
        break;
    }
  });
}

void middle_levels(const SortedPanel& panel, Rows<double> levels, const Team& team) {
  parallel_for(team, panel.values.rows, [&](Index s, int) {
    const Doubles x = panel[s].values;
    const Index n = std::ssize(x);
    const double half = 0.5 / double(n);
    double* out = levels[s].data();
    for (Index begin = 0, end = 0; begin < n;) {
      while (++end < n && x[end] == x[begin]) continue;
      for (const double level = double(begin + end) * half; begin < end;) out[begin++] = level;
    }
    std::fill(out + n, out + levels.columns, 0.5);
  });
}

void empirical_process(const SortedPanel& panel, Rows<const double> levels, Doubles nodes,
                       Rows<double> process, const Team& team) {
  const Index run = round_up(2 * levels.columns / std::ssize(nodes) + 1, simd::kPad);
  parallel_for(team, panel.values.rows, [&](Index s, int) {
    const Doubles u = levels[s].first(panel.counts[s]);
    const double n = double(u.size());
    Index below = 0;
    for (std::size_t g = 0; g < nodes.size(); ++g) {
      // Counting a vector at a time has no branch to mispredict.
      for (Index found = run; found == run; below += found) {
        found = simd::kernels().count_outside(
            u.data() + below, std::min(run, std::ssize(u) - below), nodes[g], INFINITY);
      }
      process[s][g] = std::sqrt(n) * (double(below) / n - nodes[g]);
    }
  });
}

}  // namespace depgof
