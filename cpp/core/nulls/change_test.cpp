#include "core/nulls/change_test.hpp"

#include <cmath>

#include "core/spectral/cosine.hpp"

namespace depgof {
namespace {

constexpr Index kEnough = 300;

struct Workspace {
  CosineTerms cosines;
  TermChooser chooser;
  SlowModes slow_modes;
  Matrix terms, residuals, weighted, gram, mixed;

  void weighted_gram(Rows<const double> columns, std::span<const double> weights,
                     std::span<double> out) {
    weighted.assign(columns);
    for (Index g = 0; g < columns.rows; ++g) {
      const double root = std::sqrt(weights[g]);
      for (Index k = 0; k < columns.columns; ++k) weighted[g][k] *= root;
    }
    depgof::gram(weighted, gram);
    const auto width = Index(std::llround(std::sqrt(out.size())));
    std::ranges::fill(out, 0);
    for (Index i = 0; i < gram.rows(); ++i) std::ranges::copy(gram.view()[i], &out[i * width]);
  }

  // From the last Gram matrix.
  double truncated_statistic(Rows<const double> profiles) {
    profiles.columns = gram.rows();
    multiply(profiles, gram, mixed);
    double top = 0;
    for (Index s = 0; s < profiles.rows; ++s) top = std::max(top, dot(profiles[s], mixed[s]));
    return top;
  }
};

// The draws of one series' statistic, over its observed value.
class Paths {
 public:
  void scale(std::span<const double> weights, double observed) {
    weights_.resize(weights.size());
    std::ranges::transform(weights, weights_.begin(),
                           [&](double w) { return float(w / observed); });
  }

  // The peaks of the directions settle most draws, without a look at the large table.
  bool exceeds(const ChangeDraws& table, Index draw, Index stratum) const {
    const float *weights = &weights_[stratum * kDirections],
                *peaks = table.peaks + draw * kDirections;
    float most = 0;
    for (Index j = 0; j < kDirections; ++j) most += weights[j] * peaks[j];
    if (most < 1) return false;
    if (weights[0] * peaks[0] >= 1) return true;
    const float* squares = table.squares + draw * kDirections * table.fractions;
    int over = 0;
    for (Index i = 0; i < table.fractions; ++i) {
      float value = 0;
      for (Index j = 0; j < kDirections; ++j)
        value += weights[j] * squares[j * table.fractions + i];
      over += !(value < 1);
    }
    return over > 0;
  }

 private:
  std::vector<float> weights_;
};

}  // namespace

void change_terms(const CosineTest& test, std::span<const std::int64_t> before,
                  const TermRule& term_rule, const ChangeRule& rule, std::span<ChangeTerms> results,
                  Rows<double> grams, Rows<double> predictions, const Team& team) {
  for_each_series<Workspace>(team, std::ssize(results), [&](Index s, Workspace& work) {
    const auto nodes = test.grid.nodes[s], weights = test.grid.weights[s];
    work.cosines.compute(test.samples, s, nodes, test.term_count(s), work.terms,
                         test.team_within(team));
    work.residuals = work.terms;
    work.cosines.remove_step(before[s], nodes, work.residuals);

    ChangeTerms& result = results[s] = {};
    result.slow_share = work.cosines.slow_share();
    result.flat_terms =
        work.chooser.choose(work.residuals, unfold(test.grid.probes[s], nodes), nodes, term_rule)
            .terms;
    for (Index g = 0; g < work.terms.rows(); ++g) {
      const auto row = work.residuals.first_columns(result.flat_terms)[g];
      result.variance += weights[g] * dot(row, row.data()) / double(result.flat_terms);
    }
    result.terms = rule.terms[term_rule.table.bands_within(result.flat_terms) - 1];
    work.weighted_gram(work.terms.first_columns(result.terms), weights, grams[s]);
    result.truncated = work.truncated_statistic(rule.profiles);

    work.slow_modes.predict(work.residuals, unfold(test.grid.modes[s], nodes), nodes, weights, {},
                            test.memory);
    const auto [factor, spreads] = work.slow_modes.mixture();
    work.weighted_gram(factor, weights, predictions[s]);
    result.chance_of_long_memory = work.slow_modes.chance_of_long_memory();
    result.first_spread = spreads[0], result.second_spread = spreads[1];
  });
}

void count_exceedances(const ChangeDraws& table, Rows<const double> weights,
                       std::span<const double> observed, std::span<Exceedances> counts,
                       const Team& team) {
  const Index strata = weights.columns / kDirections;
  for_each_series<Paths>(team, std::ssize(counts), [&](Index s, Paths& paths) {
    paths.scale(weights[s], observed[s]);
    auto& [over, drawn] = counts[s] = {};
    for (Index stratum = 0; drawn < table.draws && (over < kEnough || stratum); ++drawn) {
      over += paths.exceeds(table, drawn, stratum);
      stratum = stratum + 1 < strata ? stratum + 1 : 0;
    }
  });
}

}  // namespace depgof
