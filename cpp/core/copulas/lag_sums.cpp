#include "core/copulas/lag_sums.hpp"

#include <cmath>
#include <variant>

#include "core/base/long_series.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

struct Job {
  Rows<const std::uint16_t> bins;  // Missing values lead up to each row, as far as any lag reaches.
  std::span<const std::int64_t> counts;
  int grid;
  const LagWindow& window;
  double largest_cell;  // The most that one series can add to a cell.
  const Team& team;
};

// Counts in the narrowest lanes that cannot overflow, and empties them into wide totals in time.
template <class Lane>
class Counter {
 public:
  LagSums sums;

  // Adds the pairs of a series whose later point lies in [first, last).
  void add(const Job& job, Index series, Index first, Index last, simd::WindowSums<Lane> routine) {
    const Index n = job.counts[series];
    if (n == 0) return;
    if (n != n_ || filled_ + job.largest_cell >= std::ldexp(1.0, 8 * sizeof(Lane))) flush(job.grid);
    n_ = n;
    filled_ += job.largest_cell;
    const LagWindow& window = job.window;
    const bool narrow =
        window.order == 1 && window.taps == 2 && job.grid * sizeof(Lane) <= simd::kNarrowBytes;
    width_ = round_up(job.grid, (narrow ? simd::kNarrowBytes : simd::kStripBytes) / sizeof(Lane));
    lanes_.resize((job.grid + 1) * width_);

    const std::uint16_t* bins = job.bins[series].data();
    state_.assign((window.order + window.taps * (narrow ? width_ + 1 : 2)) * width_, 0);
    start_at(first, bins, job);
    in_chunks(
        last - first,
        [&](Index begin, Index end) {
          routine(bins, end - begin, first + begin, window, width_, state_.data(), lanes_.data());
        },
        1 << 12);
  }

  void flush(Index grid) {
    if (filled_ == 0) return;
    sums.cells.resize(grid * grid);
    std::vector<Wide>& margin = sums.margins[n_];
    margin.resize(grid);
    for (Index a = 0; a < grid; ++a) {
      Wide row = 0;
      for (Index b = 0; b < grid; ++b) {
        const Wide count = lanes_[a * width_ + b];
        sums.cells[a * grid + b] += count;
        margin[b] += count;
        row += count;
      }
      margin[a] += row;
    }
    std::ranges::fill(lanes_, 0);
    filled_ = 0;
  }

 private:
  // Sets the running sums to what they would be, had the routine run up to this time.
  void start_at(Index time, const std::uint16_t* bins, const Job& job) {
    const LagWindow& window = job.window;
    Lane weight[simd::kMaxOrder] = {};
    int tap = 0;
    in_chunks(std::min(window.reach(), time) - 1, [&](Index begin, Index end) {
      for (Index lag = begin + 1; lag <= end; ++lag) {
        if (lag == window.lag[tap]) weight[0] += Lane(window.step[tap++]);
        for (int k = 1; k < window.order; ++k) weight[k] += weight[k - 1];
        const int bin = bins[time - 1 - lag];
        if (bin == job.grid) continue;
        for (int k = 0; k < window.order; ++k) state_[k * width_ + bin] += weight[k];
      }
    });
  }

  AlignedVector<Lane> lanes_, state_;
  Index n_ = 0, width_ = 0;
  double filled_ = 0;
};

void add_to(std::vector<Wide>& total, const std::vector<Wide>& part) {
  total.resize(std::max(total.size(), part.size()));
  for (std::size_t i = 0; i < part.size(); ++i) total[i] += part[i];
}

template <class Lane>
LagSums count(const Job& job, simd::WindowSums<Lane> routine) {
  const Index series = job.bins.rows;
  const Slices slices(job.bins.columns, job.team, series,
                      std::max<Index>(1 << 15, job.window.reach()));
  auto counters = for_each_series<Counter<Lane>>(
      job.team, series * slices.count, [&](Index task, Counter<Lane>& counter) {
        const Index slice = task % slices.count;
        counter.add(job, task / slices.count, slices.begin(slice), slices.end(slice), routine);
      });
  parallel_for(job.team, Index(counters.size()),
               [&](Index i, int) { counters[i].flush(job.grid); });
  LagSums total = std::move(counters[0].sums);
  total.cells.resize(job.grid * job.grid);
  for (const Counter<Lane>& counter : std::span(counters).subspan(1)) {
    add_to(total.cells, counter.sums.cells);
    for (const auto& [n, margin] : counter.sums.margins) add_to(total.margins[n], margin);
  }
  return total;
}

LagSums count_in_narrowest_lanes(const Job& job) {
  const simd::Table& routines = simd::routines();
  // Emptying the lanes must not cost more than their narrowness saves.
  const double points_between = std::floor(0xffff / job.largest_cell) * double(job.bins.columns);
  if (job.largest_cell < 0x1p13 || points_between >= job.grid * job.grid) {
    return count(job, routines.window_sums_16);
  }
  if (job.largest_cell < 0x1p31) return count(job, routines.window_sums_32);
  if (job.largest_cell < 0x1p63) return count(job, routines.window_sums_64);
  return count(job, routines.window_sums_128);
}

}  // namespace

std::vector<LagSums> lag_sums(Rows<const std::int32_t> ranks, std::span<const std::int64_t> counts,
                              int grid, std::span<const LagWindow> windows, const Team& team) {
  Index reach = 0;
  for (const LagWindow& window : windows) reach = std::max(reach, window.reach());
  const Index length = ranks.columns, pitch = reach + length;
  const auto storage = uninitialised<std::uint16_t>(ranks.rows * pitch);
  const Slices slices(length, team, ranks.rows);
  for_each_series<std::monostate>(team, ranks.rows * slices.count, [&](Index task, auto) {
    const Index s = task / slices.count, slice = task % slices.count, begin = slices.begin(slice);
    std::uint16_t* bins = &storage[s * pitch + reach];
    if (slice == 0) std::fill(bins - reach, bins, grid);
    simd::routines().bin_ranks(ranks[s].data() + begin, slices.end(slice) - begin,
                               std::max<Index>(1, counts[s]), grid, bins + begin);
  });

  const Rows<const std::uint16_t> bins{storage.get() + reach, ranks.rows, length, pitch};
  const double per_bin = double(length / grid + 1);
  std::vector<LagSums> sums;
  for (const LagWindow& window : windows) {
    if (!sums.empty() && team.poll) team.poll();
    const double largest_cell = per_bin * std::min(window.total, window.heaviest * per_bin) + 1;
    sums.push_back(count_in_narrowest_lanes({bins, counts, grid, window, largest_cell, team}));
  }
  return sums;
}

}  // namespace depgof
