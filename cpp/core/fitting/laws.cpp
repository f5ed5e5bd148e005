#include "core/fitting/laws.hpp"

#include <atomic>
#include <cmath>

#include "core/distances/statistic.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using Values = std::vector<double>;
constexpr double kLeastTail = 1e-300;

// Runs body(series, begin, size, width) on pieces of the rows, where `size` of the `width` values
// are not NaN. Returns the series in which it returned false.
template <class Body>
std::vector<Index> failures(const Team& team, Rows<const double> values, Body&& body) {
  constexpr Index kPiece = 1 << 14;
  const Index pieces = (values.columns + kPiece - 1) / kPiece;
  std::vector<std::atomic<bool>> failed(values.rows);
  parallel_for(team, values.rows * pieces, [&](Index task, int) {
    const Index s = task / pieces, begin = task % pieces * kPiece;
    const auto piece = values[s].subspan(begin, std::min(kPiece, values.columns - begin));
    const Index size =
        std::ranges::partition_point(piece, [](double x) { return !std::isnan(x); }) -
        piece.begin();
    if (!body(s, begin, size, std::ssize(piece))) failed[s] = true;
  });
  std::vector<Index> found;
  for (Index s = 0; s < values.rows; ++s) {
    if (failed[s]) found.push_back(s);
  }
  return found;
}

// The gradient of one law's cdf in its parameters, with the workspace that it needs.
class Gradient {
 public:
  void compute(const simd::Law& law, std::span<const double> levels, std::span<double> rows) {
    const Index size = std::ssize(levels), shapes = shape_count(law.family);
    find_quantiles(law, levels);
    for (Index g = 0; g < size; ++g) {
      rows[shapes * size + g] = -densities_[g];
      rows[(shapes + 1) * size + g] = -densities_[g] * (x_[g] - law.loc) / law.scale;
    }
    for (Index i = 0; i < shapes; ++i) differentiate(law, i, levels, rows.subspan(i * size, size));
  }

 private:
  void evaluate(const simd::Law& law) {
    simd::routines().tails(law, x_.data(), std::ssize(x_), below_.data(), above_.data());
  }

  // Finds the quantiles by Newton's method on the log odds, inside a bracket. The standard value is
  // exp(t) if it must be positive, and else sinh(t).
  void find_quantiles(const simd::Law& law, std::span<const double> levels) {
    const Index size = std::ssize(levels);
    const bool positive = simd::routines().standard_support(law).low == 0;
    const double centre = law.family == simd::Family::gamma     ? std::log(law.shapes[0])
                          : law.family == simd::Family::johnson ? -law.shapes[0] / law.shapes[1]
                                                                : 0;
    for (Values* values : {&x_, &below_, &above_, &densities_, &slopes_, &odds_})
      values->resize(size);
    t_.assign(size, centre), low_.assign(size, -600), high_.assign(size, 340);
    for (int iteration = 0, unconverged = 1; iteration < 100 && unconverged; ++iteration) {
      slopes_ = t_;
      simd::routines().exp(slopes_.data(), size);
      for (Index g = 0; g < size; ++g) {
        const double z = positive ? slopes_[g] : (slopes_[g] - 1 / slopes_[g]) / 2;
        x_[g] = law.loc + law.scale * z;
        slopes_[g] = law.scale * (positive ? z : slopes_[g] - z);
      }
      evaluate(law);
      simd::routines().log_densities(law, x_.data(), size, densities_.data());
      simd::routines().exp(densities_.data(), size);
      for (Index g = 0; g < size; ++g)
        odds_[g] = std::clamp(below_[g] * (1 - levels[g]) / (above_[g] * levels[g]), 1e-300, 1e300);
      simd::routines().log(odds_.data(), size);
      unconverged = 0;
      for (Index g = 0; g < size; ++g) {
        (odds_[g] < 0 ? low_ : high_)[g] = t_[g];
        if (std::abs(odds_[g]) < 1e-9 || high_[g] - low_[g] < 1e-14) continue;
        const double step = -odds_[g] * below_[g] * above_[g] / (densities_[g] * slopes_[g]);
        const double reach = 2 + std::abs(t_[g] - centre),
                     next = t_[g] + std::clamp(step, -reach, reach);
        const double middle = std::clamp((low_[g] + high_[g]) / 2, t_[g] - reach, t_[g] + reach);
        t_[g] = next > low_[g] && next < high_[g] ? next : middle;
        ++unconverged;
      }
    }
  }

  // The derivative of the cdf in a shape, by a fourth-order difference of the smaller tail.
  void differentiate(const simd::Law& law, Index shape, std::span<const double> levels,
                     std::span<double> row) {
    const bool has_zero = law.family == simd::Family::pareto ||
                          law.family == simd::Family::extreme_value ||
                          (law.family == simd::Family::johnson && shape == 0);
    const double step = has_zero ? 3e-5 : 1e-4 * law.shapes[shape];
    std::ranges::fill(row, 0);
    for (const auto& [offset, weight] : {std::pair{-2, 1}, {-1, -8}, {1, 8}, {2, -1}}) {
      simd::Law moved = law;
      moved.shapes[shape] += offset * step;
      evaluate(moved);
      for (Index g = 0; g < std::ssize(row); ++g)
        row[g] += weight * (levels[g] < 0.5 ? below_[g] : -above_[g]) / (12 * step);
    }
  }

  Values x_, below_, above_, densities_, slopes_, odds_, t_, low_, high_;
};

}  // namespace

std::vector<Index> law_levels(const Laws& laws, Rows<const double> values, Rows<double> levels,
                              const Team& team) {
  return failures(team, values, [&](Index s, Index begin, Index size, Index width) {
    double* out = &levels[s][begin];
    simd::routines().tails(laws[s], &values[s][begin], size, out, nullptr);
    std::fill(out + size, out + width, 0.5);
    return !std::isnan(simd::routines().dot(out, out, size));
  });
}

std::vector<Index> law_log_tails(const Laws& laws, Rows<const double> values,
                                 Rows<const double> levels, Rows<double> log_tails,
                                 const Team& team) {
  return failures(team, values, [&](Index s, Index begin, Index size, Index) {
    const double* u = &levels[s][begin];
    double* out = &log_tails[s][begin];
    Index first = 0, last = size;
    for (; first < last && !(u[first] > kFarLevel); ++first) out[first] = u[first];
    while (first < last && !(1 - u[last - 1] > kFarLevel)) --last;
    Values below(size - last);
    simd::routines().tails(laws[s], values[s].data() + begin + last, size - last, below.data(),
                           out + last);
    bool kept = true;
    for (const auto end : {std::span(out, first), std::span(out + last, out + size)}) {
      for (double& tail : end) {
        kept &= tail > kLeastTail;
        tail = tail > kLeastTail ? std::log(tail) : -INFINITY;
      }
    }
    return kept;
  });
}

void law_gradients(const Laws& laws, Rows<const double> levels, Rows<double> gradients,
                   const Team& team) {
  for_each_series<Gradient>(team, gradients.rows, [&](Index s, Gradient& work) {
    work.compute(laws[s], levels[s], gradients[s]);
  });
}

}  // namespace depgof
