// The scan for a change, and its null law.
#include "bindings/arguments.hpp"
#include "core/distances/change_scan.hpp"
#include "core/distances/segments.hpp"
#include "core/nulls/largest_split.hpp"

namespace depgof::bindings {
namespace {

py::object scan(py::handle sample, const Doubles& fractions, bool keep_first, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read, 2);
  const auto at = items(fractions);
  require(!at.empty() && std::ranges::is_sorted(at), "expected fractions in order");
  std::vector<ChangeScan> scans(panel.values.rows);
  std::vector<double> curve;
  released(threads, [&](const Team& team) {
    scan_changes(panel, at, scans, keep_first ? &curve : nullptr, team);
  });
  return named("statistic"_a = column(scans, &ChangeScan::statistic),
               "before"_a = column(scans, &ChangeScan::before),
               "time"_a = column(scans, &ChangeScan::time),
               "on_grid"_a = column(scans, &ChangeScan::on_grid), "curve"_a = array_of(curve));
}

py::object segments(py::handle sample, Index most, const Doubles& least, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  const auto bars = items(least);
  require(std::ssize(bars) == panel.values.rows, "expected one bar a series");
  std::vector<Segmentation> found(bars.size());
  Output<double> levels(panel.values.rows, panel.values.columns);
  released(threads,
           [&](const Team& team) { segment(panel, most, bars, found, levels.view, team); });
  return named("steps"_a = column(found, &Segmentation::steps),
               "weakest"_a = column(found, &Segmentation::weakest), "levels"_a = levels.array);
}

py::object exceedances(const Array<float>& squares, const Array<float>& peaks,
                       const Doubles& weights, const Doubles& observed, int threads) {
  const auto mixes = rows(weights);
  require(squares.ndim() == 3 && squares.size() > 0 && mixes.columns > 0 &&
              squares.shape(1) == kDirections && peaks.size() == squares.shape(0) * kDirections &&
              mixes.columns % kDirections == 0 && observed.size() == mixes.rows,
          "mismatched draws");
  const ChangeDraws table{squares.data(), peaks.data(), squares.shape(0), squares.shape(2)};
  const auto values = items(observed);
  std::vector<Exceedances> counts(mixes.rows);
  released(threads,
           [&](const Team& team) { count_exceedances(table, mixes, values, counts, team); });
  return named("over"_a = column(counts, &Exceedances::over),
               "drawn"_a = column(counts, &Exceedances::drawn));
}

}  // namespace

void bind_change(py::module_& module) {
  module.def("scan_changes", scan, "sample"_a, py::kw_only(), "fractions"_a, "keep_first"_a,
             "threads"_a);
  module.def("segment", segments, "sample"_a, py::kw_only(), "most"_a, "least"_a, "threads"_a);
  module.def("count_exceedances", exceedances, "squares"_a, "peaks"_a, py::kw_only(), "weights"_a,
             "observed"_a, "threads"_a);
}

}  // namespace depgof::bindings
