#include "core/sorting/bucket_sort.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <tuple>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

constexpr int kPasses = 8;

// The median and the inverse of a spread, from a few evenly spaced values.
std::pair<double, double> locate(std::span<const double> x) {
  std::array<double, 63> probe;
  const Index n = Index(x.size()), size = std::clamp<Index>(n / 64, 9, probe.size());
  for (Index i = 0; i < size; ++i) probe[i] = x[i * n / size];
  std::sort(probe.begin(), probe.begin() + size);
  const double centre = probe[size / 2];
  double spread = probe[size - 1 - size / 8] - probe[size / 8];
  if (spread == 0) spread = probe[size - 1] - probe[0];
  const double inverse = 1.5 / spread;
  return {std::isfinite(centre) ? centre : 0.0, std::isnormal(inverse) ? inverse : 1.0};
}

// An exclusive scan. One product sums four counts, as there are too few words for a carry.
void counts_to_starts(std::span<std::uint16_t> counts) {
  if constexpr (std::endian::native != std::endian::little) {
    std::uint16_t total = 0;
    for (std::uint16_t& count : counts) total += std::exchange(count, total);
    return;
  }
  constexpr std::uint64_t kOnes = 0x0001'0001'0001'0001;
  std::uint64_t total = 0;
  for (std::size_t i = 0; i < counts.size(); i += 4) {
    std::uint64_t four;
    std::memcpy(&four, &counts[i], sizeof four);
    const std::uint64_t within = four * kOnes, starts = total * kOnes + within - four;
    std::memcpy(&counts[i], &starts, sizeof starts);
    total += within >> 48;
  }
}

// Puts a value among the n sorted ones, and returns how many it displaced.
Index insert(double value, std::int32_t index, Index n, double* values, std::int32_t* order) {
  Index at = n;
  for (; at > 0 && value < values[at - 1]; --at) {
    values[at] = values[at - 1];
    order[at] = order[at - 1];
  }
  values[at] = value;
  order[at] = index;
  return n - at;
}

}  // namespace

void BucketSorter::sort(std::span<const double> x, double* values, std::int32_t* order) {
  const Index n = Index(x.size());
  if (n == 0) return;
  const int bits = std::bit_width(x.size() | 2), index_bits = std::max(bits, 8), shift = 32 - bits;
  const auto [centre, inverse_scale] = locate(x);
  words_.resize(n);
  simd::routines().keyed_words(x.data(), int(n), centre, inverse_scale, index_bits, words_.data());
  distribute(n, shift);
  simd::routines().exchange_neighbours(staged_.data(), n, kPasses);

  // Insertion mends equal keys and crowded buckets, for as long as it is cheap.
  const std::uint32_t* staged = staged_.data();
  const std::uint32_t mask = (1u << index_bits) - 1;
  Index allowance = 16 * n;
  double highest = -HUGE_VAL;
  for (Index i = 0; i < n; ++i) {
    const std::int32_t index = staged[i] & mask;
    const double value = x[index];
    order[i] = index;
    if (value >= highest) [[likely]] {
      values[i] = highest = value;
    } else if (allowance > 0) {
      allowance -= insert(value, index, i, values, order);
    } else {
      i = sort_bucket(staged[i] >> shift, mask, x, values, order) - 1;
      highest = values[i];
    }
  }
}

// Stages the words bucket by bucket. Each start advances to the end of its bucket.
void BucketSorter::distribute(Index n, int shift) {
  starts_.assign(Index{1} << (32 - shift), 0);
  staged_.resize(n + simd::kWordPad);
  std::fill(staged_.begin() + n, staged_.end(), UINT32_MAX);
  std::uint16_t* starts = starts_.data();
  std::uint32_t* staged = staged_.data();
#pragma GCC unroll 4
  for (const std::uint32_t word : words_) ++starts[word >> shift];
  counts_to_starts(starts_);
#pragma GCC unroll 4
  for (const std::uint32_t word : words_) staged[starts[word >> shift]++] = word;
}

// Sorts a bucket by comparison, and returns its end.
Index BucketSorter::sort_bucket(Index bucket, std::uint32_t mask, std::span<const double> x,
                                double* values, std::int32_t* order) {
  const Index begin = bucket ? starts_[bucket - 1] : 0, end = starts_[bucket];
  pairs_.clear();
  for (Index i = begin; i < end; ++i) pairs_.emplace_back(x[staged_[i] & mask], staged_[i] & mask);
  std::sort(pairs_.begin(), pairs_.end());
  for (Index i = begin; i < end; ++i) std::tie(values[i], order[i]) = pairs_[i - begin];
  return end;
}

}  // namespace depgof
