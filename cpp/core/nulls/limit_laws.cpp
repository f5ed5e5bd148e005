#include "core/nulls/limit_laws.hpp"

#include <cmath>
#include <optional>

#include "core/nulls/bridge_supremum.hpp"
#include "core/nulls/quadratic.hpp"
#include "core/spectral/fit_effect.hpp"

namespace depgof {
namespace {

// The quadratic form of one series' statistic, in independent normals.
class LimitForm {
 public:
  const Tridiagonal& of(const KnownCovariance& covariance, const LimitGrids& grids, Index s,
                        double copies) {
    const auto nodes = grids.nodes[s], weights = grids.weights[s];
    fill(covariance, nodes);
    const FitEffect fit{unfold(grids.influence[s], std::ssize(nodes)),
                        unfold(grids.gradient[s], std::ssize(nodes))};
    if (fit.gradient.rows > 0) project(fit, grids.noise[s]);
    tested_.clear();
    roots_.clear();
    for (Index g = 0; g < std::ssize(nodes); ++g) {
      if (weights[g] > 0) tested_.push_back(g), roots_.push_back(std::sqrt(weights[g]));
    }
    other_.reset(std::ssize(tested_), std::ssize(tested_));
    for (Index i = 0; i < other_.rows(); ++i) {
      const double* row = matrix_[tested_[i]];
      for (Index j = 0; j < other_.rows(); ++j)
        other_[i][j] = roots_[i] * roots_[j] * row[tested_[j]];
    }
    form_.reduce(other_, scratch_);
    form_.copies = copies;
    return form_;
  }

  const Tridiagonal& form() const { return form_; }

 private:
  void fill(const KnownCovariance& covariance, std::span<const double> nodes) {
    const Index size = std::ssize(nodes), cells = covariance.smooth.rows - 1;
    matrix_.reset(size, size);
    for (Index g = 0; g < size; ++g) {
      const double u = nodes[g], scale = covariance.roughness;
      for (Index h = 0; h < g; ++h) matrix_[g][h] = scale * (1 - u) * nodes[h];
      for (Index h = g; h < size; ++h) matrix_[g][h] = scale * u * (1 - nodes[h]);
    }
    const auto chord = [cells](double u, auto&& value_at) {
      const Index cell = std::min(Index(u * double(cells)), cells - 1);
      const double beyond = u * double(cells) - double(cell);
      return (1 - beyond) * value_at(cell) + beyond * value_at(cell + 1);
    };
    for (Index g = 0; g < size && cells > 0; ++g) {
      for (Index h = 0; h < size; ++h) {
        matrix_[g][h] += chord(nodes[g], [&](Index i) {
          return chord(nodes[h], [&](Index j) { return covariance.smooth[i][j]; });
        });
      }
    }
  }

  void project(const FitEffect& fit, std::span<const double> noise) {
    const Index parameters = fit.gradient.rows;
    fit.apply(matrix_, scratch_);
    transpose(matrix_.view(), other_);
    std::swap(matrix_, other_);
    fit.apply(matrix_, scratch_);
    other_.assign(fit.gradient);
    multiply({noise.data(), parameters, parameters, parameters}, other_, scratch_);
    add_products(1, fit.gradient, scratch_, matrix_);
  }

  Matrix matrix_, other_, scratch_;
  std::vector<Index> tested_;
  std::vector<double> roots_;
  Tridiagonal form_;
};

// The same where the process is a multiple of a Brownian bridge.
class BridgeLimitForm {
 public:
  const BridgeForm& of(const KnownCovariance& covariance, const LimitGrids& grids, Index s,
                       double copies) {
    form_.assign(grids.nodes[s], grids.weights[s], covariance.roughness);
    form_.copies = copies;
    return form_;
  }

  const BridgeForm& form() const { return form_; }

 private:
  BridgeForm form_;
};

// A law with its 95% point. Series that share their grid share these.
template <class Law>
struct Prepared {
  Law law;
  std::optional<double> point_95;
};

template <class Form>
void limits_by(const KnownCovariance& covariance, const LimitGrids& grids, double copies,
               std::span<const double> observed, std::span<LimitTail> tails, const Team& team) {
  for_each_series<Prepared<Form>>(team, std::ssize(tails), [&](Index s, auto& work) {
    if (!(work.point_95 && grids.shared())) {
      work.point_95 = quadratic_point_95(work.law.of(covariance, grids, s, copies));
    }
    tails[s] = {std::exp(quadratic_tails(work.law.form(), observed[s]).log_sf), *work.point_95};
  });
}

}  // namespace

void quadratic_limits(const KnownCovariance& covariance, const LimitGrids& grids, double copies,
                      std::span<const double> observed, std::span<LimitTail> tails,
                      const Team& team) {
  const bool bridge = covariance.smooth.rows == 0 && grids.gradient.columns == 0;
  const auto limits = bridge ? limits_by<BridgeLimitForm> : limits_by<LimitForm>;
  limits(covariance, grids, copies, observed, tails, team);
}

Tridiagonal limit_form(const KnownCovariance& covariance, const LimitGrids& grids, double copies) {
  return LimitForm().of(covariance, grids, 0, copies);
}

void form_tails(const Tridiagonal& form, std::span<const double> observed,
                std::span<double> pvalues, const Team& team) {
  parallel_for(team, std::ssize(pvalues), [&](Index s, int) {
    pvalues[s] = std::exp(quadratic_tails(form, observed[s]).log_sf);
  });
}

void limit_eigenvalues(const KnownCovariance& covariance, const LimitGrids& grids,
                       Rows<double> eigenvalues, const Team& team) {
  for_each_series<LimitForm>(team, eigenvalues.rows, [&](Index s, LimitForm& work) {
    const Tridiagonal& form = work.of(covariance, grids, s, 1);
    const auto leading = form.leading_eigenvalues();
    std::ranges::copy(leading, eigenvalues[s].begin());
    eigenvalues[s].back() =
        std::max(0.0, form.traces()[0] - std::reduce(leading.begin(), leading.end()));
  });
}

void supremum_limits(const LimitGrids& grids, bool two_sided, std::span<const double> observed,
                     std::span<LimitTail> tails, const Team& team) {
  for_each_series<Prepared<BridgeSupremum>>(team, std::ssize(tails), [&](Index s, auto& work) {
    if (!(work.point_95 && grids.shared())) {
      work.law.prepare(grids.nodes[s], grids.weights[s], two_sided);
      work.point_95 = work.law.point_95();
    }
    tails[s] = {work.law.tail(observed[s]), *work.point_95};
  });
}

}  // namespace depgof
