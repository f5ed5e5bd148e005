#include "core/copulas/lagged_pairs.hpp"

#include <bit>
#include <numeric>

#include "core/base/parallel.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

// A point's new rank is the number of those up to it that remain.
void rerank(std::span<std::uint16_t> ranks, Index length, std::vector<std::uint16_t>& up_to) {
  up_to.assign(length, 0);
  for (const std::uint16_t rank : ranks) up_to[rank] = 1;
  std::partial_sum(up_to.begin(), up_to.end(), up_to.begin());
  for (std::uint16_t& rank : ranks) rank = up_to[rank];
}

}  // namespace

RankedSeries::RankedSeries(std::span<const std::int32_t> first,
                           std::span<const std::int32_t> second)
    : early(first), late(second) {
  const auto present = [](std::int32_t rank) { return rank >= 0; };
  std::int32_t missing = 0;
  for (const std::int32_t rank : early) missing += rank < 0;
  count = Index(early.size()) - missing;
  start = std::ranges::find_if(early, present) - early.begin();
  unbroken = (missing == 0 || std::ranges::all_of(early.subspan(start, count), present)) &&
             (early.data() == late.data() || std::ranges::equal(early, late, {}, present, present));
}

void ShortPairs::build(const RankedSeries& series, Index lag, int grid,
                       std::vector<std::uint16_t>& scratch) {
  const Index length = Index(series.early.size());
  early_.resize(length + simd::kPairBlock);
  late_.resize(length + simd::kPairBlock);
  Index n = 0;
  for (Index t = std::max<Index>(0, -lag); t < std::min(length, length - lag); ++t) {
    const std::int32_t a = series.early[t], b = series.late[t + lag];
    early_[n] = std::uint16_t(a);
    late_[n] = std::uint16_t(b);
    n += (a | b) >= 0;
  }
  rerank(std::span(early_).first(n), length, scratch);
  rerank(std::span(late_).first(n), length, scratch);
  size_ = n;
  dropped_ = 0;
  early_hole_ = late_hole_ = UINT16_MAX;
  grid_ = grid;
}

void ShortPairs::advance() {
  if (size_ == 0) return;
  early_hole_ = early_[--size_];
  late_hole_ = late_[dropped_++];
}

simd::PairedRanks ShortPairs::ranks_from(Index begin) {
  const auto slope = std::int64_t((grid_ * 0x1p32 - 1) / double(size_));
  return {&early_[begin],
          &late_[dropped_ + begin],
          early_hole_,
          late_hole_,
          {std::uint16_t(slope), std::uint16_t(slope >> 16), std::uint16_t(slope >> 32)}};
}

Index ShortPairs::cells(Index begin, Index n, int stride, std::uint32_t* out) {
  simd::routines().pair_cells(ranks_from(begin), n, std::uint16_t(stride), out);
  return n;
}

void ShortPairs::count(std::uint16_t* counts) {
  simd::routines().count_pairs(ranks_from(0), size_, std::uint16_t(grid_), counts);
}

void LongPairs::build(const RankedSeries& series, Index lag, int grid) {
  const Index length = Index(series.early.size());
  const Index lead = std::max<Index>(0, -lag), trail = std::max<Index>(0, lag);
  places_ = std::max<Index>(0, length - lead - trail);
  size_ = 0;
  if (places_ == 0) return;
  early_.ranks = &series.early[lead];
  late_.ranks = &series.late[trail];

  for (Side* side : {&early_, &late_}) side->paired.assign(length / 64 + 1, ~std::uint64_t{0});
  const auto leave_out = [](Side& side, std::int32_t rank) {
    if (rank >= 0) side.paired[rank / 64] &= ~(std::uint64_t{1} << rank % 64);
  };
  const auto examine = [&](Index from, Index to) {
    const auto at = [&](auto ranks, Index t) { return t >= 0 && t < length ? ranks[t] : -1; };
    in_chunks(to - from, [&](Index begin, Index end) {
      for (Index t = from + begin; t < from + end; ++t) {
        const std::int32_t a = at(series.early, t), b = at(series.late, t + lag);
        if ((a | b) >= 0) {
          ++size_;
        } else {
          leave_out(early_, a);
          leave_out(late_, b);
        }
      }
    });
  };
  // Only the ends of an unbroken series can lack a partner.
  size_ = series.unbroken ? std::max<Index>(0, series.count - lead - trail) : 0;
  const Index first = series.start + lead, last = first + size_;
  examine(-trail, first);
  examine(last, length + lead);
  if (size_ == 0) return;
  for (Side* side : {&early_, &late_}) side->place_edges(size_, grid);
}

void LongPairs::Side::place_edges(Index pairs, int grid) {
  edges.assign(grid, INT32_MAX);
  for (Index bin = 0, word = 0, below = 0; bin + 1 < grid; ++bin) {
    const Index wanted = pairs * (bin + 1) / grid;
    for (int ones; below + (ones = std::popcount(paired[word])) <= wanted; ++word) below += ones;
    std::uint64_t bits = paired[word];
    for (Index i = below; i < wanted; ++i) bits &= bits - 1;
    edges[bin] = std::int32_t(64 * word + std::countr_zero(bits));
  }
  // With some 32 guesses to a bin, few are wrong.
  shift = std::bit_width(paired.size() / grid);
  guesses.resize((64 * paired.size() >> shift) + 1);
  std::uint16_t bin = 0;
  for (Index i = 0; i < Index(guesses.size()); ++i) {
    while (i << shift >= edges[bin]) ++bin;
    guesses[i] = bin;
  }
}

Index LongPairs::cells(Index begin, Index n, int stride, std::uint32_t* out) const {
  const auto bin = [shift = early_.shift](const Side& side, std::int32_t rank) {
    std::uint32_t guess = side.guesses[rank >> shift];
    while (rank >= side.edges[guess]) [[unlikely]] {
      ++guess;
    }
    return guess;
  };
  Index found = 0;
  for (Index t = begin; t < begin + n; ++t) {
    const std::int32_t a = early_.ranks[t], b = late_.ranks[t];
    if ((a | b) >= 0) out[found++] = bin(early_, a) * stride + bin(late_, b);
  }
  return found;
}

}  // namespace depgof
