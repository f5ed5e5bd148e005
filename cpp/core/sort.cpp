#include "core/sort.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/hash.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A bucket sort in linear time. Buckets follow the data's own centre and spread, so that most hold
// one value or none; a vector pass then orders each value among its few neighbours.
class Sorter {
 public:
  // Writes the sorted values and their times; equal values keep their time order.
  Survey sort(const Panel& panel, Index series, double* values, std::int32_t* times) {
    const Index n = gather(panel, series, values, times);
    if (n == 0) return {0, 0, true, true};
    Survey survey{n, times[n - 1] - times[0] + 1, false, is_monotone({values, std::size_t(n)})};
    const int reach = distribute(values, times, n);
    in_chunks(n, [&](Index begin, Index end) {
      moves_.resize(end - begin + simd::kPad);
      simd::kernels().settle(&staged_[kReach + begin], end - begin, reach, moves_.data());
      for (Index i = begin; i < end; ++i) {
        const Index home = i + moves_[i - begin];
        values[home] = staged_[kReach + i];
        times[home] = staged_times_[i];
      }
    });
    survey.constant = values[0] == values[n - 1];
    return survey;
  }

 private:
  static constexpr int kAhead = 12;
  static constexpr int kReach = 12;  // Larger buckets are sorted by comparison.

  static Index gather(const Panel& panel, Index series, double* values, std::int32_t* times) {
    const double* x = panel.data + series * panel.series_stride;
    Index count = 0;
    in_chunks(panel.length, [&, stride = panel.time_stride](Index begin, Index end) {
      Index n = count;
      for (Index t = begin; t < end; ++t) {
        const double value = x[t * stride];
        values[n] = value;
        times[n] = std::int32_t(t);
        n += !std::isnan(value);
      }
      count = n;
    });
    return count;
  }

  static bool is_monotone(std::span<const double> x) {
    return std::ranges::is_sorted(x) || std::ranges::is_sorted(x, std::greater{});
  }

  // The median and the inverse of a spread, from a few evenly spaced values.
  static std::pair<double, double> locate(const double* x, Index n) {
    std::array<double, 255> probe;
    const Index size = std::clamp<Index>(n / 64, 9, probe.size());
    for (Index i = 0; i < size; ++i) probe[i] = x[i * n / size];
    std::sort(probe.begin(), probe.begin() + size);
    const double centre = probe[size / 2];
    const double inverse = 1.5 / (probe[size - 1 - size / 8] - probe[size / 8]);
    return {std::isfinite(centre) ? centre : 0.0, std::isnormal(inverse) ? inverse : 1.0};
  }

  // Stages the values bucket by bucket, and returns how far from home any may still be.
  int distribute(const double* values, const std::int32_t* times, Index n) {
    const int half = int(std::min<Index>(n, 1 << 21));
    const auto [centre, inverse_scale] = locate(values, n);
    // A long series outgrows the caches, and then each bucket is fetched ahead of its use.
    const Index fetch_until = n > (1 << 16) ? n - 2 * kAhead : 0;
    keys_.resize(n);
    starts_.assign(2 * half + 2, 0);
    simd::kernels().bucket_keys(values, n, centre, inverse_scale, half, keys_.data());
    in_chunks(n, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        if (i < fetch_until) __builtin_prefetch(&starts_[keys_[i + 2 * kAhead]], 1);
        ++starts_[keys_[i]];
      }
    });

    crowded_.clear();
    std::uint32_t largest = 1, total = 0;
    for (std::uint32_t& start : starts_) {
      const std::uint32_t size = std::exchange(start, total);
      if (size > largest) [[unlikely]] {
        if (size > kReach) {
          crowded_.emplace_back(total, size);
        } else {
          largest = size;
        }
      }
      total += size;
    }

    staged_.resize(n + 2 * kReach + simd::kPad);
    staged_times_.resize(n);
    std::fill_n(staged_.begin(), kReach, -kInfinity);
    std::fill(staged_.begin() + kReach + n, staged_.end(), kInfinity);
    in_chunks(n, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        if (i < fetch_until) {
          __builtin_prefetch(&starts_[keys_[i + 2 * kAhead]], 1);
          const std::uint32_t soon = starts_[keys_[i + kAhead]];
          __builtin_prefetch(&staged_[kReach + soon], 1);
          __builtin_prefetch(&staged_times_[soon], 1);
        }
        const std::uint32_t at = starts_[keys_[i]]++;
        staged_[kReach + at] = values[i];
        staged_times_[at] = times[i];
      }
    });
    for (const auto& [start, size] : crowded_) sort_bucket(start, size);
    return int(largest) - 1;
  }

  void sort_bucket(Index start, Index size) {
    const std::span values(&staged_[kReach + start], size);
    if (std::ranges::is_sorted(values)) return;
    pairs_.resize(size);
    for (Index i = 0; i < size; ++i) pairs_[i] = {values[i], staged_times_[start + i]};
    std::sort(pairs_.begin(), pairs_.end(), [this](const auto& a, const auto& b) {
      if (++comparisons_ == 0) checkpoint();
      return a < b;
    });
    for (Index i = 0; i < size; ++i) std::tie(values[i], staged_times_[start + i]) = pairs_[i];
  }

  std::vector<std::uint32_t> keys_, starts_;
  std::vector<double> staged_;
  std::vector<std::int32_t> staged_times_, moves_;
  std::vector<std::pair<Index, Index>> crowded_;
  std::vector<std::pair<double, std::int32_t>> pairs_;
  std::uint16_t comparisons_ = 0;
};

// Shuffles the times of a run of equal values. The key takes in where the run lies, so that the
// series of a panel break their ties independently, and yet whatever their order in the panel.
void shuffle_tie(std::span<std::int32_t> times, Index first_rank, std::uint64_t seed) {
  std::uint64_t key = hash(seed, first_rank);
  for (const std::int32_t time : times) key = hash(key, time - times[0]);
  in_chunks(Index(times.size()), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      std::swap(times[i], times[std::size_t((Wide(hash(key, i)) * Wide(i + 1)) >> 64)]);
    }
  });
}

struct Ranker {
  Sorter sorter;
  std::vector<double> values;
  std::vector<std::int32_t> times;
};

}  // namespace

void sort_panel(const Panel& panel, Rows<double> values, Rows<std::int32_t> times,
                std::span<Survey> surveys, const Team& team) {
  for_each_series<Sorter>(team, panel.series, [&](Index s, Sorter& sorter) {
    surveys[s] = sorter.sort(panel, s, values[s].data(), times[s].data());
    std::ranges::fill(values[s].subspan(surveys[s].count), std::nan(""));
    std::ranges::fill(times[s].subspan(surveys[s].count), -1);
  });
}

void rank_panel(const Panel& panel, std::uint64_t seed, Rows<std::int32_t> ranks,
                std::span<Survey> surveys, const Team& team) {
  for_each_series<Ranker>(team, panel.series, [&](Index s, Ranker& ranker) {
    auto& values = ranker.values;
    auto& times = ranker.times;
    values.resize(panel.length);
    times.resize(panel.length);
    surveys[s] = ranker.sorter.sort(panel, s, values.data(), times.data());
    const Index n = surveys[s].count;

    const auto last = values.begin() + n;
    for (auto tie = values.begin(); (tie = std::adjacent_find(tie, last)) != last;) {
      const auto end = std::find_if(tie, last, [&](double value) { return value != *tie; });
      const Index first = tie - values.begin();
      shuffle_tie({&times[first], std::size_t(end - tie)}, first, seed);
      tie = end;
    }

    const auto out = ranks[s];
    if (n < panel.length) std::ranges::fill(out, -1);
    in_chunks(n, [&](Index begin, Index end) {
      for (Index rank = begin; rank < end; ++rank) out[times[rank]] = std::int32_t(rank);
    });
  });
}

}  // namespace depgof
