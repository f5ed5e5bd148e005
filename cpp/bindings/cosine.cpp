// Cosine terms, and the tests against them.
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
                        .modes = field("modes"),
                        .influence = field("influence"),
                        .gradient = field("gradient"),
                        .estimates = field("estimates")};
  const Index nodes = panel.nodes.columns;
  require(nodes > 0 && nodes < 1 << 15 && panel.weights.columns == nodes * process_count(samples) &&
              panel.influence.columns == panel.gradient.columns,
          "mismatched grid");
  return panel;
}

double number(py::handle owner, const char* name) { return owner.attr(name).cast<double>(); }

std::span<const double> sized(py::handle owner, const char* name, Index size, Attributes& read) {
  const auto values = items(read.array(owner, name));
  require(std::ssize(values) == size, "mismatched rule");
  return values;
}

Rows<const double> like(const SpectrumTable& table, const Doubles& array) {
  const auto view = rows(array);
  require(view.rows == std::ssize(table.edges) && view.columns == table.shapes(),
          "mismatched rule");
  return view;
}

SpectrumTable as_table(const py::object& table, Attributes& read) {
  SpectrumTable view{
      items(read.array<std::int64_t>(table, "edges")), rows(read.array(table, "inverse")), {}};
  view.log_prior = like(view, read.array(table, "log_prior"));
  require(view.inverse.rows == view.log_prior.rows && view.inverse.rows > 0 && view.shapes() > 0 &&
              view.shapes() % simd::kPad == 0,
          "mismatched table");
  return view;
}

TermRule as_term_rule(py::handle rule, Attributes& read) {
  const SpectrumTable table = as_table(rule.attr("table"), read);
  return {.table = table,
          .deficit = like(table, read.array(rule, "deficit")),
          .tolerance = sized(rule, "tolerance", std::ssize(table.edges), read),
          .independence = number(rule, "independence"),
          .correction = number(rule, "correction"),
          .fit_correction = number(rule, "fit_correction"),
          .estimate_correction = number(rule, "estimate_correction")};
}

MemoryRule as_memory_rule(const py::object& rule, Attributes& read) {
  const SpectrumTable table = as_table(rule.attr("table"), read);
  return {.table = table,
          .independence = number(rule, "independence"),
          .warning_odds = sized(rule, "warning_odds", table.shapes(), read),
          .doubtful_odds = sized(rule, "doubtful_odds", table.shapes(), read),
          .warning_independence = number(rule, "warning_independence"),
          .shrink = number(rule, "shrink"),
          .lift = number(rule, "lift"),
          .tail_lift = number(rule, "tail_lift"),
          .rest_terms = rule.attr("rest_terms").cast<Index>(),
          .rest_spread = number(rule, "rest_spread")};
}

CosineTest as_test(py::handle test, Attributes& read) {
  auto panels = as_samples(test.attr("samples"), read, kShortest);
  const Index series = panels[0].values.rows, samples = std::ssize(panels);
  return {.samples = std::move(panels),
          .grid = as_grid(test, read, series, samples),
          .observed = sized(test, "observed", series, read),
          .statistic = as_statistic(test.attr("statistic")),
          .memory = as_memory_rule(test.attr("memory"), read),
          .monte_carlo = as_monte_carlo(test.attr("monte_carlo")),
          .variances = {}};
}

Doubles add_variances(CosineTest& test) {
  Output<double> out(std::ssize(test.observed),
                     test.grid.estimates.columns / test.grid.weights.columns);
  test.variances = out.view;
  return out.array;
}

Doubles cosine_terms(const py::sequence& samples, const Doubles& nodes, Index count) {
  Attributes read;
  const auto panels = as_samples(samples, read);
  require(panels[0].values.rows == 1, "expected one series");
  require(nodes.size() < 1 << 15 && count > 0, "bad number of nodes or terms");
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
               "spreads"_a = Doubles(std::ssize(spreads), spreads.data()));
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
  module.def("mixture_pvalue", mixture_pvalue, "factor"_a, py::kw_only(), "spreads"_a, "weights"_a,
             "observed"_a, "statistic"_a, "monte_carlo"_a);
  module.def("rotation_pvalue", rotation_pvalue, "terms"_a, py::kw_only(), "weights"_a, "process"_a,
             "observed"_a, "statistic"_a, "monte_carlo"_a);
}

}  // namespace depgof::bindings
