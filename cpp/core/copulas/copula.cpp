#include "core/copulas/copula.hpp"

#include <array>
#include <bit>
#include <mutex>

#include "core/base/long_series.hpp"
#include "core/copulas/lagged_pairs.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

// The sums of one lag, to which several threads may add.
struct Total {
  std::span<std::int64_t> sums;
  std::mutex mutex;
};

// The counts at one lag of consecutive series with equally many pairs, which share their bias
// correction and so are converted together.
class Tally {
 public:
  // Counts the pairs at places [begin, end).
  template <class Pairs>
  void add(Pairs& pairs, Index begin, Index end, const CopulaRequest& request, Total& total) {
    make_room(pairs.size(), pairs.size(), UINT32_MAX, request, total);
    const int grid = request.grid;
    const int stride = request.diagonals_only ? 1 << 15 : grid;
    counts_.resize((request.diagonals_only ? 2 : grid) * grid);
    std::uint32_t* counts = counts_.data();
    alignas(64) std::array<std::uint32_t, kBatch> cells;
    for (Index at = begin; at < end; at += kBatch) {
      if ((at - begin) / kBatch % 256 == 255) checkpoint();
      const Index size = pairs.cells(at, std::min(kBatch, end - at), stride, cells.data());
      if (request.diagonals_only) {
        for (Index i = 0; i < size; ++i) count_diagonals(cells[i] >> 15, cells[i] & 0x7fff, grid);
      } else {
#pragma GCC unroll 8
        for (Index i = 0; i < size; ++i) ++counts[cells[i]];
      }
    }
  }

  void add(ShortPairs& pairs, const CopulaRequest& request, Total& total) {
    const Index n = pairs.size(), grid = request.grid;
    const bool worth_a_table = !request.diagonals_only || grid * grid <= 16 * n;
    if (!(worth_a_table && pairs.countable())) return add(pairs, 0, n, request, total);
    make_room(n, n / grid + 1, UINT16_MAX, request, total);
    short_counts_.resize(grid * grid);
    pairs.count(short_counts_.data());
  }

  void flush(const CopulaRequest& request, Total& total) {
    if (fullest_ == 0) return;
    const std::lock_guard lock(total.mutex);
    const std::span sums = total.sums;
    const Index grid = request.grid, nodes = grid - 1;
    std::vector<double> factor(nodes, 1.0);
    if (request.bias_correction) {
      for (Index i = 1; i < grid; ++i) {
        factor[i - 1] = double(pairs_ * i) / double(grid * (pairs_ * i / grid));
      }
    }
    const double unit = double(std::int64_t{1} << request.precision);
    const auto weight = [&](Index i, Index j) {
      return std::int64_t(factor[i] * factor[j] * unit + 0.5);
    };
    const auto add_diagonals = [&](Index i, std::uint32_t diagonal, std::uint32_t antidiagonal) {
      sums[i] += diagonal * weight(i, i);
      sums[nodes + i] += antidiagonal * weight(i, nodes - 1 - i);
    };
    if (request.diagonals_only && short_counts_.empty()) {
      std::uint32_t diagonal = 0, antidiagonal = 0;
      for (Index i = 0; i < nodes; ++i)
        add_diagonals(i, diagonal += counts_[i], antidiagonal += counts_[grid + i]);
    } else {
      std::vector<std::uint32_t> below(nodes);
      for (Index i = 0; i < nodes; ++i) {
        std::uint32_t row = 0;
        const auto add_row = [&](const auto& counts) {
          for (Index j = 0; j < nodes; ++j) below[j] += row += counts[i * grid + j];
        };
        counts_.empty() ? add_row(short_counts_) : add_row(counts_);
        if (request.diagonals_only) {
          add_diagonals(i, below[i], below[nodes - 1 - i]);
        } else {
          simd::routines().add_weighted(below.data(), factor.data(), factor[i], unit, nodes,
                                        &sums[i * nodes]);
        }
      }
    }
    counts_.clear();
    short_counts_.clear();
    fullest_ = 0;
  }

 private:
  // For a series that adds at most `most` to any count.
  void make_room(Index pairs, Index most, Index limit, const CopulaRequest& request, Total& total) {
    if (pairs != pairs_ || fullest_ + most > limit) flush(request, total);
    pairs_ = pairs;
    fullest_ += most;
  }

  // The pair counts on the diagonal from node max(a, b) on, and on the anti-diagonal from node a
  // up to node grid - 1 - b, exclusive.
  void count_diagonals(int a, int b, int grid) {
    ++counts_[std::max(a, b)];
    ++counts_[grid + a];
    --counts_[grid + std::max(a, grid - 1 - b)];
  }

  std::vector<std::uint32_t> counts_;
  std::vector<std::uint16_t> short_counts_;  // Instead, where possible: they fit the first cache.
  Index pairs_ = 0, fullest_ = 0;
};

struct Series : RankedSeries {
  std::span<std::int32_t> pairs;
};

struct Job {
  std::vector<Series> series;  // By length, so that those which share a correction come together.
  Index length;
  const CopulaRequest& request;
  std::vector<Total> totals;

  Index n_lags() const { return Index(totals.size()); }
  Index usable(Index pairs) const { return pairs >= request.fewest_pairs() ? pairs : 0; }
};

// A task is a run of lags. It goes through the series in tiles that fit the second-level cache, and
// counts a whole tile into one lag's table while that is in the first.
void count_short(Job& job, const Team& team) {
  struct Workspace {
    std::vector<ShortPairs> tile;
    std::vector<Tally> tallies;
    std::vector<std::uint16_t> scratch;
  };
  const CopulaRequest& request = job.request;
  const auto lags = request.lags;
  const Index n_series = Index(job.series.size());
  const Index longest_run = std::clamp<Index>((1 << 21) / request.values(), 1, 128);
  const Index run = std::clamp<Index>(job.n_lags() / (4 * team.threads), 1, longest_run);
  const Index tasks = (job.n_lags() + run - 1) / run;
  const Index tile_size = std::max<Index>(1, (1 << 17) / std::max<Index>(1, job.length));
  std::vector<Workspace> workspaces(team.size_for(tasks));

  parallel_for(team, tasks, [&](Index task, int thread) {
    Workspace& work = workspaces[thread];
    const Index first = task * run, last = std::min(job.n_lags(), first + run);
    work.tile.resize(std::min(tile_size, n_series));
    work.tallies.resize(n_series > tile_size ? run : 1);
    for (Index start = 0; start < n_series; start += tile_size) {
      for (Index k = first; k < last; ++k) {
        checkpoint();
        Tally& tally = work.tallies[(k - first) % work.tallies.size()];
        const bool next_lag = k > first && lags[k] > 0 && lags[k] == lags[k - 1] + 1;
        for (Index s = start; s < std::min(n_series, start + tile_size); ++s) {
          const Series& series = job.series[s];
          ShortPairs& pairs = work.tile[s - start];
          if (next_lag && series.unbroken) {
            pairs.advance();
          } else {
            pairs.build(series, lags[k], request.grid, work.scratch);
          }
          const Index used = series.pairs[k] = std::int32_t(job.usable(pairs.size()));
          if (used) tally.add(pairs, request, job.totals[k]);
        }
        if (start + tile_size >= n_series) tally.flush(request, job.totals[k]);
      }
    }
  });
}

// A task is a slice of time at one lag.
void count_long(Job& job, const Team& team) {
  const CopulaRequest& request = job.request;
  const Index slices = Slices(job.length, team, job.n_lags()).count;
  parallel_for(team, job.n_lags() * slices, [&](Index task, int) {
    const Index k = task / slices, slice = task % slices;
    LongPairs pairs;
    Tally tally;
    for (const Series& series : job.series) {
      checkpoint();
      pairs.build(series, request.lags[k], request.grid);
      const Index used = job.usable(pairs.size()), places = pairs.places();
      if (slice == 0) series.pairs[k] = std::int32_t(used);
      if (used == 0) continue;
      tally.add(pairs, places * slice / slices, places * (slice + 1) / slices, request,
                job.totals[k]);
    }
    tally.flush(request, job.totals[k]);
  });
}

}  // namespace

void add_copula_counts(Rows<const std::int32_t> early, Rows<const std::int32_t> late,
                       const CopulaRequest& request, Rows<std::int64_t> sums,
                       Rows<std::int32_t> pairs, const Team& team) {
  Job job{{}, early.columns, request, std::vector<Total>(request.lags.size())};
  for (Index s = 0; s < early.rows; ++s) job.series.push_back({{early[s], late[s]}, pairs[s]});
  std::ranges::sort(job.series, {}, &Series::count);
  for (Index k = 0; k < job.n_lags(); ++k) job.totals[k].sums = sums[k];
  (job.length > ShortPairs::kLongest ? count_long : count_short)(job, team);
}

void divide_in_place(Rows<std::int64_t> sums, std::span<const double> totals, const Team& team) {
  parallel_for(team, sums.rows, [&](Index lag, int) {
    const double inverse = 1 / totals[lag];
    for (std::int64_t& sum : sums[lag]) sum = std::bit_cast<std::int64_t>(double(sum) * inverse);
  });
}

}  // namespace depgof
