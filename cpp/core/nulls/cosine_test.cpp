#include "core/nulls/cosine_test.hpp"

#include <cmath>

#include "core/spectral/cosine.hpp"

namespace depgof {
namespace {

// Variances whose roots, times 1.96, reach the 97.5% point of Student's law,
double widened(double mean_square, Index terms) {
  const double count = double(terms), student = 1 + 1.2 / count + 1.85 / (count * count);
  return mean_square * student * student;
}

// and of a normal law with a log-normal variance.
double widened(const SlowModes::Variance& variance) {
  return std::exp(variance.log_mean + 0.62 * variance.log_spread * variance.log_spread);
}

// The work on one series at a time.
class SeriesTest {
 public:
  ShortMemoryResult short_memory(const CosineTest& test, Index s, std::span<const double> process,
                                 const TermRule& rule, Matrix* kept_terms, const Team& team) {
    start(test, s, team);
    for (Index p = 0; p < estimates_.rows; ++p) {
      const auto [choice, mean_square] = chooser_.along(terms_, estimates_[p], nodes_, rule);
      test.variances[s][p] =
          widened(mean_square * std::exp(rule.estimate_correction * choice.deficit), choice.terms);
    }
    const bool fitted = fit_.gradient.rows > 0;
    if (fitted) fitted_ = terms_;
    Matrix& terms = fitted ? fitted_ : terms_;
    const double before = fitted ? slow_variance(terms) : 0;
    fit_.apply(terms, scratch_);
    const double removed = before > 0 ? std::max(0.0, 1 - slow_variance(terms) / before) : 0;

    const TermChoice choice =
        chooser_.choose(terms, unfold(test.grid.probes[s], nodes_), nodes_, rule);
    const double correction = rule.correction + removed * rule.fit_correction;
    const double inflation = std::exp(correction * choice.deficit / 2);
    const auto chosen = terms.first_columns(choice.terms);
    if (kept_terms) kept_terms->assign(chosen, inflation);

    const ObservedProcess observed{process, weights_, test.observed[s]};
    ShortMemoryResult result{
        rotation_.test(chosen, observed, test.statistic, test.monte_carlo, inflation), choice,
        cosines_.slow_share(), NAN};
    // A warning quotes two digits of it.
    if (result.pvalue <= 0.05 && predict(test, s) > 0.5)
      result.pvalue_long = long_pvalue(test, s, 0.003);
    return result;
  }

  LongMemoryResult long_memory(const CosineTest& test, Index s, const Team& team) {
    start(test, s, team);
    for (Index p = 0; p < estimates_.rows; ++p) {
      const auto variance = slow_modes_.along(terms_, estimates_[p], nodes_, test.memory);
      test.variances[s][p] = std::exp(test.memory.lift) * widened(variance);
    }
    predict(test, s);
    const double pvalue = long_pvalue(test, s);
    return {pvalue, law_.point_95(), terms_.columns(), cosines_.slow_share()};
  }

  std::vector<DirectionLaw> direction_laws(const CosineTest& test, const TermRule& rule) {
    start(test, 0, kAlone);
    std::vector<DirectionLaw> laws;
    for (Index p = 0; p < estimates_.rows; ++p) {
      const auto [choice, mean_square] = chooser_.along(terms_, estimates_[p], nodes_, rule);
      laws.push_back(
          {choice, slow_modes_.along(terms_, estimates_[p], nodes_, test.memory), mean_square});
    }
    return laws;
  }

  const SlowModes& prediction() const { return slow_modes_; }

 private:
  void start(const CosineTest& test, Index s, const Team& team) {
    nodes_ = test.grid.nodes[s];
    weights_ = test.grid.weights[s];
    fit_ = {unfold(test.grid.influence[s], nodes_), unfold(test.grid.gradient[s], nodes_)};
    estimates_ = unfold(test.grid.estimates[s], nodes_);
    cosines_.compute(test.samples, s, nodes_, test.term_count(s), terms_, test.team_within(team));
  }

  // Returns the chance of long memory.
  double predict(const CosineTest& test, Index s) {
    slow_modes_.predict(terms_, unfold(test.grid.modes[s], nodes_), nodes_, weights_, fit_,
                        test.memory);
    return slow_modes_.chance_of_long_memory();
  }

  double long_pvalue(const CosineTest& test, Index s, double slack = 0) {
    law_.prepare(slow_modes_.mixture(), weights_, test.statistic, test.monte_carlo);
    return law_.pvalue(test.observed[s], slack);
  }

  // The weighted sum of squares of the slowest terms.
  double slow_variance(const Matrix& terms) const {
    double total = 0;
    for (Index g = 0; g < terms.rows(); ++g) {
      total += weights_[g] * std::inner_product(terms[g], terms[g] + simd::kPad, terms[g], 0.0);
    }
    return total;
  }

  std::span<const double> nodes_, weights_;
  FitEffect fit_;
  Rows<const double> estimates_;
  Matrix terms_, fitted_, scratch_;
  CosineTerms cosines_;
  TermChooser chooser_;
  Rotation rotation_;
  SlowModes slow_modes_;
  MixtureLaw law_;
};

}  // namespace

void short_memory_test(const CosineTest& test, Rows<const double> process, const TermRule& rule,
                       std::span<ShortMemoryResult> results, Matrix* first_terms,
                       const Team& team) {
  for_each_series<SeriesTest>(team, std::ssize(results), [&](Index s, SeriesTest& work) {
    results[s] = work.short_memory(test, s, process[s], rule, s == 0 ? first_terms : nullptr, team);
  });
}

void long_memory_test(const CosineTest& test, std::span<LongMemoryResult> results, SlowModes* first,
                      const Team& team) {
  for_each_series<SeriesTest>(team, std::ssize(results), [&](Index s, SeriesTest& work) {
    results[s] = work.long_memory(test, s, team);
    if (first && s == 0) *first = work.prediction();
  });
}

std::vector<DirectionLaw> direction_laws(const CosineTest& test, const TermRule& rule) {
  return SeriesTest().direction_laws(test, rule);
}

}  // namespace depgof
