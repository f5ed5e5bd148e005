// Prints what each group of routines makes of fixed data, so that two processors can be compared
// without Python on both. A line holds a name, a tolerance, and values.
#include <cmath>
#include <cstdio>

#include "core/base/algebra.hpp"
#include "core/base/hash.hpp"
#include "core/copulas/copula.hpp"
#include "core/copulas/lag_sums.hpp"
#include "core/distances/change_scan.hpp"
#include "core/distances/distances.hpp"
#include "core/fitting/fit.hpp"
#include "core/nulls/draws.hpp"
#include "core/nulls/quadratic.hpp"
#include "core/spectral/cosine_sums.hpp"

namespace depgof {
namespace {

using Doubles = std::vector<double>;
constexpr double kExact = 0, kDouble = 1e-10, kSingle = 1e-4, kFitted = 1e-5;
const Team kTeam{3, {}};

void show(const char* name, double tolerance, const auto& values) {
  std::printf("%s %g", name, tolerance);
  for (const auto value : values) std::printf(" %.17g", double(value));
  std::puts("");
}

template <class T>
struct Table {
  std::vector<T> values;
  Index rows, columns;

  Table(Index n_rows, Index width) : values(n_rows * width), rows(n_rows), columns(width) {}
  Rows<T> out() { return {values.data(), rows, columns, columns}; }
  Rows<const T> in() const { return {values.data(), rows, columns, columns}; }
};

// Dependent and positive, with ties. Made of integers, so that every processor has the same bits.
Table<double> series(Index rows, Index length) {
  Table<double> x(rows, length);
  std::uint64_t state = 1 << 16, index = 0;
  for (double& value : x.values) {
    const std::uint64_t key = hash(length, index++);
    state = state / 2 + (key & 255) * (key >> 8 & 255) * (key >> 16 & 255) / 128 + 1;
    value = double(state) / (1 << 15);
  }
  return x;
}

struct Data {
  Table<double> x, values;
  Table<std::int32_t> times, ranks;
  std::vector<std::int64_t> counts;

  Data(Index rows, Index length)
      : x(series(rows, length)), values(rows, length), times(rows, length), ranks(rows, length) {
    x.values[5] = NAN;
    const Panel panel{x.values.data(), rows, length, length, 1};
    std::vector<Survey> surveys(rows);
    sort_panel(panel, values.out(), times.out(), surveys, kTeam);
    rank_panel(panel, 1, ranks.out(), surveys, kTeam);
    for (const Survey& survey : surveys) counts.push_back(survey.count);
  }

  SortedPanel sorted() const { return {values.in(), times.in(), counts}; }
};

void sorting(const Data& data) {
  show("sort", kExact, data.values.values);
  show("rank", kExact, data.ranks.values);
}

void copulas(const Data& data) {
  const std::int64_t lags[] = {1, 2, 3, 40};
  for (const bool diagonals : {false, true}) {
    const CopulaRequest request{lags, 20, true, diagonals, 20};
    Table<std::int64_t> sums(std::ssize(lags), request.values());
    Table<std::int32_t> pairs(data.x.rows, std::ssize(lags));
    add_copula_counts(data.ranks.in(), data.ranks.in(), request, sums.out(), pairs.out(), kTeam);
    show("copula", kExact, sums.values);
  }
}

void lagged_sums(const Data& data) {
  for (const std::int64_t weight : {1ll, 1ll << 12, 1ll << 30, 1ll << 58}) {  // Each width of lane.
    const LagWindow flat{{1, 2, {1, 9}, {weight, -weight}}, double(weight), 8.0 * weight};
    const LagWindow falling{
        {2, 3, {1, 2, 6}, {4 * weight, -5 * weight, weight}}, 4.0 * weight, 10.0 * weight};
    for (const LagSums& sums :
         lag_sums(data.ranks.in(), data.counts, 20, std::array{flat, falling}, kTeam)) {
      show("lag_sums", kExact, sums.cells);
    }
  }
}

void distances(const Data& data) {
  Table<double> levels(data.x.rows, data.x.columns), tails = levels;
  middle_levels(data.sorted(), levels.out(), kTeam);
  for (std::size_t i = 0; i < levels.values.size(); ++i) {
    const double u = levels.values[i] *= 0.99;
    tails.values[i] = std::log(std::min(u, 1 - u));
  }
  for (const auto kind : {Statistic::ks, Statistic::cvm, Statistic::ad}) {
    std::vector<Distance> found(levels.rows);
    one_sample_distances(data.sorted(), levels.in(), tails.in(), {kind, 0, 0, 1}, found, kTeam);
    show("distance", kDouble, std::array{found.back().value});
  }
  std::vector<ChangeScan> scans(levels.rows);
  scan_changes(data.sorted(), Doubles{0.1, 0.5, 0.9}, scans, nullptr, kTeam);
  show("change", kDouble, std::array{scans[0].statistic, double(scans[0].before)});
}

void cosine_sums(const Data& data) {
  constexpr Index kBins = 10;
  const Sample sample = data.sorted()[0];
  RankedTimes series{sample.times, {}, sample.length};
  for (Index bin = 1; bin <= kBins; ++bin) series.cuts.push_back(sample.size() * bin / kBins);
  Matrix sums;
  sums.reset(kBins, simd::kBand + simd::kPad);
  CosineSums().compute(series, Doubles(kBins, 0.5), sums, kTeam);
  for (Index bin = 0; bin < kBins - 1; ++bin) show("cosine_sums", kDouble, sums.view()[bin]);
}

void algebra() {
  Matrix a, square, product, scratch;
  a.assign(series(50, 37).in());
  gram(a, square);
  multiply(a.view(), square, product);
  for (Index i = 0; i < product.rows(); ++i) show("multiply", kDouble, product.view()[i]);
  Tridiagonal form;
  form.reduce(square, scratch);
  show("eigenvalues", kDouble, form.leading_eigenvalues());
  show("point_95", kFitted, std::array{quadratic_point_95(form)});
}

void contour_tails() {
  Doubles weights;
  for (int j = 1; j <= 60; ++j) weights.push_back(0.1 / (j * j));
  BridgeForm bridge;
  bridge.assign(Doubles{1e-200, 0.1, 0.5, 0.5, 0.9}, Doubles{1e-200, 0.1, 0.3, 0.1, 0.4}, 1);
  for (const double q : {0.01, 0.1, 0.5, 3.0, 200.0}) {
    Tails tails;
    weighted_chi2(weights, {&q, 1}, {&tails, 1}, kTeam);
    for (const auto& [log_sf, log_cdf, pdf] : {tails, quadratic_tails(bridge, q)}) {
      show("contour", kDouble, std::array{log_sf, log_cdf, pdf});
    }
  }
}

void draws() {
  Table<double> normals(100, 21);
  standard_normals(7, 0, normals.out());
  show("normals", kSingle, normals.values);
  Doubles top(5000), cvm = top, ad = top;
  const Sampler sampler(series(30, 21).in(), Doubles(30, 0.5), Doubles(30, 2), true, 7);
  sampler.draw(3, std::ssize(top), {top.data(), cvm.data(), ad.data(), nullptr}, kTeam);
  for (const Doubles& values : {top, cvm, ad}) show("draws", kSingle, values);
}

void families(const Data& data) {
  using enum simd::Family;
  const auto x = data.sorted()[0].values;
  for (const auto family :
       {normal, student, gamma, weibull, lognormal, pareto, extreme_value, johnson, mixture}) {
    const simd::Law law{family, {family == student ? 4.5 : 0.3, 1.5}, 0, 1.25};
    Doubles below(x.size()), above = below, densities = below;
    simd::routines().tails(law, x.data(), std::ssize(x), below.data(), above.data());
    simd::routines().log_densities(law, x.data(), std::ssize(x), densities.data());
    for (const Doubles& values : {below, above, densities}) show("family", kDouble, values);
    if (family == normal) continue;

    Table<double> known(data.x.rows, shape_count(family) + 2), fitted = known;
    std::ranges::fill(known.values, NAN);
    for (Index s = 0; s < known.rows; ++s) {  // Holds the edge, or a scale that would run to zero.
      if (family >= gamma && family <= pareto) known.out()[s][1] = 0;
      if (family == johnson) known.out()[s][3] = 1;
    }
    std::vector<FitOutcome> outcomes(known.rows);
    const bool signed_shape = family == pareto || family == extreme_value || family == johnson;
    const ShapeRange positive{family == mixture ? 0.4 : 1.5, 0.005, 1e4}, real{0.01, -30, 30};
    const FitRules rules{{signed_shape ? real : positive, positive}, NAN, {1.02, 20, 1e-15, 1e-14}};
    fit_laws(data.sorted(), {family, known.in()}, rules, fitted.out(), outcomes, kTeam);
    show("fit", kFitted, fitted.values);
    show("likelihood", kDouble, std::array{outcomes[0].log_likelihood});
  }
}

}  // namespace
}  // namespace depgof

int main() {
  using namespace depgof;
  const Data panel(5, 1001), long_series(1, 300'007);
  for (const auto group : {sorting, copulas, lagged_sums, distances, cosine_sums}) {
    group(panel);
    group(long_series);
  }
  algebra();
  contour_tails();
  draws();
  families(panel);
}
