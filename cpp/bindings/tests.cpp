// Distances, cosine terms and the default test.
#include "bindings/arrays.hpp"
#include "core/cosine.hpp"
#include "core/default_test.hpp"

namespace depgof::bindings {
namespace {

using Doubles = Array<double>;
using GridArrays = std::array<Doubles, 5>;  // The fields of GridPanel.
using RuleFields = std::tuple<Array<std::int64_t>, Doubles, Doubles, Doubles, Doubles, Doubles,
                              double, double, double>;

constexpr Index kShortest = 8;  // Gives the default test its four terms.

Doubles levels_of_normal(const Doubles& values, const Doubles& loc_scale, int threads) {
  const auto x = rows(values), parameters = rows(loc_scale, x.rows);
  require(parameters.columns == 2, "expected a loc and a scale");
  Output<double> levels(x.rows, x.columns);
  released(threads, [&](const Team& team) { normal_levels(x, parameters, levels.view, team); });
  return levels.array;
}

py::tuple one_sample(const SortedArrays& x, const Doubles& levels, const Doubles& log_tails,
                     const MetricFields& fields, const Doubles& nodes, int threads) {
  const SortedPanel panel = sorted(x);
  const Metric how = metric(fields);
  require(levels.size() == std::get<0>(x).size() && log_tails.size() == levels.size(),
          "expected one level a value");
  const auto u = rows(levels), tails = rows(log_tails);
  const auto at = items(nodes);
  Records<Distance> distances(u.rows);
  Output<double> process(u.rows, nodes.size());
  released(threads, [&](const Team& team) {
    one_sample_distances(panel, u, tails, how, at, distances.view, process.view, team);
  });
  return py::make_tuple(distances.array, process.array);
}

py::tuple two_sample(const SortedArrays& x, const SortedArrays& y, const MetricFields& fields,
                     const Doubles& targets, int threads) {
  const SortedPanel first = sorted(x), second = sorted(y);
  const Index series = first.values.rows, size = targets.size();
  require(second.values.rows == series, "mismatched panels");
  const Metric how = metric(fields);
  const auto at = items(targets);
  Records<Distance> distances(series);
  Output<double> nodes(series, size), steps(series, size), process(series, size);
  released(threads, [&](const Team& team) {
    two_sample_distances(first, second, how, at, distances.view,
                         {nodes.view, steps.view, process.view}, team);
  });
  return py::make_tuple(distances.array, nodes.array, steps.array, process.array);
}

Doubles cosine_terms(const SortedArrays& x, const std::optional<SortedArrays>& y,
                     const Doubles& nodes, Index count) {
  require(sorted(x).values.rows == 1 && (!y || sorted(*y).values.rows == 1), "expected one series");
  require(nodes.size() < 1 << 15 && count > 0, "bad number of nodes or terms");
  const Sample first = sorted(x)[0], second = y ? sorted(*y)[0] : first;
  const auto at = items(nodes);
  Output<double> out(nodes.size(), count);
  released(1, [&](const Team&) {
    Matrix terms;
    CosineTerms cosines;
    y ? cosines.compute(first, second, at, count, terms) : cosines.compute(first, at, count, terms);
    for (Index g = 0; g < terms.rows(); ++g) std::copy_n(terms[g], count, out.view[g].data());
  });
  return out.array;
}

GridPanel grid_panel(const GridArrays& arrays, Index series) {
  const auto field = [&](int i) { return rows(arrays[i], series); };
  const GridPanel grid{field(0), field(1), field(2), field(3), field(4)};
  const Index nodes = grid.nodes.columns;
  require(nodes > 0 && nodes < 1 << 15 && grid.weights.columns == nodes &&
              grid.influence.columns == grid.gradient.columns,
          "mismatched grid");
  return grid;
}

SpectrumRule spectrum_rule(const RuleFields& fields) {
  const auto& [edges, inverse, log_prior, deficit, long_memory, tolerance, independence, correction,
               fit_correction] = fields;
  const Index size = edges.size() * long_memory.size();
  require(size > 0 && long_memory.size() % simd::kPad == 0 && inverse.size() == size &&
              log_prior.size() == size && deficit.size() == size &&
              tolerance.size() == edges.size(),
          "mismatched rule");
  return {items(edges),     rows(inverse), rows(log_prior), rows(deficit), items(long_memory),
          items(tolerance), independence,  correction,      fit_correction};
}

py::tuple default_test(const SortedArrays& x, const std::optional<SortedArrays>& y,
                       const GridArrays& grid, const Doubles& process, const Doubles& statistics,
                       const MetricFields& fields, const RuleFields& rule, Index draws,
                       std::uint64_t seed, bool keep_terms, int threads) {
  const Index series = statistics.size();
  const DefaultTest test{
      sorted(x, kShortest),     y ? std::optional(sorted(*y, kShortest)) : std::nullopt,
      grid_panel(grid, series), rows(process, series),
      items(statistics),        metric(fields),
      spectrum_rule(rule),      {draws, seed}};
  require(test.x.values.rows == series && (!y || test.y->values.rows == series) &&
              test.process.columns == test.grid.nodes.columns,
          "mismatched panels");
  Records<Verdict> verdicts(series);
  Output<double> kept(keep_terms ? series : 0, test.process.columns * test.rule.edges.back());
  released(threads,
           [&](const Team& team) { run_default_test(test, verdicts.view, kept.view, team); });
  return py::make_tuple(verdicts.array, kept.array);
}

double rotation_pvalue(const Doubles& terms, const Doubles& weights, const Doubles& process,
                       double statistic, const MetricFields& fields, Index draws,
                       std::uint64_t seed) {
  const auto view = rows(terms);
  require(view.columns > 0 && weights.size() == view.rows && process.size() == view.rows,
          "mismatched terms");
  const Metric how = metric(fields);
  const Observation observed{items(process), statistic};
  const auto w = items(weights);
  Verdict verdict{};
  released(1, [&](const Team& team) {
    for_each_series<Rotation>(team, 1, [&](Index, Rotation& rotation) {
      judge(rotation, view, w, observed, how, {draws, seed}, verdict);
    });
  });
  return verdict.pvalue;
}

}  // namespace

void bind_tests(py::module_& module) {
  module.def("normal_levels", levels_of_normal);
  module.def("one_sample", one_sample);
  module.def("two_sample", two_sample);
  module.def("cosine_terms", cosine_terms);
  module.def("default_test", default_test);
  module.def("rotation_pvalue", rotation_pvalue);
}

}  // namespace depgof::bindings
