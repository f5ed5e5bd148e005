// The limit laws of a known covariance on each series' grid.
#include "bindings/arrays.hpp"
#include "core/nulls/limit_laws.hpp"
#include "core/nulls/quadratic.hpp"

namespace depgof::bindings {
namespace {

LimitGrids as_limit_grids(py::handle grids, Attributes& read, Index series) {
  const auto field = [&](const char* name) { return rows(read.array(grids, name), series); };
  const LimitGrids found{field("nodes"), field("weights"), field("influence"), field("gradient"),
                         field("noise")};
  const Index nodes = found.nodes.columns;
  require(
      nodes > 0 && found.weights.columns == nodes &&
          found.influence.columns == found.gradient.columns &&
          found.noise.columns * nodes * nodes == found.gradient.columns * found.gradient.columns,
      "mismatched grids");
  for (Index s = 0; s < series; ++s) {
    require(std::ranges::all_of(found.nodes[s], [](double u) { return u > 0 && u < 1; }),
            "bad nodes");
  }
  return found;
}

KnownCovariance as_covariance(const Doubles& smooth, double roughness) {
  require(rows(smooth).rows == rows(smooth).columns, "expected a square matrix");
  return {rows(smooth), roughness};
}

py::object by_name(const std::vector<LimitTail>& tails) {
  return named("pvalue"_a = column(tails, &LimitTail::pvalue),
               "point_95"_a = column(tails, &LimitTail::point_95));
}

py::object quadratic(py::handle grids, const Doubles& observed, const Doubles& smooth,
                     double roughness, int copies, int threads) {
  Attributes read;
  const LimitGrids each = as_limit_grids(grids, read, observed.size());
  const KnownCovariance covariance = as_covariance(smooth, roughness);
  const auto values = items(observed);
  std::vector<LimitTail> tails(values.size());
  released(threads, [&](const Team& team) {
    quadratic_limits(covariance, each, copies, values, tails, team);
  });
  return by_name(tails);
}

// The law of a quadratic statistic on one grid, which is reduced once for many calls.
struct QuadraticLimit {
  Tridiagonal form;
  double point_95;

  static QuadraticLimit of(py::handle grid, const Doubles& smooth, double roughness, int copies) {
    Attributes read;
    const LimitGrids one = as_limit_grids(grid, read, 1);
    const KnownCovariance covariance = as_covariance(smooth, roughness);
    return released(1, [&](const Team&) {
      const Tridiagonal reduced = limit_form(covariance, one, copies);
      return QuadraticLimit{reduced, quadratic_point_95(reduced)};
    });
  }

  Doubles sf(const Doubles& observed, int threads) const {
    std::vector<double> pvalues(observed.size());
    released(threads, [&](const Team& team) { form_tails(form, items(observed), pvalues, team); });
    return array_of(pvalues);
  }
};

Doubles eigenvalues(py::handle grids, Index series, const Doubles& smooth, double roughness,
                    int threads) {
  Attributes read;
  const LimitGrids each = as_limit_grids(grids, read, series);
  const KnownCovariance covariance = as_covariance(smooth, roughness);
  Output<double> out(series, kLimitEigenvalues);
  released(threads, [&](const Team& team) { limit_eigenvalues(covariance, each, out.view, team); });
  return out.array;
}

py::object supremum(py::handle grids, const Doubles& observed, bool two_sided, int threads) {
  Attributes read;
  const LimitGrids each = as_limit_grids(grids, read, observed.size());
  const auto values = items(observed);
  std::vector<LimitTail> tails(values.size());
  released(threads,
           [&](const Team& team) { supremum_limits(each, two_sided, values, tails, team); });
  return by_name(tails);
}

}  // namespace

void bind_limits(py::module_& module) {
  module.def("quadratic_limits", quadratic, "grids"_a, "observed"_a, py::kw_only(), "smooth"_a,
             "roughness"_a, "copies"_a, "threads"_a);
  py::class_<QuadraticLimit>(module, "QuadraticLimit")
      .def(py::init(&QuadraticLimit::of), "grid"_a, py::kw_only(), "smooth"_a, "roughness"_a,
           "copies"_a)
      .def("sf", &QuadraticLimit::sf, "observed"_a, py::kw_only(), "threads"_a)
      .def_readonly("point_95", &QuadraticLimit::point_95);
  module.def("limit_eigenvalues", eigenvalues, "grids"_a, "series"_a, py::kw_only(), "smooth"_a,
             "roughness"_a, "threads"_a);
  module.def("supremum_limits", supremum, "grids"_a, "observed"_a, py::kw_only(), "two_sided"_a,
             "threads"_a);
}

}  // namespace depgof::bindings
