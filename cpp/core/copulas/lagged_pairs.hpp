// The pairs of one series at one lag, with each side ranked among the pairs and put in bins.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

// The ranks of the two sides in time order, and -1 for a missing value.
struct RankedSeries {
  std::span<const std::int32_t> early, late;
  Index start, count;  // The first time and the number of the early side's values.
  bool unbroken;       // No gaps, and both sides cover the same times.

  RankedSeries(std::span<const std::int32_t> first, std::span<const std::int32_t> second);
};

// cells() looks at n places, at most kBatch, writes early bin * stride + late bin for each pair
// there, and returns the number of pairs.
inline constexpr Index kBatch = 512;

// Keeps the pairs' ranks in 16 bits, and follows them from one lag to the next. Reading a pair is
// what brings its ranks up to date, so each must be read once at each lag.
class ShortPairs {
 public:
  static constexpr Index kLongest = (1 << 16) - 1;

  void build(const RankedSeries& series, Index lag, int grid, std::vector<std::uint16_t>& scratch);
  // The next lag of an unbroken series: one point leaves each side.
  void advance();

  Index size() const { return size_; }
  Index cells(Index begin, Index n, int stride, std::uint32_t* out);
  // Adds all pairs to a table of grid x grid counts: a faster way, but not always open.
  bool countable() const { return grid_ <= std::min<Index>(256, size_); }
  void count(std::uint16_t* counts);

 private:
  simd::PairedRanks ranks_from(Index begin);

  AlignedVector<std::uint16_t> early_, late_;
  std::uint16_t early_hole_ = 0, late_hole_ = 0;
  Index size_ = 0, dropped_ = 0;
  int grid_ = 0;
};

// Reads the series' own ranks, and moves the edges of the bins to allow for the unpaired points.
class LongPairs {
 public:
  void build(const RankedSeries& series, Index lag, int grid);

  Index size() const { return size_; }
  Index places() const { return places_; }  // Gaps included.
  Index cells(Index begin, Index n, int stride, std::uint32_t* out) const;

 private:
  struct Side {
    const std::int32_t* ranks;
    std::vector<std::uint64_t> paired;   // A bit for each rank.
    std::vector<std::int32_t> edges;     // The lowest rank above each bin.
    std::vector<std::uint16_t> guesses;  // The lowest bin for each rank >> shift.
    int shift;

    void place_edges(Index pairs, int grid);
  };

  Side early_, late_;
  Index size_ = 0, places_ = 0;
};

}  // namespace depgof
