// Cosine terms, and the test against them.
#include "core/cosine.hpp"

#include "bindings/arguments.hpp"
#include "core/cosine_test.hpp"
#include "core/pooled.hpp"

namespace depgof::bindings {
namespace {

constexpr Index kShortest = 8;  // Gives the test its four terms.

MonteCarlo as_monte_carlo(py::handle monte_carlo) {
  return {monte_carlo.attr("draws").cast<Index>(), monte_carlo.attr("seed").cast<std::uint64_t>()};
}

GridPanel as_grid(py::handle grid, Attributes& read, Index series, Index samples) {
  const auto field = [&](const char* name) { return rows(read.array(grid, name), series); };
  const GridPanel panel{.nodes = field("nodes"),
                        .weights = field("weights"),
                        .probes = field("probes"),
                        .influence = field("influence"),
                        .gradient = field("gradient")};
  const Index nodes = panel.nodes.columns;
  require(nodes > 0 && nodes < 1 << 15 && panel.weights.columns == nodes * process_count(samples) &&
              panel.influence.columns == panel.gradient.columns,
          "mismatched grid");
  return panel;
}

SpectrumRule as_rule(py::handle rule, Attributes& read) {
  const auto edges = items(read.array<std::int64_t>(rule, "edges"));
  const auto long_memory = items(read.array(rule, "long_memory"));
  const auto tolerance = items(read.array(rule, "tolerance"));
  const auto table = [&](const char* name) {
    const auto view = rows(read.array(rule, name));
    require(view.rows == std::ssize(edges) && view.columns == std::ssize(long_memory),
            "mismatched rule");
    return view;
  };
  require(!edges.empty() && tolerance.size() == edges.size() && !long_memory.empty() &&
              long_memory.size() % simd::kPad == 0,
          "mismatched rule");
  return {.edges = edges,
          .inverse = table("inverse"),
          .log_prior = table("log_prior"),
          .deficit = table("deficit"),
          .long_memory = long_memory,
          .tolerance = tolerance,
          .independence = rule.attr("independence").cast<double>(),
          .correction = rule.attr("correction").cast<double>(),
          .fit_correction = rule.attr("fit_correction").cast<double>()};
}

Doubles cosine_terms(const py::sequence& samples, const Doubles& nodes, Index count) {
  Attributes read;
  const auto panels = as_samples(samples, read);
  require(panels[0].values.rows == 1, "expected one series");
  require(nodes.size() < 1 << 15 && count > 0, "bad number of nodes or terms");
  const auto at = items(nodes);
  Matrix terms;
  released(1, [&](const Team&) { CosineTerms().compute(panels, 0, at, count, terms); });
  return copy_of(terms);
}

py::object cosine_test(const py::sequence& samples, py::handle grid, const Doubles& process,
                       const Doubles& observed, py::handle statistic, py::handle rule,
                       py::handle monte_carlo, bool keep_terms, int threads) {
  Attributes read;
  const auto panels = as_samples(samples, read, kShortest);
  const Index series = panels[0].values.rows;
  const CosineTest test{.samples = panels,
                        .grid = as_grid(grid, read, series, std::ssize(panels)),
                        .process = rows(process, series),
                        .observed = items(observed),
                        .statistic = as_statistic(statistic),
                        .rule = as_rule(rule, read),
                        .monte_carlo = as_monte_carlo(monte_carlo)};
  require(observed.size() == series && test.process.columns == test.grid.weights.columns,
          "mismatched process");
  using Result = CosineTestResult;
  std::vector<Result> results(series);
  Matrix terms;
  released(threads, [&](const Team& team) {
    run_cosine_test(test, results, keep_terms ? &terms : nullptr, team);
  });
  return named("pvalue"_a = column(results, &Result::pvalue),
               "trace"_a = column(results, &Result::trace),
               "trace_of_square"_a = column(results, &Result::trace_of_square),
               "trace_of_cube"_a = column(results, &Result::trace_of_cube),
               "peak_95"_a = column(results, &Result::peak_95),
               "n_terms"_a = column(results, &Result::terms),
               "least_deficit"_a = column(results, &Result::least_deficit),
               "long_memory"_a = column(results, &Result::long_memory),
               "slow_share"_a = column(results, &Result::slow_share), "terms"_a = copy_of(terms));
}

double rotation_pvalue(const Doubles& terms, const Doubles& weights, const Doubles& process,
                       double observed, py::handle statistic, py::handle monte_carlo) {
  const auto view = rows(terms);
  require(view.columns > 0 && weights.size() == view.rows && process.size() == view.rows,
          "mismatched terms");
  const ObservedProcess seen{items(process), items(weights), observed};
  const Statistic how = as_statistic(statistic);
  const MonteCarlo draws = as_monte_carlo(monte_carlo);
  double pvalue = 0;
  released(1, [&](const Team& team) {
    parallel_for(team, 1,
                 [&](Index, int) { pvalue = Rotation().test(view, seen, how, draws).pvalue; });
  });
  return pvalue;
}

}  // namespace

void bind_cosine(py::module_& module) {
  module.def("cosine_terms", cosine_terms, "samples"_a, py::kw_only(), "nodes"_a, "count"_a);
  module.def("cosine_test", cosine_test, "samples"_a, py::kw_only(), "grid"_a, "process"_a,
             "observed"_a, "statistic"_a, "rule"_a, "monte_carlo"_a, "keep_terms"_a, "threads"_a);
  module.def("rotation_pvalue", rotation_pvalue, "terms"_a, py::kw_only(), "weights"_a, "process"_a,
             "observed"_a, "statistic"_a, "monte_carlo"_a);
}

}  // namespace depgof::bindings
