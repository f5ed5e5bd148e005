// The common families, their fits, and Newton's method for the others.
#include "bindings/arguments.hpp"
#include "core/fitting/fit.hpp"
#include "core/fitting/likelihood.hpp"
#include "core/fitting/newton.hpp"
#include "simd/dispatch.hpp"

namespace depgof::bindings {
namespace {

Laws as_laws(const std::string& name, const Doubles& parameters, Index series) {
  using enum simd::Family;
  static const std::map<std::string, simd::Family> families{{"norm", normal},
                                                            {"t", student},
                                                            {"gamma", gamma},
                                                            {"weibull_min", weibull},
                                                            {"lognorm", lognormal},
                                                            {"genpareto", pareto},
                                                            {"genextreme", extreme_value},
                                                            {"johnsonsu", johnson},
                                                            {"lognormal_mixture", mixture}};
  require(families.contains(name), "no such family");
  const Laws laws{families.at(name), rows(parameters, series)};
  require(laws.parameters.columns == shape_count(laws.family) + 2, "mismatched parameters");
  return laws;
}

py::object levels_of(const std::string& family, const Doubles& parameters, const Doubles& values,
                     int threads) {
  const auto x = rows(values);
  const Laws laws = as_laws(family, parameters, x.rows);
  Output<double> out(x.rows, x.columns);
  const auto lost =
      released(threads, [&](const Team& team) { return law_levels(laws, x, out.view, team); });
  return named("values"_a = out.array, "lost"_a = lost);
}

py::object log_tails_of(const std::string& family, const Doubles& parameters, const Doubles& values,
                        const Doubles& levels, int threads) {
  const auto x = rows(values), u = rows(levels);
  require(u.rows == x.rows && u.columns == x.columns, "expected one level a value");
  const Laws laws = as_laws(family, parameters, x.rows);
  // The pages that no tail reaches are never touched.
  Doubles out = py::module_::import("numpy").attr("zeros")(py::make_tuple(x.rows, x.columns));
  const Rows<double> view{out.mutable_data(), x.rows, x.columns, x.columns};
  const auto lost =
      released(threads, [&](const Team& team) { return law_log_tails(laws, x, u, view, team); });
  return named("values"_a = out, "lost"_a = lost);
}

// Log densities for the general search, which requests too condensed at a time to use threads.
py::array log_densities_of(const std::string& family, const Doubles& parameters,
                           const Doubles& values) {
  const auto x = items(values);
  const Index count = rows(parameters).rows;
  const Laws laws = as_laws(family, parameters, count);
  Output<double> out(count, std::ssize(x));
  for (Index i = 0; i < count; ++i)
    simd::routines().log_densities(laws[i], x.data(), std::ssize(x), out.view[i].data());
  return out.array;
}

py::array gradients_of(const std::string& family, const Doubles& parameters, const Doubles& levels,
                       int threads) {
  const auto u = rows(levels);
  const Laws laws = as_laws(family, parameters, u.rows);
  Output<double> out(u.rows, laws.parameters.columns * u.columns);
  released(threads, [&](const Team& team) { law_gradients(laws, u, out.view, team); });
  return out.array.reshape({u.rows, laws.parameters.columns, u.columns});
}

FitRules as_rules(const py::sequence& shape_ranges, double limit, py::handle edge_rules) {
  const auto number = [](py::handle object, const char* name) {
    return object.attr(name).cast<double>();
  };
  FitRules rules{{},
                 limit,
                 {number(edge_rules, "vanishing_power"), number(edge_rules, "gaps_per_width"),
                  number(edge_rules, "relative_margin"), number(edge_rules, "width_margin")}};
  for (std::size_t i = 0; i < std::min(shape_ranges.size(), rules.shapes.size()); ++i) {
    const py::object range = shape_ranges[i];
    rules.shapes[i] = {number(range, "start"), number(range, "low"), number(range, "high")};
  }
  return rules;
}

py::object fit(const std::string& family, const Doubles& known, py::handle sample,
               const py::sequence& shape_ranges, double limit, py::handle edge_rules, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  const Laws laws = as_laws(family, known, panel.values.rows);
  require(laws.family != simd::Family::normal, "the normal law has a fit in closed form");
  require(Index(shape_ranges.size()) == shape_count(laws.family), "expected one range a shape");
  const FitRules rules = as_rules(shape_ranges, limit, edge_rules);
  Output<double> parameters(panel.values.rows, laws.parameters.columns);
  std::vector<FitOutcome> outcomes(panel.values.rows);
  released(threads, [&](const Team& team) {
    fit_laws(panel, laws, rules, parameters.view, outcomes, team);
  });
  return named("parameters"_a = parameters.array,
               "log_likelihood"_a = column(outcomes, &FitOutcome::log_likelihood),
               "at_limit"_a = column(outcomes, &FitOutcome::at_limit),
               "moves_edge"_a = column(outcomes, &FitOutcome::moves_edge));
}

py::tuple condense(const Doubles& sorted) {
  Condensed condensed;
  condensed.assign(items(sorted));
  return py::make_tuple(array_of(condensed.points), array_of(condensed.counts));
}

// Runs Newton's method from each row of `starts`. Each call of the objective gets the points that
// all the runs request, with the row that each point belongs to.
py::object maximise(const py::function& objective, const Doubles& starts) {
  const auto from = rows(starts);
  std::vector<Newton> runs;
  for (Index i = 0; i < from.rows; ++i)
    runs.emplace_back(
        from[i],
        Newton::Options{.difference = 0.05, .looks_ahead = true, .follows_plateau = false});
  while (std::ranges::any_of(runs, &Newton::running)) {
    std::vector<Index> owners;
    std::vector<double> points;
    for (Index i = 0; i < from.rows; ++i) {
      const auto asked = runs[i].requested();
      for (Index k = 0; k < asked.rows && runs[i].running(); ++k) {
        owners.push_back(i);
        points.insert(points.end(), asked[k].begin(), asked[k].end());
      }
    }
    const Index count = std::ssize(owners);
    const Doubles asked = copy_of({points.data(), count, from.columns, from.columns});
    const auto values = as_array<double>(call(objective, asked, array_of(owners)));
    require(values.size() == count, "expected one value a point");
    for (Index at = 0, size = 0; at < count; at += size) {
      size = runs[owners[at]].requested().rows;
      runs[owners[at]].supply(items(values).subspan(at, size));
    }
  }
  Output<double> points(from.rows, from.columns);
  std::vector<double> values;
  std::vector<bool> converged;
  for (Index i = 0; i < from.rows; ++i) {
    std::ranges::copy(runs[i].point(), points.view[i].begin());
    values.push_back(runs[i].value());
    converged.push_back(runs[i].converged());
  }
  return named("points"_a = points.array, "values"_a = values, "converged"_a = converged);
}

}  // namespace

void bind_families(py::module_& module) {
  module.def("law_levels", levels_of, "family"_a, "parameters"_a, "values"_a, py::kw_only(),
             "threads"_a);
  module.def("law_log_tails", log_tails_of, "family"_a, "parameters"_a, "values"_a, "levels"_a,
             py::kw_only(), "threads"_a);
  module.def("law_log_densities", log_densities_of, "family"_a, "parameters"_a, "values"_a);
  module.def("law_gradients", gradients_of, "family"_a, "parameters"_a, "levels"_a, py::kw_only(),
             "threads"_a);
  module.def("fit_laws", fit, "family"_a, "known"_a, "sample"_a, py::kw_only(), "shape_ranges"_a,
             "limit"_a, "edge_rules"_a, "threads"_a);
  module.def("condense", condense, "values"_a);
  module.def("newton", maximise, "objective"_a, "starts"_a);
}

}  // namespace depgof::bindings
