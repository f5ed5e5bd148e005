// Ranks, copulas and lag sums.
#include "bindings/arrays.hpp"
#include "core/copulas/batch_counts.hpp"
#include "core/copulas/copula.hpp"
#include "core/copulas/lag_sums.hpp"
#include "core/copulas/projections.hpp"
#include "core/sorting/sort.hpp"

namespace depgof::bindings {
namespace {

Panel strided(const py::array_t<double>& x) {
  constexpr Index kSize = sizeof(double);
  require(x.ndim() == 2 && x.shape(1) < INT32_MAX, "expected one series a row");
  require(x.attr("flags").attr("aligned").cast<bool>(), "expected aligned data");
  return {x.data(), x.shape(0), x.shape(1), x.strides(0) / kSize, x.strides(1) / kSize};
}

py::object by_name(const std::vector<Survey>& surveys, Index length) {
  const auto is_plain = [&](const Survey& s) { return s.count == length && !s.monotone; };
  return named("plain"_a = std::ranges::all_of(surveys, is_plain),
               "counts"_a = column(surveys, &Survey::count),
               "spans"_a = column(surveys, &Survey::span),
               "constant"_a = column(surveys, &Survey::constant),
               "monotone"_a = column(surveys, &Survey::monotone));
}

py::object sort(const py::array_t<double>& x, int threads) {
  const Panel panel = strided(x);
  Output<double> values(panel.series, panel.length);
  Output<std::int32_t> times(panel.series, panel.length);
  std::vector<Survey> surveys(panel.series);
  released(threads,
           [&](const Team& team) { sort_panel(panel, values.view, times.view, surveys, team); });
  return named("values"_a = values.array, "times"_a = times.array,
               "survey"_a = by_name(surveys, panel.length));
}

py::object rank(const py::array_t<double>& x, std::uint64_t seed, int threads) {
  const Panel panel = strided(x);
  Output<std::int32_t> ranks(panel.series, panel.length);
  std::vector<Survey> surveys(panel.series);
  released(threads, [&](const Team& team) { rank_panel(panel, seed, ranks.view, surveys, team); });
  return named("ranks"_a = ranks.array, "survey"_a = by_name(surveys, panel.length));
}

py::object copula_counts(const Array<std::int32_t>& early, const Array<std::int32_t>& late,
                         const Array<std::int64_t>& lags, int grid, bool bias_correction,
                         bool diagonals_only, int precision, int threads) {
  const auto a = rows(early), b = rows(late);
  require(a.rows == b.rows && a.columns == b.columns, "mismatched ranks");
  require(grid >= 2 && grid < 1 << 15 && precision >= 0 && precision < 61, "bad grid or precision");
  const CopulaRequest request{items(lags), grid, bias_correction, diagonals_only, precision};
  // Fresh zero pages are first touched by the threads that fill them.
  Array<std::int64_t> sums = call(py::module_::import("numpy").attr("zeros"),
                                  py::make_tuple(lags.size(), request.values()), "int64");
  const Rows<std::int64_t> view{sums.mutable_data(), lags.size(), request.values(),
                                request.values()};
  Output<std::int32_t> pairs(a.rows, lags.size());
  released(threads,
           [&](const Team& team) { add_copula_counts(a, b, request, view, pairs.view, team); });
  return named("sums"_a = sums, "pairs"_a = pairs.array);
}

py::array batch_counts(const Array<std::int32_t>& early, const Array<std::int32_t>& late,
                       const Array<bool>& present, const Array<std::int64_t>& lags, int grid,
                       bool bias_correction, const Array<std::int64_t>& nodes, Index batches,
                       int threads) {
  const auto a = rows(early), b = rows(late);
  const auto sides = rows(present);
  require(a.rows == b.rows && a.columns == b.columns, "mismatched ranks");
  require(sides.rows == 2 && sides.columns == a.columns, "mismatched times");
  require(grid >= 2 && grid < 1 << 15 && batches >= 1, "bad grid or batches");
  for (const Index lag : items(lags)) require(std::abs(lag) < a.columns, "bad lag");
  for (const Index node : items(nodes))
    require(node >= 0 && node < (grid + 1) * (grid + 1), "bad node");
  const BatchRequest request{
      {items(lags), grid, bias_correction, false, 0}, sides[0], sides[1], items(nodes), batches};
  Output<std::int64_t> counts(lags.size() * batches, nodes.size());
  released(threads, [&](const Team& team) { count_in_batches(a, b, request, counts.view, team); });
  return counts.array;
}

py::array copula_projections(const Array<std::int32_t>& ranks, const Array<std::int64_t>& lags,
                             int grid, bool diagonals_only, const Doubles& weights, int precision,
                             int threads) {
  const auto view = rows(ranks);
  require(grid >= 2 && grid < 1 << 15 && precision >= 0 && precision < 61, "bad grid or precision");
  const CopulaRequest request{items(lags), grid, true, diagonals_only, precision};
  require(weights.size() == request.values(), "expected one weight a value");
  const auto by = items(weights);
  Output<double> found(view.rows, lags.size());
  released(threads,
           [&](const Team& team) { project_copulas(view, request, by, found.view, team); });
  return found.array;
}

py::array divide(Array<std::int64_t> sums, const Array<double>& totals, int threads) {
  const auto shape = rows(sums);
  require(totals.size() == shape.rows, "expected one total a row");
  const Rows<std::int64_t> view{sums.mutable_data(), shape.rows, shape.columns, shape.stride};
  const auto by = items(totals);
  released(threads, [&](const Team& team) { divide_in_place(view, by, team); });
  return sums.view("float64");
}

// The low and the high 64 bits of each number.
Array<std::uint64_t> halves(const std::vector<Wide>& numbers) {
  Output<std::uint64_t> out(Index(numbers.size()), 2);
  for (Index i = 0; i < out.view.rows; ++i) {
    out.view[i][0] = std::uint64_t(numbers[i]);
    out.view[i][1] = std::uint64_t(numbers[i] >> 64);
  }
  return out.array;
}

LagWindow lag_window(py::handle given) {
  const auto taps = given.attr("taps").cast<std::map<Index, std::int64_t>>();
  require(!taps.empty() && taps.size() <= simd::kMaxTaps && taps.begin()->first > 0, "bad taps");
  LagWindow window{{.order = given.attr("order").cast<int>()},
                   given.attr("heaviest").cast<double>(),
                   given.attr("total").cast<double>()};
  require(window.order >= 1 && window.order <= simd::kMaxOrder, "bad order");
  for (const auto& [lag, step] : taps) {
    window.lag[window.taps] = lag;
    window.step[window.taps++] = step;
  }
  return window;
}

py::list window_sums(const Array<std::int32_t>& ranks, const Array<std::int64_t>& counts, int grid,
                     const py::sequence& windows, int threads) {
  const auto view = rows(ranks);
  require(grid >= 2 && grid < 1 << 15 && counts.size() == view.rows, "bad grid or counts");
  const auto sizes = items(counts);
  std::vector<LagWindow> shapes;
  for (const auto& window : windows) shapes.push_back(lag_window(window));
  py::list found;
  for (const LagSums& sums : released(
           threads, [&](const Team& team) { return lag_sums(view, sizes, grid, shapes, team); })) {
    py::dict margins;
    for (const auto& [n, margin] : sums.margins) margins[py::int_(n)] = halves(margin);
    found.append(named("cells"_a = halves(sums.cells), "margins"_a = margins));
  }
  return found;
}

}  // namespace

void bind_counts(py::module_& module) {
  module.def("sort", sort, "x"_a, py::kw_only(), "threads"_a);
  module.def("rank", rank, "x"_a, py::kw_only(), "seed"_a, "threads"_a);
  module.def("copula_counts", copula_counts, "early"_a, "late"_a, py::kw_only(), "lags"_a, "grid"_a,
             "bias_correction"_a, "diagonals_only"_a, "precision"_a, "threads"_a);
  module.def("batch_counts", batch_counts, "early"_a, "late"_a, py::kw_only(), "present"_a,
             "lags"_a, "grid"_a, "bias_correction"_a, "nodes"_a, "batches"_a, "threads"_a);
  module.def("copula_projections", copula_projections, "ranks"_a, py::kw_only(), "lags"_a, "grid"_a,
             "diagonals_only"_a, "weights"_a, "precision"_a, "threads"_a);
  module.def("divide_in_place", divide, "sums"_a, "totals"_a, py::kw_only(), "threads"_a);
  module.def("lag_sums", window_sums, "ranks"_a, py::kw_only(), "counts"_a, "grid"_a, "windows"_a,
             "threads"_a);
}

}  // namespace depgof::bindings
