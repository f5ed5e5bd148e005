// The arguments of the tests that use cosine terms.
#pragma once

#include "bindings/arguments.hpp"
#include "core/distances/pooled.hpp"
#include "core/nulls/cosine_test.hpp"
#include "core/spectral/cosine_sums.hpp"

namespace depgof::bindings {

constexpr Index kShortest = 8;  // Gives the test its four terms.

inline MonteCarlo as_monte_carlo(py::handle monte_carlo) {
  return {monte_carlo.attr("draws").cast<Index>(), monte_carlo.attr("seed").cast<std::uint64_t>()};
}

inline GridPanel as_grid(py::handle grid, Attributes& read, Index series, Index samples) {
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

inline double number(py::handle owner, const char* name) { return owner.attr(name).cast<double>(); }

inline std::span<const double> sized(py::handle owner, const char* name, Index size,
                                     Attributes& read) {
  const auto values = items(read.array(owner, name));
  require(std::ssize(values) == size, "mismatched rule");
  return values;
}

inline Rows<const double> like(const SpectrumTable& table, const Doubles& array) {
  const auto view = rows(array);
  require(view.rows == std::ssize(table.edges) && view.columns == table.shapes(),
          "mismatched rule");
  return view;
}

inline SpectrumTable as_table(const py::object& table, Attributes& read) {
  SpectrumTable view{
      items(read.array<std::int64_t>(table, "edges")), rows(read.array(table, "inverse")), {}};
  view.log_prior = like(view, read.array(table, "log_prior"));
  require(view.inverse.rows == view.log_prior.rows && view.inverse.rows > 0 && view.shapes() > 0 &&
              view.shapes() % simd::kPad == 0 && view.edges.back() <= CosineSums::kMostTerms,
          "mismatched table");
  return view;
}

inline TermRule as_term_rule(py::handle rule, Attributes& read) {
  const SpectrumTable table = as_table(rule.attr("table"), read);
  return {.table = table,
          .deficit = like(table, read.array(rule, "deficit")),
          .tolerance = sized(rule, "tolerance", std::ssize(table.edges), read),
          .independence = number(rule, "independence"),
          .correction = number(rule, "correction"),
          .fit_correction = number(rule, "fit_correction"),
          .estimate_correction = number(rule, "estimate_correction")};
}

inline MemoryRule as_memory_rule(const py::object& rule, Attributes& read) {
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

inline CosineTest as_test(py::handle test, Attributes& read) {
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

}  // namespace depgof::bindings
