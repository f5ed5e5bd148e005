// The time at which the two parts of a series differ most, by Cramér-von Mises.
#pragma once

#include "core/sorting/sort.hpp"

namespace depgof {

struct ChangeScan {
  double statistic;  // The largest two-sample statistic, exactly.
  Index before;      // The observations before that split,
  Index time;        // and the time of the first one after it.
  double on_grid;    // The largest at the splits nearest to the given fractions.
};

// The number and the sum of the ranks inserted below a rank, by Fenwick's tree.
class RankSums {
 public:
  struct Sums {
    std::int64_t count = 0, total = 0;
  };

  void reset(Index size) { tree_.assign(size + 1, {}); }

  void insert(Index rank) {
    for (Index i = rank + 1; i < std::ssize(tree_); i += i & -i) {
      ++tree_[i].count, tree_[i].total += rank;
    }
  }

  Sums below(Index rank) const {
    Sums sums;
    for (Index i = rank; i > 0; i -= i & -i)
      sums.count += tree_[i].count, sums.total += tree_[i].total;
    return sums;
  }

 private:
  std::vector<Sums> tree_;
};

class Scanner {
 public:
  // The splits run from fractions.front() of the observations to fractions.back().
  ChangeScan scan(const Sample& sample, std::span<const double> fractions);
  std::vector<double> curve_by_time(Index length) const;

 private:
  long double rank(const Sample& sample);
  void trace(const Sample& sample);

  std::vector<std::int32_t> ranks_;
  std::vector<Index> times_;
  std::vector<double> above_, curve_;
  RankSums sums_;
  Index first_ = 0, last_ = 0;
};

// `first_curve`, unless null, receives for series 0 the statistic of the split before each time, or
// NaN.
void scan_changes(const SortedPanel& panel, std::span<const double> fractions,
                  std::span<ChangeScan> scans, std::vector<double>* first_curve, const Team& team);

}  // namespace depgof
