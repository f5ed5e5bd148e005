#include "core/copulas/batch_counts.hpp"

#include <array>

#include "core/copulas/lagged_pairs.hpp"

namespace depgof {
namespace {

// The place at which each batch starts, and then the end, as LongPairs numbers its places.
std::vector<Index> batch_edges(const BatchRequest& request, Index lag) {
  const Index places = std::ssize(request.early_present) - std::abs(lag);
  const bool* early = &request.early_present[std::max<Index>(0, -lag)];
  const bool* late = &request.late_present[std::max<Index>(0, lag)];
  Index total = 0;
  for (Index t = 0; t < places; ++t) total += early[t] && late[t];
  std::vector<Index> edges(request.batches + 1, places);
  for (Index batch = 0, t = 0, seen = 0; batch < request.batches; ++batch) {
    for (; seen < total * batch / request.batches; ++t) seen += early[t] && late[t];
    edges[batch] = t;
  }
  return edges;
}

// Adds the pairs at places [begin, end) to a table whose first row and first column stay empty.
void add_pairs(const LongPairs& pairs, Index begin, Index end, int width, std::int64_t* table) {
  std::array<std::uint32_t, kBatch> cells;
  for (Index at = begin; at < end; at += kBatch) {
    if ((at - begin) / kBatch % 256 == 255) checkpoint();
    const Index size = pairs.cells(at, std::min(kBatch, end - at), width, cells.data());
    for (Index i = 0; i < size; ++i) ++table[width + 1 + cells[i]];
  }
}

void cumulate(Index width, std::int64_t* table) {
  for (Index i = 1; i < width; ++i) {
    std::int64_t* row = table + i * width;
    for (std::int64_t j = 1, sum = 0; j < width; ++j) row[j] = row[j - width] + (sum += row[j]);
  }
}

}  // namespace

void count_in_batches(Rows<const std::int32_t> early, Rows<const std::int32_t> late,
                      const BatchRequest& request, Rows<std::int64_t> counts, const Team& team) {
  const CopulaRequest& copula = request.copula;
  const int width = copula.grid + 1;
  std::vector<RankedSeries> series;
  for (Index s = 0; s < early.rows; ++s) series.emplace_back(early[s], late[s]);

  parallel_for(team, std::ssize(copula.lags), [&](Index k, int) {
    std::vector<LongPairs> paired;
    for (const RankedSeries& one : series) {
      checkpoint();
      paired.emplace_back().build(one, copula.lags[k], copula.grid);
      if (paired.back().size() < copula.fewest_pairs()) paired.pop_back();
    }
    const std::vector<Index> edges = batch_edges(request, copula.lags[k]);
    std::vector<std::int64_t> table;
    for (Index batch = 0; batch < request.batches; ++batch) {
      checkpoint();
      table.assign(width * width, 0);
      for (const LongPairs& pairs : paired)
        add_pairs(pairs, edges[batch], edges[batch + 1], width, table.data());
      cumulate(width, table.data());
      std::ranges::transform(request.nodes, counts[k * request.batches + batch].begin(),
                             [&](std::int64_t node) { return table[node]; });
    }
  });
}

}  // namespace depgof
