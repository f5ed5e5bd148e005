#include "core/copula.hpp"

#include <array>
#include <bit>
#include <numeric>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using Ranks = std::span<const std::int32_t>;

// The pairs of one series at one lag, each side ranked among the pairs.
class LaggedPairs {
 public:
  Index size() const { return size_; }
  const std::int32_t* early() const { return early_.data(); }
  const std::int32_t* late() const { return late_.data() + dropped_; }

  // Any lag, gaps allowed: a point's rank is the number of paired points below it.
  void build(Ranks early, Ranks late, Index lag, std::vector<std::int32_t>& scratch) {
    const Index length = Index(early.size());
    early_.resize(length);
    late_.resize(length);
    size_ = dropped_ = 0;
    Index first = std::max<Index>(0, -lag), last = std::min(length, length - lag);
    for (Index t = first; t < last; ++t) {
      early_[size_] = early[t];
      late_[size_] = late[t + lag];
      size_ += (early[t] | late[t + lag]) >= 0;
    }
    rerank(early_, scratch);
    rerank(late_, scratch);
  }

  // The next lag of an unbroken series: one point leaves each side, and no sort is needed.
  void advance() {
    if (size_ == 0) return;
    --size_;
    simd::kernels().drop_rank(early_.data(), size_, early_[size_]);
    simd::kernels().drop_rank(late_.data() + dropped_ + 1, size_, late_[dropped_]);
    ++dropped_;
  }

 private:
  void rerank(std::vector<std::int32_t>& ranks, std::vector<std::int32_t>& below) const {
    below.assign(ranks.size(), 0);
    in_chunks(size_, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) below[ranks[i]] = 1;
    });
    std::exclusive_scan(below.begin(), below.end(), below.begin(), 0);
    in_chunks(size_, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) ranks[i] = below[ranks[i]];
    });
  }

  std::vector<std::int32_t> early_, late_;
  Index size_ = 0, dropped_ = 0;
};

// The counts at one lag of consecutive series with equally many pairs, which share their bias
// correction and so are converted together.
class Tally {
 public:
  void add(const LaggedPairs& pairs, const CopulaRequest& request, std::span<std::int64_t> sums) {
    if (pairs.size() != pairs_ || total_ + pairs_ > UINT32_MAX) flush(request, sums);
    pairs_ = pairs.size();
    total_ += pairs_;
    const int grid = request.grid;
    const int stride = request.diagonals_only ? 1 << 16 : grid;
    counts_.resize((request.diagonals_only ? 2 : grid) * grid);
    std::uint32_t* counts = counts_.data();
    std::array<std::int32_t, 512> cells;
    for (Index begin = 0; begin < pairs_; begin += cells.size()) {
      const Index size = std::min<Index>(cells.size(), pairs_ - begin);
      simd::kernels().pair_cells(pairs.early() + begin, pairs.late() + begin, size, pairs_, grid,
                                 stride, cells.data());
      if (request.diagonals_only) {
        for (Index i = 0; i < size; ++i) count_diagonals(cells[i] >> 16, cells[i] & 0xffff, grid);
      } else {
#pragma GCC unroll 8
        for (Index i = 0; i < size; ++i) ++counts[cells[i]];
      }
    }
  }

  void flush(const CopulaRequest& request, std::span<std::int64_t> sums) {
    if (total_ == 0) return;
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
    if (request.diagonals_only) {
      std::uint32_t diagonal = 0, antidiagonal = 0;
      for (Index i = 0; i < nodes; ++i) {
        sums[i] += (diagonal += counts_[i]) * weight(i, i);
        sums[nodes + i] += (antidiagonal += counts_[grid + i]) * weight(i, nodes - 1 - i);
      }
    } else {
      std::vector<std::uint32_t> below(nodes);
      for (Index i = 0; i < nodes; ++i) {
        std::uint32_t row = 0;
        for (Index j = 0; j < nodes; ++j) {
          below[j] += row += counts_[i * grid + j];
          sums[i * nodes + j] += below[j] * weight(i, j);
        }
      }
    }
    std::ranges::fill(counts_, 0);
    total_ = 0;
  }

 private:
  // The pair counts on the diagonal from node max(a, b) on, and on the anti-diagonal from node a
  // up to node grid - 1 - b, exclusive.
  void count_diagonals(int a, int b, int grid) {
    ++counts_[std::max(a, b)];
    ++counts_[grid + a];
    --counts_[grid + std::max(a, grid - 1 - b)];
  }

  std::vector<std::uint32_t> counts_;
  Index pairs_ = 0, total_ = 0;
};

struct Series {
  Index index, count;
  bool unbroken;  // No gaps, and both sides cover the same times.
};

// The series by length, so that those which share a bias correction come together.
std::vector<Series> arrange(Rows<const std::int32_t> early, Rows<const std::int32_t> late) {
  const auto present = [](std::int32_t rank) { return rank >= 0; };
  std::vector<Series> all;
  for (Index s = 0; s < early.rows; ++s) {
    const Ranks ranks = early[s];
    const Index count = std::ranges::count_if(ranks, present);
    const auto first = std::ranges::find_if(ranks, present);
    all.push_back({s, count,
                   std::all_of(first, first + count, present) &&
                       (early.data == late.data ||
                        std::ranges::equal(ranks, late[s], {}, present, present))});
  }
  std::ranges::sort(all, {}, &Series::count);
  return all;
}

struct Workspace {
  std::vector<LaggedPairs> tile;
  std::vector<Tally> tallies;
  std::vector<std::int32_t> scratch;
};

}  // namespace

void add_copula_counts(Rows<const std::int32_t> early, Rows<const std::int32_t> late,
                       const CopulaRequest& request, Rows<std::int64_t> sums,
                       Rows<std::int32_t> pairs, const Team& team) {
  const std::vector<Series> series = arrange(early, late);
  const auto lags = request.lags;
  const Index n_lags = Index(lags.size());

  // A task is a run of lags. It goes through the series in tiles that fit the second-level cache,
  // and counts a whole tile into one lag's table while that is in the first.
  const Index longest_run = std::clamp<Index>((1 << 21) / request.values(), 1, 64);
  const Index run = std::clamp<Index>(n_lags / (4 * team.threads), 1, longest_run);
  const Index tasks = (n_lags + run - 1) / run;
  const Index tile_size = std::max<Index>(1, (1 << 16) / std::max<Index>(1, early.columns));
  std::vector<Workspace> workspaces(team.size_for(tasks));

  parallel_for(team, tasks, [&](Index task, int thread) {
    Workspace& work = workspaces[thread];
    const Index first = task * run, last = std::min(n_lags, first + run);
    work.tile.resize(std::min(tile_size, early.rows));
    work.tallies.resize(run);
    for (Index start = 0; start < early.rows; start += tile_size) {
      for (Index k = first; k < last; ++k) {
        checkpoint();
        const bool next_lag = k > first && lags[k] > 0 && lags[k] == lags[k - 1] + 1;
        for (Index i = start; i < std::min(early.rows, start + tile_size); ++i) {
          const Index s = series[i].index;
          LaggedPairs& lagged = work.tile[i - start];
          if (next_lag && series[i].unbroken) {
            lagged.advance();
          } else {
            lagged.build(early[s], late[s], lags[k], work.scratch);
          }
          const bool enough = lagged.size() >= request.fewest_pairs();
          pairs[s][k] = enough ? std::int32_t(lagged.size()) : 0;
          if (enough) work.tallies[k - first].add(lagged, request, sums[k]);
        }
      }
    }
    for (Index k = first; k < last; ++k) work.tallies[k - first].flush(request, sums[k]);
  });
}

void divide_in_place(Rows<std::int64_t> sums, std::span<const double> totals, const Team& team) {
  parallel_for(team, sums.rows, [&](Index lag, int) {
    const double inverse = 1 / totals[lag];
    for (std::int64_t& sum : sums[lag]) sum = std::bit_cast<std::int64_t>(double(sum) * inverse);
  });
}

}  // namespace depgof
