// The exact statistics, and the empirical process.
#include "core/distances/distances.hpp"

#include "bindings/arguments.hpp"
#include "core/distances/pooled.hpp"

namespace depgof::bindings {
namespace {

Rows<const double> one_a_value(const Doubles& array, const SortedPanel& panel) {
  const auto view = rows(array);
  require(view.rows == panel.values.rows && view.columns == panel.values.columns,
          "expected one entry a value");
  return view;
}

Statistic known_statistic(py::handle statistic) {
  const Statistic known = as_statistic(statistic);
  require(known.kind != Statistic::other, "the name of this statistic has no case in the core");
  return known;
}

py::object by_name(const std::vector<Distance>& distances) {
  return named("value"_a = column(distances, &Distance::value),
               "location"_a = column(distances, &Distance::location),
               "sign"_a = column(distances, &Distance::sign));
}

py::object one_sample(py::handle sample, const Doubles& levels, py::handle statistic,
                      const std::optional<Doubles>& log_tails, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  const Statistic how = known_statistic(statistic);
  require(log_tails || how.kind != Statistic::ad, "Anderson-Darling needs log_tails");
  const auto u = one_a_value(levels, panel);
  const auto tails = log_tails ? one_a_value(*log_tails, panel) : Rows<const double>{};
  std::vector<Distance> distances(u.rows);
  released(threads,
           [&](const Team& team) { one_sample_distances(panel, u, tails, how, distances, team); });
  return by_name(distances);
}

Doubles middles(py::handle sample, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  Output<double> levels(panel.values.rows, panel.values.columns);
  released(threads, [&](const Team& team) { middle_levels(panel, levels.view, team); });
  return levels.array;
}

Doubles process_at(py::handle sample, const Doubles& levels, const Doubles& nodes, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  const auto u = one_a_value(levels, panel);
  const auto at = items(nodes);
  Output<double> process(u.rows, nodes.size());
  released(threads, [&](const Team& team) { empirical_process(panel, u, at, process.view, team); });
  return process.array;
}

py::object pooled(const py::sequence& samples, py::handle statistic, const Doubles& targets,
                  int threads) {
  Attributes read;
  const auto panels = as_samples(samples, read);
  require(panels.size() >= 2, "expected two samples or more");
  const Index series = panels[0].values.rows, size = targets.size();
  const Statistic how = known_statistic(statistic);
  const auto at = items(targets);
  std::vector<Distance> distances(series);
  Output<double> nodes(series, size), steps(series, size);
  Output<double> process(series, size * process_count(Index(panels.size())));
  released(threads, [&](const Team& team) {
    pooled_distances(panels, how, at, distances, {nodes.view, steps.view, process.view}, team);
  });
  return named("distances"_a = by_name(distances), "nodes"_a = nodes.array, "steps"_a = steps.array,
               "process"_a = process.array);
}

py::object attained(py::handle sample, const Doubles& targets) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  const auto at = items(targets);
  Output<double> nodes(panel.values.rows, targets.size()), steps(panel.values.rows, targets.size());
  released(1, [&](const Team&) { attained_levels(panel, at, nodes.view, steps.view); });
  return named("nodes"_a = nodes.array, "steps"_a = steps.array);
}

}  // namespace

void bind_distances(py::module_& module) {
  module.def("one_sample_distances", one_sample, "sample"_a, "levels"_a, py::kw_only(),
             "statistic"_a, "log_tails"_a = py::none(), "threads"_a);
  module.def("middle_levels", middles, "sample"_a, py::kw_only(), "threads"_a);
  module.def("empirical_process", process_at, "sample"_a, "levels"_a, py::kw_only(), "nodes"_a,
             "threads"_a);
  module.def("attained_levels", attained, "sample"_a, py::kw_only(), "targets"_a);
  module.def("pooled_distances", pooled, "samples"_a, py::kw_only(), "statistic"_a, "targets"_a,
             "threads"_a);
}

}  // namespace depgof::bindings
