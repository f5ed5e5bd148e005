// The core's structs from the Python objects that have their fields.
#pragma once

#include "bindings/arrays.hpp"
#include "core/distances/statistic.hpp"
#include "core/sorting/sort.hpp"

namespace depgof::bindings {

inline SortedPanel as_sorted(py::handle sample, Attributes& read, Index fewest = 1) {
  const SortedPanel panel{rows(read.array(sample, "values")),
                          rows(read.array<std::int32_t>(sample, "times")),
                          items(read.array<std::int64_t>(sample, "counts"))};
  require(panel.times.rows == panel.values.rows && panel.times.columns == panel.values.columns &&
              Index(panel.counts.size()) == panel.values.rows,
          "mismatched sample");
  for (const Index n : panel.counts) require(n >= fewest && n <= panel.values.columns, "bad count");
  return panel;
}

inline std::vector<SortedPanel> as_samples(const py::sequence& samples, Attributes& read,
                                           Index fewest = 1) {
  std::vector<SortedPanel> panels;
  for (const py::object sample : samples) {
    panels.push_back(as_sorted(sample, read, fewest));
    require(panels.back().values.rows == panels[0].values.rows, "mismatched panels");
  }
  require(!panels.empty(), "expected a sample");
  return panels;
}

inline Statistic as_statistic(py::handle statistic) {
  static const std::map<std::string, Statistic::Kind> kinds{
      {"ks", Statistic::ks}, {"cvm", Statistic::cvm}, {"ad", Statistic::ad}};
  const auto kind = kinds.find(attribute(statistic, "name").cast<std::string>());
  return {kind == kinds.end() ? Statistic::other : kind->second,
          attribute(statistic, "side").cast<int>(), attribute(statistic, "low").cast<double>(),
          attribute(statistic, "high").cast<double>()};
}

}  // namespace depgof::bindings
