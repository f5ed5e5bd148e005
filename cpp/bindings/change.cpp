// The scan for a change, and its null law.
#include "bindings/cosine_arguments.hpp"
#include "core/distances/change_scan.hpp"
#include "core/nulls/change_test.hpp"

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

py::object terms_of_change(py::handle fields, const Array<std::int64_t>& before,
                           py::handle term_rule, const Array<std::int64_t>& terms,
                           const Doubles& profiles, int threads) {
  Attributes read;
  const CosineTest test = as_test(fields, read);
  const TermRule choice = as_term_rule(term_rule, read);
  const ChangeRule rule{items(terms), rows(profiles)};
  const auto splits = items(before);
  const Index series = std::ssize(test.observed), width = rule.profiles.columns,
              modes = test.memory.rest_terms + 2;
  require(test.samples.size() == 1 && before.size() == series &&
              rule.terms.size() == choice.table.edges.size() &&
              std::ranges::max(rule.terms) <= width,
          "mismatched change");
  for (Index s = 0; s < series; ++s)
    require(splits[s] > 0 && splits[s] < test.samples[0].counts[s], "bad split");
  using Result = ChangeTerms;
  std::vector<Result> results(series);
  Output<double> grams(series, width * width), predictions(series, modes * modes);
  released(threads, [&](const Team& team) {
    change_terms(test, splits, choice, rule, results, grams.view, predictions.view, team);
  });
  return named("n_terms"_a = column(results, &Result::terms),
               "truncated"_a = column(results, &Result::truncated),
               "flat_terms"_a = column(results, &Result::flat_terms),
               "variance"_a = column(results, &Result::variance),
               "slow_share"_a = column(results, &Result::slow_share),
               "chance_of_long_memory"_a = column(results, &Result::chance_of_long_memory),
               "first_spread"_a = column(results, &Result::first_spread),
               "second_spread"_a = column(results, &Result::second_spread),
               "grams"_a = grams.array.reshape({series, width, width}),
               "predictions"_a = predictions.array.reshape({series, modes, modes}));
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
  module.def("change_terms", terms_of_change, "test"_a, py::kw_only(), "before"_a, "term_rule"_a,
             "terms"_a, "profiles"_a, "threads"_a);
  module.def("count_exceedances", exceedances, "squares"_a, "peaks"_a, py::kw_only(), "weights"_a,
             "observed"_a, "threads"_a);
}

}  // namespace depgof::bindings
