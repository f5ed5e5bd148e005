#include "core/distances/pooled.hpp"

#include <cmath>

namespace depgof {
namespace {

// A sample's ECDF as the pooled values go by, and its gap to the ECDF of all the others.
struct Cursor {
  std::span<const double> values;
  Index others = 0;
  double size = 0;    // n m / (n + m)
  double height = 1;  // What a gap counts for in KS,
  double share = 1;   // and its square in the other statistics.
  Index passed = 0;
  double gap = 0;

  Index count() const { return Index(values.size()); }
  double next() const { return passed < count() ? values[passed] : INFINITY; }

  Index pass(double value) {
    passed += int(passed < count()) & int(next() == value);  // The usual step, with no branch.
    while (passed < count() && values[passed] == value) ++passed;
    return passed;
  }

  double gap_at(Index pooled) const {
    return double(passed * others - (pooled - passed) * count()) /
           (double(count()) * double(others));
  }
};

// Returns the size of the pooled sample.
Index start(std::span<const SortedPanel> samples, Index s, std::vector<Cursor>& cursors) {
  cursors.clear();
  Index total = 0;
  double inverse_sum = 0;
  for (const SortedPanel& panel : samples) {
    cursors.push_back({panel[s].values});
    total += panel[s].size();
    inverse_sum += 1 / double(panel[s].size());
  }
  for (Cursor& cursor : cursors) {
    cursor.others = total - cursor.count();
    cursor.size = double(cursor.count()) * double(cursor.others) / double(total);
    if (cursors.size() == 2) continue;
    cursor.height = std::sqrt(cursor.size * inverse_sum);
    cursor.share = double(cursor.count()) * std::pow(double(cursor.others) / double(total), 2) /
                   cursors[0].size;
  }
  return total;
}

double lowest_next(std::span<const Cursor> cursors) {
  double value = INFINITY;
  for (const Cursor& cursor : cursors) value = std::min(value, cursor.next());
  return value;
}

Distance compare(std::span<Cursor> cursors, Index total, const Statistic& statistic,
                 std::span<const double> targets, const PooledGrid& grid, Index s) {
  const auto followed = cursors.first(process_count(Index(cursors.size())));
  Extremes extremes(lowest_next(cursors));
  double integral = 0, before = 0;
  std::size_t node = 0;
  for (Index passed = 0; passed < total;) {
    const double value = lowest_next(cursors);
    passed = 0;
    for (Cursor& cursor : cursors) passed += cursor.pass(value);
    const double level = double(passed) / double(total);
    const double mass = std::min(level, statistic.high) - std::max(before, statistic.low);
    const double weight = statistic.kind == Statistic::ad ? mass / (level * (1 - level)) : mass;
    for (Cursor& cursor : followed) {
      if (passed == total) break;  // The gaps stay as they were at the foot of the last step.
      const double gap = cursor.gap = cursor.gap_at(passed);
      if (!(mass > 0)) continue;
      if (statistic.is_supremum()) extremes.see(cursor.height * gap, -cursor.height * gap, value);
      integral += cursor.share * gap * gap * weight;
    }
    for (; node < targets.size() && targets[node] <= level + 1e-12; ++node) {
      grid.nodes[s][node] = level;
      grid.steps[s][node] = level - before;
      for (std::size_t i = 0; i < followed.size(); ++i) {
        grid.process[s][i * targets.size() + node] = std::sqrt(followed[i].size) * followed[i].gap;
      }
    }
    before = level;
  }
  return statistic.is_supremum() ? extremes.pick(statistic.side)
                                 : Distance{cursors[0].size * integral, 0, 0};
}

}  // namespace

void pooled_distances(std::span<const SortedPanel> samples, const Statistic& statistic,
                      std::span<const double> targets, std::span<Distance> distances,
                      const PooledGrid& grid, const Team& team) {
  using Cursors = std::vector<Cursor>;
  for_each_series<Cursors>(team, Index(distances.size()), [&](Index s, Cursors& cursors) {
    const Index total = start(samples, s, cursors);
    distances[s] = compare(cursors, total, statistic, targets, grid, s);
  });
}

void attained_levels(const SortedPanel& panel, std::span<const double> targets, Rows<double> nodes,
                     Rows<double> steps) {
  for (Index s = 0; s < nodes.rows; ++s) {
    const auto values = panel[s].values;
    const double size = double(values.size());
    for (std::size_t g = 0; g < targets.size(); ++g) {
      const double rank = std::clamp(std::ceil((targets[g] - 1e-12) * size), 1.0, size);
      const double value = values[Index(rank) - 1];
      const auto [first, last] = std::equal_range(values.begin(), values.end(), value);
      nodes[s][g] = double(last - values.begin()) / size;
      steps[s][g] = nodes[s][g] - double(first - values.begin()) / size;
    }
  }
}

}  // namespace depgof
