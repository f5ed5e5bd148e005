#include "core/spectral/cosine_sums.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <tuple>

#include "core/base/per_thread.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

constexpr Index kWhole = 1536, kPiece = 1024;  // A series up to the first is one piece.
constexpr Index kShortestStretch = 1 << 15, kMostStretches = 16;

simd::Waves waves_at(double angle) {
  simd::Waves waves;
  for (Index j = 0; j < simd::kFrequencies; ++j) {
    const Index half = simd::kOffsets, whole = j < half ? j : (j - half) * simd::kBand + half;
    waves.cos[j] = std::cos((double(whole) + 0.5) * angle);
    waves.sin[j] = std::sin((double(whole) + 0.5) * angle);
  }
  return waves;
}

// The sums over one stretch of time, a piece at a time so that its waves stay in the cache.
class Stretch {
 public:
  void compute(const RankedTimes& series, std::span<const double> scales, Matrix& sums);
  void compute(std::span<const std::uint16_t> bins, Index begin, Index end,
               std::span<const double> scales, Matrix& sums);

 private:
  void tabulate(Index length, Index begin, Index size);
  void group(std::span<const std::uint16_t> bins, Index rows);
  void sum(const Index* ends, std::span<const double> scales, bool add, Matrix& sums) const {
    simd::routines().cosine_sums(waves_.data(), order_.data(), ends, scales.data(), sums.rows(),
                                 sums.stride(), add, sums[0]);
  }

  std::vector<simd::Waves> waves_;
  std::tuple<Index, Index, const char*> tabulated_{};  // The length, the first time and the target.
  std::vector<std::uint16_t> order_;
  std::vector<Index> ends_;
};

void Stretch::tabulate(Index length, Index begin, Index size) {
  const std::tuple wanted{length, begin, simd::routines().name};
  if (tabulated_ == wanted) return;
  const double angle = std::numbers::pi / double(length);
  waves_.resize(size);
  waves_[0] = waves_at(angle * (double(begin) + 0.5));
  simd::routines().turn_waves(waves_at(angle), waves_.data(), size);
  tabulated_ = wanted;
}

// The times in order of their bins. Up to two bins beyond the rows are not summed.
void Stretch::group(std::span<const std::uint16_t> bins, Index rows) {
  ends_.assign(rows + 3, 0);
  for (const std::uint16_t bin : bins) ++ends_[bin + 1];
  std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
  order_.assign(bins.size() + simd::kWavesAhead, 0);
  for (std::size_t t = 0; t < bins.size(); ++t) order_[ends_[bins[t]]++] = std::uint16_t(t);
}

// A series of one piece is in order already.
void Stretch::compute(const RankedTimes& series, std::span<const double> scales, Matrix& sums) {
  tabulate(series.length, 0, series.length);
  order_.assign(series.times.begin(), series.times.end());
  order_.resize(order_.size() + simd::kWavesAhead);
  sum(series.cuts.data(), scales, false, sums);
}

void Stretch::compute(std::span<const std::uint16_t> bins, Index begin, Index end,
                      std::span<const double> scales, Matrix& sums) {
  const auto add_piece = [&](Index first, Index last) {
    tabulate(std::ssize(bins), begin + first, last - first);
    group(bins.subspan(begin + first, last - first), sums.rows());
    sum(ends_.data(), scales, first > 0, sums);
  };
  in_chunks(end - begin, add_piece, kPiece);
}

// The next series, or the next call, often has the same waves.
Stretch& own_stretch() { return per_thread<Stretch>(); }

}  // namespace

void CosineSums::fill_bins(const RankedTimes& series, const Team& team) {
  bins_.assign(series.length, std::uint16_t(series.cuts.size()));
  const Slices slices(series.size(), team);
  share(team, slices.count, [&](Index slice, int) {
    Index rank = slices.begin(slice);
    for (std::size_t g = 0; g < series.cuts.size(); ++g) {
      const Index end = std::min(series.cuts[g], slices.end(slice));
      if (end - rank > 4096) checkpoint();
      for (std::uint16_t* bin = bins_.data(); rank < end; ++rank)
        bin[series.times[rank]] = std::uint16_t(g);
    }
  });
}

// The stretches depend on the length alone, so the number of threads changes no bit.
void CosineSums::compute(const RankedTimes& series, std::span<const double> scales, Matrix& sums,
                         const Team& team) {
  const Index n = series.length;
  if (n <= kWhole) return own_stretch().compute(series, scales, sums);
  fill_bins(series, team);
  const Index stretches = std::clamp<Index>(n / kShortestStretch, 1, kMostStretches);
  later_.resize(stretches - 1);
  for (Matrix& part : later_) part.reshape(sums.rows(), sums.columns());
  share(team, stretches, [&](Index i, int) {
    own_stretch().compute(bins_, n * i / stretches, n * (i + 1) / stretches, scales,
                          i ? later_[i - 1] : sums);
  });
  for (const Matrix& part : later_)
    simd::routines().add_multiple(1, part[0], sums[0], sums.rows() * sums.stride());
}

}  // namespace depgof
