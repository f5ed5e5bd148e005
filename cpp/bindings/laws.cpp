// Null laws: weighted chi-squares, Gaussian draws and their far tail.
#include "bindings/arrays.hpp"
#include "core/draws.hpp"
#include "core/far_tail.hpp"
#include "core/quadratic.hpp"

namespace depgof::bindings {
namespace {

Array<double> chi2_tails(const Array<double>& weights, const Array<double>& points, int threads) {
  Records<Tails> tails(points.size());
  const auto w = items(weights), q = items(points);
  released(threads, [&](const Team& team) { weighted_chi2(w, q, tails.view, team); });
  return tails.array;
}

Array<double> draw(const Array<double>& factor, const Array<double>& cvm, const Array<double>& ad,
                   bool two_sided, std::uint64_t seed, std::uint64_t first, Index count,
                   int threads) {
  const auto view = rows(factor);
  require(cvm.size() == view.rows && ad.size() == view.rows, "expected one weight a row");
  const Sampler sampler(view, items(cvm), items(ad), two_sided, seed);
  Output<double> out(3, count);
  const simd::DrawOutput columns{out.view[0].data(), out.view[1].data(), out.view[2].data(),
                                 nullptr};
  released(threads, [&](const Team& team) { sampler.draw(first, count, columns, team); });
  return out.array;
}

Array<double> normals(std::uint64_t seed, std::uint64_t first, Index count, Index dimension) {
  Output<double> out(count, dimension);
  released(1, [&](const Team&) { standard_normals(seed, first, out.view); });
  return out.array;
}

double far_tail(const Array<double>& factor, double level, bool two_sided, std::uint64_t seed) {
  const auto view = rows(factor);
  require(view.rows > 0 && level > 0, "expected a factor and a positive level");
  return released(1, [&](const Team&) {
    return log_exceedance(view, level, two_sided, Source::gaussian, seed);
  });
}

}  // namespace

void bind_laws(py::module_& module) {
  module.def("chi2_tails", chi2_tails);
  module.def("draw", draw);
  module.def("normals", normals);
  module.def("log_exceedance", far_tail);
}

}  // namespace depgof::bindings
