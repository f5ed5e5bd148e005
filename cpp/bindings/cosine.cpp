// Cosine terms, and the tests against them.
#include "core/spectral/cosine.hpp"

#include "bindings/cosine_arguments.hpp"
#include "core/nulls/cosine_test.hpp"

namespace depgof::bindings {
namespace {

Doubles add_variances(CosineTest& test) {
  Output<double> out(std::ssize(test.observed),
                     test.grid.estimates.columns / test.grid.nodes.columns);
  test.variances = out.view;
  return out.array;
}

Doubles cosine_terms(const py::sequence& samples, const Doubles& nodes, Index count) {
  Attributes read;
  const auto panels = as_samples(samples, read);
  require(panels[0].values.rows == 1, "expected one series");
  require(nodes.size() < 1 << 15 && count > 0 && count <= CosineSums::kMostTerms,
          "bad number of nodes or terms");
  const auto at = items(nodes);
  Matrix terms;
  released(1, [&](const Team&) { CosineTerms().compute(panels, 0, at, count, terms); });
  return copy_of(terms.view());
}

py::object short_memory(py::handle fields, const Doubles& process, py::handle rule, bool keep_first,
                        int threads) {
  Attributes read;
  CosineTest test = as_test(fields, read);
  const Doubles variances = add_variances(test);
  const TermRule term_rule = as_term_rule(rule, read);
  const auto seen = rows(process, std::ssize(test.observed));
  require(seen.columns == test.grid.weights.columns, "mismatched process");
  using Result = ShortMemoryResult;
  std::vector<Result> results(seen.rows);
  Matrix terms;
  released(threads, [&](const Team& team) {
    short_memory_test(test, seen, term_rule, results, keep_first ? &terms : nullptr, team);
  });
  return named(
      "pvalue"_a = column(results, &Result::pvalue), "trace"_a = column(results, &Result::trace),
      "trace_of_square"_a = column(results, &Result::trace_of_square),
      "trace_of_cube"_a = column(results, &Result::trace_of_cube),
      "peak_95"_a = column(results, &Result::peak_95),
      "n_terms"_a = column(results, &Result::terms),
      "least_deficit"_a = column(results, &Result::least_deficit),
      "pvalue_long"_a = column(results, &Result::pvalue_long), "variances"_a = variances,
      "slow_share"_a = column(results, &Result::slow_share), "terms"_a = copy_of(terms.view()));
}

py::object long_memory(py::handle fields, bool keep_first, int threads) {
  Attributes read;
  CosineTest test = as_test(fields, read);
  const Doubles variances = add_variances(test);
  using Result = LongMemoryResult;
  std::vector<Result> results(test.observed.size());
  SlowModes first;
  released(threads, [&](const Team& team) {
    long_memory_test(test, results, keep_first ? &first : nullptr, team);
  });
  const auto [factor, spreads] = first.mixture();
  return named("pvalue"_a = column(results, &Result::pvalue),
               "point_95"_a = column(results, &Result::point_95),
               "n_terms"_a = column(results, &Result::terms), "variances"_a = variances,
               "slow_share"_a = column(results, &Result::slow_share), "factor"_a = copy_of(factor),
               "spreads"_a = array_of(spreads));
}

py::object directions(py::handle fields, py::handle rule) {
  Attributes read;
  const CosineTest test = as_test(fields, read);
  const TermRule term_rule = as_term_rule(rule, read);
  const auto laws = released(1, [&](const Team&) { return direction_laws(test, term_rule); });
  return named("n_terms"_a = column(laws, &DirectionLaw::terms),
               "deficit"_a = column(laws, &DirectionLaw::deficit),
               "mean_square"_a = column(laws, &DirectionLaw::mean_square),
               "log_mean"_a = column(laws, &DirectionLaw::log_mean),
               "log_spread"_a = column(laws, &DirectionLaw::log_spread),
               "chance_of_long_memory"_a = column(laws, &DirectionLaw::chance_of_long_memory));
}

// Inside a parallel loop of one task, so that Ctrl-C stops its draws.
template <class Work>
double interruptible(Work&& work) {
  double value = 0;
  released(1,
           [&](const Team& team) { parallel_for(team, 1, [&](Index, int) { value = work(); }); });
  return value;
}

double mixture_pvalue(const Doubles& factor, const Doubles& spreads, const Doubles& weights,
                      double observed, py::handle statistic, py::handle monte_carlo) {
  const ScaleMixture mixture{rows(factor), items(spreads)};
  require(spreads.size() > 0 && spreads.size() == mixture.factor.columns &&
              weights.size() == mixture.factor.rows,
          "mismatched factor");
  MixtureLaw law;
  law.prepare(mixture, items(weights), as_statistic(statistic), as_monte_carlo(monte_carlo));
  return interruptible([&] { return law.pvalue(observed); });
}

double rotation_pvalue(const Doubles& terms, const Doubles& weights, const Doubles& process,
                       double observed, py::handle statistic, py::handle monte_carlo) {
  const auto view = rows(terms);
  require(view.columns > 0 && weights.size() == view.rows && process.size() == view.rows,
          "mismatched terms");
  const ObservedProcess seen{items(process), items(weights), observed};
  const Statistic how = as_statistic(statistic);
  const MonteCarlo draws = as_monte_carlo(monte_carlo);
  return interruptible([&] { return Rotation().test(view, seen, how, draws).pvalue; });
}

}  // namespace

void bind_cosine(py::module_& module) {
  module.def("cosine_terms", cosine_terms, "samples"_a, py::kw_only(), "nodes"_a, "count"_a);
  module.def("short_memory_test", short_memory, "test"_a, py::kw_only(), "process"_a, "rule"_a,
             "keep_first"_a, "threads"_a);
  module.def("long_memory_test", long_memory, "test"_a, py::kw_only(), "keep_first"_a, "threads"_a);
  module.def("direction_laws", directions, "test"_a, py::kw_only(), "rule"_a);
  module.def("mixture_pvalue", mixture_pvalue, "factor"_a, py::kw_only(), "spreads"_a, "weights"_a,
             "observed"_a, "statistic"_a, "monte_carlo"_a);
  module.def("rotation_pvalue", rotation_pvalue, "terms"_a, py::kw_only(), "weights"_a, "process"_a,
             "observed"_a, "statistic"_a, "monte_carlo"_a);
}

}  // namespace depgof::bindings
