// Null laws: the products that make their covariances, weighted chi-squares, Gaussian draws and
// their far tail.
#include "bindings/arrays.hpp"
#include "core/base/algebra.hpp"
#include "core/nulls/draws.hpp"
#include "core/nulls/far_tail.hpp"
#include "core/nulls/quadratic.hpp"

namespace depgof::bindings {
namespace {

// Unlike a threaded BLAS, it always adds in the same order.
Doubles product(const Doubles& a, const Doubles& b) {
  const auto left = rows(a), right = rows(b);
  require(left.columns == right.rows, "mismatched matrices");
  Matrix padded, out;
  released(1, [&](const Team&) {
    padded.assign(right);
    multiply(left, padded, out);
  });
  return copy_of(out.view());
}

py::object chi2_tails(const Doubles& weights, const Doubles& points, int threads) {
  std::vector<Tails> tails(points.size());
  const auto w = items(weights), q = items(points);
  released(threads, [&](const Team& team) { weighted_chi2(w, q, tails, team); });
  return named("log_sf"_a = column(tails, &Tails::log_sf),
               "log_cdf"_a = column(tails, &Tails::log_cdf), "pdf"_a = column(tails, &Tails::pdf));
}

std::span<const double> as_shares(const Doubles& shares) {
  require(std::ranges::all_of(items(shares), [](double p) { return p > 0 && p < 1; }),
          "expected the shares of samples");
  return items(shares);
}

py::object draw(const Doubles& factor, const Doubles& shares, const Doubles& cvm, const Doubles& ad,
                bool two_sided, std::uint64_t seed, std::uint64_t first, Index count, int threads) {
  const auto view = rows(factor);
  require(cvm.size() == view.rows && ad.size() == view.rows, "expected one weight a row");
  Sampler sampler(view, items(cvm), items(ad), two_sided, seed);
  sampler.compare_samples(as_shares(shares));
  Doubles peaks(count), cvms(count), ads(count);
  const simd::DrawOutput columns{peaks.mutable_data(), cvms.mutable_data(), ads.mutable_data(),
                                 nullptr};
  released(threads, [&](const Team& team) { sampler.draw(first, count, columns, team); });
  return named("ks"_a = peaks, "cvm"_a = cvms, "ad"_a = ads);
}

Doubles normals(std::uint64_t seed, std::uint64_t first, Index count, Index dimension) {
  Output<double> out(count, dimension);
  released(1, [&](const Team&) { standard_normals(seed, first, out.view); });
  return out.array;
}

double far_tail(const Doubles& factor, double level, const Doubles& shares, bool two_sided,
                std::uint64_t seed, Index draws) {
  const auto view = rows(factor);
  require(view.rows > 0 && level > 0 && draws > 0, "expected a factor, a level and draws");
  Sampler sampler(view, {}, {}, two_sided, seed);
  sampler.compare_samples(as_shares(shares));
  return released(1, [&](const Team&) {
    return log_exceedance(view, sampler, level, VectorLaw::gaussian, draws);
  });
}

}  // namespace

void bind_laws(py::module_& module) {
  module.def("product", product, "a"_a, "b"_a);
  module.def("chi2_tails", chi2_tails, "weights"_a, "points"_a, py::kw_only(), "threads"_a);
  module.def("draw", draw, "factor"_a, py::kw_only(), "shares"_a = py::tuple(), "cvm"_a, "ad"_a,
             "two_sided"_a, "seed"_a, "first"_a, "count"_a, "threads"_a);
  module.def("normals", normals, py::kw_only(), "seed"_a, "first"_a, "count"_a, "dimension"_a);
  module.def("log_exceedance", far_tail, "factor"_a, "level"_a, py::kw_only(),
             "shares"_a = py::tuple(), "two_sided"_a, "seed"_a, "draws"_a = kForcedDraws);
}

}  // namespace depgof::bindings
