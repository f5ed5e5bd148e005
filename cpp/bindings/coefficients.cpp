// The coefficients of lagged copulas.
#include "core/copulas/coefficients.hpp"

#include "bindings/arguments.hpp"

namespace depgof::bindings {
namespace {

constexpr Index kFewestValues = 8;  // With fewer, a score may be constant.

py::object lagged_coefficients(const py::sequence& samples, const Array<std::int64_t>& bands,
                               bool normal, Index stretches, bool by_clock, int threads) {
  Attributes read;
  const auto sides = as_samples(samples, read, kFewestValues);
  const ScoreKind kind = normal ? ScoreKind::normal : ScoreKind::legendre;
  const LaggedSeries series{sides.front(), sides.back(), rows(bands), kind, sides.size() == 1};
  require(series.early.values.columns == series.late.values.columns, "mismatched lengths");
  require(
      series.bands.rows > 0 && series.bands.columns == 2 && std::ranges::is_sorted(items(bands)),
      "expected bands of lags, in order");
  require(stretches >= 0 && !(normal && stretches), "only Legendre scores have errors");
  const Index count = series.early.values.rows, scores = score_count(kind);
  const Index size = series.bands.rows * scores * scores;
  Output<double> means(count, size), variances(count, scores), errors(count, size * stretches);
  Output<std::int64_t> pairs(count, series.bands.rows);
  Output<std::int64_t> starts(count, stretches), counts(count, stretches);
  const Coefficients out{means.view, pairs.view, variances.view};
  released(threads, [&](const Team& team) {
    if (!stretches) return coefficients(series, out, team);
    coefficients_with_errors(series, out, {errors.view, starts.view, counts.view, by_clock}, team);
  });
  return named("means"_a = means.array, "pairs"_a = pairs.array, "variances"_a = variances.array,
               "errors"_a = errors.array, "starts"_a = starts.array, "counts"_a = counts.array);
}

}  // namespace

void bind_coefficients(py::module_& module) {
  module.def("lagged_coefficients", lagged_coefficients, "samples"_a, py::kw_only(), "bands"_a,
             "normal"_a, "stretches"_a, "by_clock"_a, "threads"_a);
}

}  // namespace depgof::bindings
