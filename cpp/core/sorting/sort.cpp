#include "core/sorting/sort.hpp"

#include <cmath>

#include "core/base/hash.hpp"
#include "core/base/long_series.hpp"
#include "core/sorting/bucket_sort.hpp"
#include "core/sorting/partition.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

// Told of each stretch [begin, end) of the output once it is in order. None divides a tie.
using OnSorted = std::function<void(Index begin, Index end)>;

// Sorts series of any length. Equal values keep their time order.
class alignas(128) Sorter {
 public:
  // Writes the values that are not NaN and their times, and returns their number.
  Index sort(Strided x, double* values, std::int32_t* times, const Team& team,
             const OnSorted& done) {
    if (x.size > BucketSorter::kLongest) return sort_long(x, values, times, team, done);
    Index n = x.size;
    if (x.stride == 1 && !simd::routines().any_nan(x.data, n)) {
      buckets_.sort({x.data, std::size_t(n)}, values, times);
    } else {
      n = 0;
      for (Index t = 0; t < x.size; ++t) {
        times[n] = std::int32_t(t);
        values[n] = x[t];
        n += !std::isnan(x[t]);
      }
      sort_in_place(values, times, n);
    }
    if (done) done(0, n);
    return n;
  }

 private:
  static Index sort_long(Strided x, double* values, std::int32_t* times, const Team& team,
                         const OnSorted& done) {
    const std::vector<Index> starts = partition(x, values, times, team);
    const Index parts = Index(starts.size()) - 1;
    std::vector<Sorter> sorters(team.size_for(parts));
    share(team, parts, [&](Index part, int thread) {
      const Index begin = starts[part], end = starts[part + 1];
      sorters[thread].sort_in_place(values + begin, times + begin, end - begin);
      if (done) done(begin, end);
    });
    return starts.back();
  }

  void sort_in_place(double* values, std::int32_t* times, Index n) {
    if (std::is_sorted(values, values + n)) return;
    values_.assign(values, values + n);
    times_.assign(times, times + n);
    sort({values_.data(), n, 1}, values, times, kAlone, {});
    for (Index i = 0; i < n; ++i) times[i] = times_[times[i]];
  }

  BucketSorter buckets_;
  std::vector<double> values_;
  std::vector<std::int32_t> times_;
};

Survey survey(Strided x, const double* sorted, Index count) {
  if (count == 0) return {0, 0, true, true};
  Index first = 0, last = x.size - 1;
  while (first < last && std::isnan(x[first])) ++first;
  while (first < last && std::isnan(x[last])) --last;
  bool rises = false, falls = false;
  double previous = x[first];
  for (Index t = first; t <= last && !(rises && falls); ++t) {
    rises |= x[t] > previous;
    falls |= x[t] < previous;
    if (!std::isnan(x[t])) previous = x[t];
  }
  return {count, last - first + 1, sorted[0] == sorted[count - 1], !(rises && falls)};
}

// Copies a few series into rows of their own. In a time-major panel they share their cache lines.
void transpose(const Panel& panel, Index first, Rows<double> tile) {
  constexpr Index kAhead = 16;
  const Index along = panel.time_stride, across = panel.series_stride;
  const double* x = panel.data + first * across;
  for (Index t = 0; t < panel.length; ++t) {
    const double* soon = x + std::min(t + kAhead, panel.length - 1) * along;
    __builtin_prefetch(soon);
    __builtin_prefetch(soon + (tile.rows - 1) * across);
    for (Index s = 0; s < tile.rows; ++s) tile[s][t] = x[t * along + s * across];
  }
}

// Runs body(index, series, workspace, team) for each series. The threads take a series each, or
// share each one if there are too few.
template <class Workspace, class Body>
void visit_series(const Panel& panel, const Team& team, Body&& body) {
  const auto series = [&](Index s) {
    return Strided{panel.data + s * panel.series_stride, panel.length, panel.time_stride};
  };
  const bool is_long = panel.length > BucketSorter::kLongest;
  if (is_long && panel.series < team.threads) {
    Workspace workspace;
    for (Index s = 0; s < panel.series; ++s) body(s, series(s), workspace, team);
    return;
  }
  const Index batch = is_long ? 1 : std::clamp<Index>(panel.series / (2 * team.threads), 1, 8);
  const Index tasks = (panel.series + batch - 1) / batch;
  const bool copied = !is_long && panel.time_stride != 1;
  const Index pitch = round_up(panel.length, 16) + 8;  // Keeps the rows in different cache sets.
  std::vector<Workspace> workspaces(team.size_for(tasks));
  const auto tiles = uninitialised<double>(copied ? workspaces.size() * batch * pitch : 0);
  parallel_for(team, tasks, [&](Index task, int thread) {
    const Index first = task * batch, size = std::min(batch, panel.series - first);
    double* tile = copied ? &tiles[thread * batch * pitch] : nullptr;
    if (copied) transpose(panel, first, {tile, size, panel.length, pitch});
    for (Index i = 0; i < size; ++i) {
      const Strided x = copied ? Strided{tile + i * pitch, panel.length, 1} : series(first + i);
      body(first + i, x, workspaces[thread], kAlone);
    }
  });
}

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

class Ranker {
 public:
  Survey rank(Strided x, std::uint64_t seed, std::int32_t* ranks, const Team& team) {
    if (!values_) {
      values_ = uninitialised<double>(x.size);
      times_ = uninitialised<std::int32_t>(x.size);
    }
    const Index n = sorter_.sort(x, values_.get(), times_.get(), team, [&](Index begin, Index end) {
      break_ties(begin, end, seed);
      assign(begin, end, ranks);
    });
    if (n < x.size) {
      for (Index t = 0; t < x.size; ++t) ranks[t] = std::isnan(x[t]) ? -1 : ranks[t];
    }
    return survey(x, values_.get(), n);
  }

 private:
  void break_ties(Index begin, Index end, std::uint64_t seed) {
    const double *values = values_.get(), *last = values + end;
    for (const double* tie = values + begin; (tie = std::adjacent_find(tie, last)) != last;) {
      const double* after = std::find_if(tie, last, [&](double value) { return value != *tie; });
      shuffle_tie({&times_[tie - values], std::size_t(after - tie)}, tie - values, seed);
      tie = after;
    }
  }

  void assign(Index first, Index last, std::int32_t* ranks) const {
    constexpr Index kAhead = 24;
    const std::int32_t* times = times_.get();
    in_chunks(last - first, [&](Index begin, Index end) {
      for (Index rank = first + begin; rank < first + end; ++rank) {
        if (rank + kAhead < last) __builtin_prefetch(ranks + times[rank + kAhead], 1);
        ranks[times[rank]] = std::int32_t(rank);
      }
    });
  }

  Sorter sorter_;
  std::unique_ptr<double[]> values_;
  std::unique_ptr<std::int32_t[]> times_;
};

}  // namespace

void sort_panel(const Panel& panel, Rows<double> values, Rows<std::int32_t> times,
                std::span<Survey> surveys, const Team& team) {
  visit_series<Sorter>(panel, team, [&](Index s, Strided x, Sorter& sorter, const Team& helpers) {
    const Index n = sorter.sort(x, values[s].data(), times[s].data(), helpers, {});
    surveys[s] = survey(x, values[s].data(), n);
    std::ranges::fill(values[s].subspan(n), std::nan(""));
    std::ranges::fill(times[s].subspan(n), -1);
  });
}

void rank_panel(const Panel& panel, std::uint64_t seed, Rows<std::int32_t> ranks,
                std::span<Survey> surveys, const Team& team) {
  visit_series<Ranker>(panel, team, [&](Index s, Strided x, Ranker& ranker, const Team& helpers) {
    surveys[s] = ranker.rank(x, seed, ranks[s].data(), helpers);
  });
}

}  // namespace depgof
