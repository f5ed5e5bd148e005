#include "core/distances/distances.hpp"

#include <array>
#include <cmath>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using Doubles = std::span<const double>;

constexpr int kFactors = 8, kMostColumns = 32;  // No product of such columns underflows.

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
    total += simd::routines().dot(gaps.data(), gaps.data(), end - begin);
  };
  in_chunks(in.last - in.first, add, 512);
  const auto end = [&](double level, Index i) { return std::pow(level - in.ecdf(i), 3) / 3; };
  return total + double(in.last - in.first) * step * step / 12 +
         in.n * (end(statistic.high, in.last) - end(statistic.low, in.first));
}

// The sum of r log u + (1 - r) log(1 - u), where the ranks r start at `rank` and rise by `step`.
// Summing by parts down each column leaves the logarithms of three products.
double sum_by_parts(const double* u, int columns, double rank, double step) {
  std::array<double, 3 * kMostColumns> products, weights;
  for (int i = 0; i < columns; ++i) {
    double below = 1, above = 1, below_powers = 1, above_powers = 1;
    for (int k = kFactors; k-- > 0;) {
      below_powers *= below, above_powers *= above;
      below *= u[k * columns + i], above *= 1 - u[k * columns + i];
    }
    products[3 * i] = below, weights[3 * i] = rank + i * step;
    products[3 * i + 1] = above, weights[3 * i + 1] = 1 - weights[3 * i];
    products[3 * i + 2] = below_powers / above_powers, weights[3 * i + 2] = columns * step;
  }
  simd::routines().log(products.data(), 3 * columns);
  return simd::routines().dot(weights.data(), products.data(), 3 * columns);
}

double anderson_darling(Doubles levels, Doubles log_tails, const Statistic& statistic) {
  const Stretch in(levels, statistic);
  const double step = 1 / in.n;
  const auto rank = [&](Index i) { return (double(i) + 0.5) * step; };
  const auto term = [&](Index i) {
    const double u = levels[i], tail = std::min(u, 1 - u), outer = u <= 0.5 ? rank(i) : 1 - rank(i);
    return outer * (tail > kFarLevel ? std::log(tail) : log_tails[i]) +
           (1 - outer) * std::log1p(-tail);
  };
  long double total = 0;  // The terms are of order one and their sum cancels down from n.
  Index first = in.first, last = in.last;
  while (first < last && !(levels[first] > kFarLevel)) total -= 2 * term(first++);
  while (first < last && (!(1 - levels[last - 1] > kFarLevel) || (last - first) % kFactors))
    total -= 2 * term(--last);
  const auto add = [&](Index begin, Index end) {
    total -= 2 * sum_by_parts(&levels[first + begin], int(end - begin) / kFactors,
                              rank(first + begin), step);
  };
  in_chunks(last - first, add, kFactors * kMostColumns);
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
        found = simd::routines().count_up_to(u.data() + below, std::min(run, std::ssize(u) - below),
                                             nodes[g]);
      }
      process[s][g] = std::sqrt(n) * (double(below) / n - nodes[g]);
    }
  });
}

}  // namespace depgof
