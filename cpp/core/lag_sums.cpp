#include "core/lag_sums.hpp"

#include <cmath>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

struct Job {
  Rows<const std::int32_t> ranks;
  int grid;
  const simd::Window& window;
  double largest_cell;  // The most that one series can add to a cell.
  const Team& team;
};

// Counts in the narrowest lanes that cannot overflow, and empties them into wide totals in time.
template <class Lane>
class Counter {
 public:
  LagSums sums;

  void add(const Job& job, std::span<const std::int32_t> ranks, simd::WindowSums<Lane> kernel) {
    const Index n = std::ranges::count_if(ranks, [](std::int32_t rank) { return rank >= 0; });
    if (n == 0) return;
    if (n != n_ || filled_ + job.largest_cell >= std::ldexp(1.0, 8 * sizeof(Lane))) flush(job.grid);
    n_ = n;
    filled_ += job.largest_cell;
    width_ = round_up(job.grid, simd::kStripBytes / sizeof(Lane));
    lanes_.resize((width_ + 1) * width_);
    state_.assign((job.window.order + 2 * job.window.taps) * width_, 0);

    const Index reach = job.window.lag[job.window.taps - 1];
    const Index length = Index(ranks.size());
    bins_.resize(reach + length);
    std::fill_n(bins_.begin(), reach, width_);
    std::uint16_t* bins = bins_.data() + reach;
    const double slope = double(job.grid) / double(n), offset = (job.grid - 0.5) / double(n);
    for (Index t = 0; t < length; ++t) {
      const int bin = int(ranks[t] * slope + offset), missing = ranks[t] >> 31;
      bins[t] = std::uint16_t((bin & ~missing) | (int(width_) & missing));
    }
    in_chunks(
        length,
        [&](Index begin, Index end) {
          kernel(bins, end - begin, begin, job.window, width_, state_.data(), lanes_.data());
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
  AlignedVector<Lane> lanes_, state_;
  std::vector<std::uint16_t> bins_;
  Index n_ = 0, width_ = 0;
  double filled_ = 0;
};

void add_to(std::vector<Wide>& total, const std::vector<Wide>& part) {
  total.resize(std::max(total.size(), part.size()));
  for (std::size_t i = 0; i < part.size(); ++i) total[i] += part[i];
}

template <class Lane>
LagSums count(const Job& job, simd::WindowSums<Lane> kernel) {
  auto counters = for_each_series<Counter<Lane>>(
      job.team, job.ranks.rows,
      [&](Index s, Counter<Lane>& counter) { counter.add(job, job.ranks[s], kernel); });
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

}  // namespace

LagSums lag_sums(Rows<const std::int32_t> ranks, int grid, const simd::Window& window,
                 double heaviest, double total, const Team& team) {
  const double per_bin = double(ranks.columns / grid + 1);
  const Job job{ranks, grid, window, per_bin * std::min(total, heaviest * per_bin) + 1, team};
  const simd::Table& kernels = simd::kernels();
  if (job.largest_cell < 0x1p13) return count(job, kernels.window_sums_16);
  if (job.largest_cell < 0x1p31) return count(job, kernels.window_sums_32);
  if (job.largest_cell < 0x1p63) return count(job, kernels.window_sums_64);
  return count(job, kernels.window_sums_128);
}

}  // namespace depgof
