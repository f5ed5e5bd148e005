#include "core/nulls/experiments.hpp"

#include <array>
#include <cmath>
#include <cstring>

#include "core/distances/pooled.hpp"

namespace depgof {
namespace {

using Four = std::int32_t __attribute__((vector_size(16)));
using Ends = std::array<Four, 4>;  // They stay in registers.
constexpr Index kEndsAtOnce = sizeof(Ends) / sizeof(std::int32_t);

std::vector<double> cell_masses(std::span<const double> nodes) {
  std::vector<double> masses(nodes.begin(), nodes.end());
  masses.push_back(1);
  std::adjacent_difference(masses.begin(), masses.end(), masses.begin());
  return masses;
}

std::vector<Index> cell_counts(std::span<const double> nodes, Index total) {
  std::vector<Index> counts;
  for (const double mass : cell_masses(nodes)) counts.push_back(std::llround(mass * double(total)));
  return counts;
}

template <class T>
Index largest(const std::vector<T>& values) {
  return std::ranges::max_element(values) - values.begin();
}

// The class of each member of all but the largest class.
std::vector<Index> outside_largest(const std::vector<Index>& counts) {
  std::vector<Index> members;
  for (Index c = 0, skipped = largest(counts); c < std::ssize(counts); ++c) {
    if (c != skipped) members.insert(members.end(), counts[c], c);
  }
  return members;
}

Index pick(double uniform, Index choices) {
  return std::min(Index(uniform * double(choices)), choices - 1);
}

// Each item in turn takes one of the free slots. `placed` receives (slot, item), in order of slot.
void place(std::span<const Index> items, std::span<const double> uniforms, Index slots,
           std::vector<std::pair<Index, Index>>& placed) {
  placed.resize(items.size());
  for (Index i = 0; i < std::ssize(items); ++i) {
    const Index free = pick(uniforms[i], slots - i);
    Index at = i;  // The slot in place k has slot - k free ones before it.
    for (; at > 0 && placed[at - 1].first - (at - 1) > free; --at) placed[at] = placed[at - 1];
    placed[at] = {free + at, items[i]};
  }
}

}  // namespace

double GridStatistic::operator()(std::span<double> process) const {
  std::array<double, kMostParameters> estimates;
  for (Index p = 0; p < fit.gradient.rows; ++p)
    estimates[p] = dot(fit.influence[p], process.data());
  for (Index p = 0; p < fit.gradient.rows; ++p) {
    for (std::size_t g = 0; g < process.size(); ++g)
      process[g] -= estimates[p] * fit.gradient[p][g];
  }
  const auto reduced = [&](auto join, auto of_node) {
    return std::transform_reduce(process.begin(), process.end(), weights.begin(), 0.0, join,
                                 of_node);
  };
  if (!statistic.is_supremum())
    return reduced(std::plus{}, [](double y, double weight) { return weight * y * y; });
  const double side = statistic.side;
  return reduced(
      [](double a, double b) { return std::max(a, b); },
      [=](double y, double weight) { return weight > 0 ? (side ? side * y : std::abs(y)) : 0; });
}

Multinomial::Multinomial(const GridStatistic& grid, Index size)
    : grid_(grid), size_(double(size)), bounds_(cell_masses(grid.nodes)) {
  largest_ = largest(bounds_);
  const double usual = std::exchange(bounds_[largest_], 0);
  std::partial_sum(bounds_.begin(), bounds_.end(), bounds_.begin());
  const double chance = bounds_.back(), mean = size_ * chance;
  for (double& bound : bounds_) bound /= chance;
  const Index most = std::min(size, Index(mean + 8 * std::sqrt(mean) + 16));
  double log_mass = size_ * std::log(usual), total = 0;
  for (Index k = 0; k <= most; ++k) {
    at_most_.push_back(total += std::exp(log_mass));
    log_mass += std::log((size_ - double(k)) / double(k + 1) * chance / usual);
  }
}

double Multinomial::statistic(std::span<const double> uniforms) {
  const auto quantile = [](const std::vector<double>& cdf, double u) {
    return std::upper_bound(cdf.begin(), cdf.end() - 1, u) - cdf.begin();
  };
  const Index events = quantile(at_most_, uniforms[0]);
  process_.assign(bounds_.size(), 0);
  for (Index i = 1; i <= events; ++i) ++process_[quantile(bounds_, uniforms[i])];
  process_[largest_] += size_ - double(events);
  process_.pop_back();
  const double unit = 1 / std::sqrt(size_);
  double below = 0;
  for (std::size_t g = 0; g < process_.size(); ++g)
    below += process_[g], process_[g] = unit * (below - size_ * grid_.nodes[g]);
  return grid_(process_);
}

Permutation::Permutation(const GridStatistic& grid, std::span<const std::int64_t> sizes)
    : grid_(grid), sizes_(sizes.begin(), sizes.end()) {
  const auto cells = cell_counts(grid.nodes, std::reduce(sizes_.begin(), sizes_.end()));
  events_pick_ = std::ranges::max(cells) > std::ranges::max(sizes_);
  pickers_ = events_pick_ ? cells : sizes_;
  largest_ = largest(pickers_);
  const auto& classes = events_pick_ ? sizes_ : cells;
  std::partial_sum(classes.begin(), classes.end(), std::back_inserter(ends_));
  total_ = ends_.back();
  ends_.resize(round_up(std::ssize(ends_), kEndsAtOnce));
  slots_.resize(total_ - pickers_[largest_]);
  pickers_[largest_] = 0;
  taken_.resize(pickers_.size() * ends_.size());
}

// A pick lowers each end that lies above its slot, so every end can be followed on its own.
void Permutation::deal() {
  const Index width = std::ssize(ends_);
  for (Index first = 0; first < width; first += kEndsAtOnce) {
    Ends free, taken;
    std::memcpy(&free, &ends_[first], sizeof free);
    const std::int32_t* slot = slots_.data();
    for (Index c = 0; c < std::ssize(pickers_); ++c) {
      const Ends before = free;
      for (const std::int32_t* last = slot + pickers_[c]; slot < last; ++slot) {
        for (Four& ends : free) ends += ends > *slot;  // True is -1.
      }
      std::ranges::transform(before, free, taken.begin(), std::minus{});
      std::memcpy(&taken_[c * width + first], &taken, sizeof taken);
    }
    std::memcpy(&taken_[largest_ * width + first], &free, sizeof free);
  }
}

double Permutation::statistic(std::span<const double> uniforms) {
  const Index nodes = std::ssize(grid_.nodes), width = std::ssize(ends_);
  for (Index i = 0; i < std::ssize(slots_); ++i)
    slots_[i] = std::int32_t(pick(uniforms[i], total_ - i));
  deal();
  process_.resize(grid_.weights.size());
  for (Index i = 0; i < process_count(std::ssize(sizes_)); ++i) {
    const double own = double(sizes_[i]), unit = 1 / std::sqrt(own * (1 - own / double(total_)));
    std::int32_t below = 0;
    for (Index g = 0; g < nodes; ++g) {
      if (events_pick_) {
        below += taken_[g * width + i] - (i ? taken_[g * width + i - 1] : 0);
      } else {
        below = taken_[i * width + g];
      }
      process_[i * nodes + g] = unit * (below - own * grid_.nodes[g]);
    }
  }
  return grid_(process_);
}

// With S_t(g) the sum over the first t values of (cell <= g) - nodes[g], the statistic of a split
// is n times the sum of masses[g] S_t(g)^2, over t (n - t). Between events, S moves by `drift`.
Shuffle::Shuffle(std::span<const double> nodes, Index size, double trim)
    : size_(size), masses_(cell_masses(nodes)) {
  const auto split = [&](double fraction) {
    return std::clamp<Index>(std::llround(fraction * double(size)), 1, size - 1);
  };
  first_ = split(trim), last_ = split(1 - trim);
  const auto cells = cell_counts(nodes, size);
  events_ = outside_largest(cells), largest_ = largest(cells);
  masses_.pop_back();
  for (Index g = 0; g < std::ssize(nodes); ++g) drift_.push_back((largest_ <= g) - nodes[g]);
}

// Between two events the statistic is a square over a concave function, and so peaks at an end.
double Shuffle::statistic(std::span<const double> uniforms) {
  place(events_, uniforms, size_, placed_);
  placed_.emplace_back(size_, largest_);
  sums_.assign(masses_.size(), 0);
  double drifts = 0, cross = 0, squares = 0, top = 0;  // The weighted products of drift and sums.
  for (std::size_t g = 0; g < masses_.size(); ++g) drifts += masses_[g] * drift_[g] * drift_[g];
  Index from = 0;
  for (const auto& [time, cell] : placed_) {
    const Index begin = std::max(from, first_), end = std::min(time, last_);
    for (Index t = begin; t <= end; t += std::max<Index>(end - begin, 1)) {
      const double at = double(t), norm = squares + at * (2 * cross + at * drifts);
      top = std::max(top, norm / (at * (double(size_) - at)));
    }
    const double sign = cell < largest_ ? 1 : -1;
    for (Index g = std::min(cell, largest_); g < std::max(cell, largest_); ++g) {
      squares += masses_[g] * (2 * sign * sums_[g] + 1);
      cross += sign * masses_[g] * drift_[g];
      sums_[g] += sign;
    }
    from = time + 1;
  }
  return double(size_) * top;
}

}  // namespace depgof
