#include "core/distances/segments.hpp"

#include <cmath>

#include "core/base/hash.hpp"
#include "core/distances/change_scan.hpp"

namespace depgof {
namespace {

constexpr Index kShortest = 4;  // The observations in a stretch.

class Segmenter {
 public:
  Segmentation run(const Sample& sample, Index most, double least, std::span<double> levels) {
    sample_ = sample;
    split(most);
    const double weakest = join(least);
    std::ranges::fill(levels, NAN);
    for (std::size_t i = 1; i < ends_.size(); ++i) rank(ends_[i - 1], ends_[i], levels);
    return {std::ssize(ends_) - 2, weakest};
  }

 private:
  // The values observed from `begin` to `end`, with their times counted from `begin`.
  Sample stretch(Index begin, Index end) {
    checkpoint();
    values_.clear(), times_.clear();
    for (Index i = 0; i < sample_.size(); ++i) {
      if (sample_.times[i] < begin || sample_.times[i] >= end) continue;
      values_.push_back(sample_.values[i]);
      times_.push_back(std::int32_t(sample_.times[i] - begin));
    }
    return {values_, times_, end - begin};
  }

  ChangeScan best_split(Index begin, Index end) {
    const Sample part = stretch(begin, end);
    if (part.size() < 2 * kShortest) return {};
    const double trim = double(kShortest) / double(part.size()), fractions[] = {trim, 1 - trim};
    ChangeScan scan = scanner_.scan(part, fractions);
    scan.time += begin;
    return scan;
  }

  void split(Index most) {
    ends_ = {0, sample_.length};
    std::vector<ChangeScan> splits{best_split(0, sample_.length)};  // One a stretch.
    while (std::ssize(splits) <= most) {
      const auto best = std::ranges::max_element(splits, {}, &ChangeScan::statistic);
      if (!(best->statistic > 0)) break;
      const auto end = ends_.insert(ends_.begin() + (best - splits.begin()) + 1, best->time);
      *best = best_split(end[0], end[1]);
      splits.insert(best, best_split(end[-1], end[0]));
    }
  }

  // Moves each step to the best place between its neighbours, and drops the weakest while it is
  // below `least`. Returns the weakest that stays.
  double join(double least) {
    while (ends_.size() > 2) {
      std::vector<double> statistics;
      for (std::size_t i = 1; i + 1 < ends_.size(); ++i) {
        const ChangeScan scan = best_split(ends_[i - 1], ends_[i + 1]);
        statistics.push_back(scan.statistic), ends_[i] = scan.time;
      }
      const auto weakest = std::ranges::min_element(statistics);
      if (*weakest >= least) return *weakest;
      ends_.erase(ends_.begin() + (weakest - statistics.begin()) + 1);
    }
    return 0;
  }

  // Equal values are spread over their share of the levels by a pseudo-random key.
  void rank(Index begin, Index end, std::span<double> levels) {
    const Sample part = stretch(begin, end);
    for (Index first = 0, last = 0; first < part.size(); first = last) {
      while (last < part.size() && part.values[last] == part.values[first]) ++last;
      for (Index i = first; i < last; ++i) {
        const Index time = begin + part.times[i];
        const double within = 0x1p-64 * double(hash(0, time)) * double(last - first);
        levels[time] = (double(first) + within) / double(part.size());
      }
    }
  }

  Sample sample_;
  std::vector<Index> ends_;  // Of the stretches, from 0.
  std::vector<double> values_;
  std::vector<std::int32_t> times_;
  Scanner scanner_;
};

}  // namespace

void segment(const SortedPanel& panel, Index most, std::span<const double> least,
             std::span<Segmentation> found, Rows<double> levels, const Team& team) {
  for_each_series<Segmenter>(team, std::ssize(found), [&](Index s, Segmenter& segmenter) {
    found[s] = segmenter.run(panel[s], most, least[s], levels[s]);
  });
}

}  // namespace depgof
