#include "core/nulls/significance.hpp"

#include <cmath>

#include "core/nulls/scale_mixture.hpp"
#include "core/nulls/triangle.hpp"

namespace depgof {
namespace {

constexpr double kQuotedSlack = 0.003;  // A warning quotes two digits of a p-value.

// The square root of this, times 1.96, reaches the 97.5% point of Student's law.
double widened(const DirectionChoice& along, const TermRule& rule) {
  const double count = double(along.terms), student = 1 + 1.2 / count + 1.85 / (count * count);
  return along.mean_square * std::exp(rule.stderr_correction * along.deficit) * student * student;
}

// The same for a normal law with a log-normal variance.
double widened(const SlowModes::Variance& along, const MemoryRule& rule) {
  const double spread = along.log_spread;
  return std::exp(rule.stderr_lift) * std::exp(along.log_mean + rule.spread_lift * spread * spread);
}

struct Workspace {
  TermChooser chooser;
  SlowModes slow_modes;
  Triangle triangle;
  Rotation rotation;
  MixtureLaw mixture;
};

}  // namespace

void rotation_test(const ProcessBlock& block, const Test& test, const TermRule& term_rule,
                   const MemoryRule& memory_rule, std::span<RotationOutcome> outcomes,
                   const Stack& kept, const Team& team) {
  const auto run = [&](Index s, Process& process, Workspace& work) {
    for (Index p = 0; p < process.directions.rows; ++p) {
      test.variances[s][p] =
          widened(work.chooser.along(process, process.directions[p], term_rule), term_rule);
    }
    FlatTerms flat = work.chooser.calibrate(process, term_rule);
    // A rotation sees only the products of the terms' rows. Few terms make too small a triangle.
    if (test.statistic.is_supremum() && 3 * flat.terms.columns > 2 * flat.terms.rows)
      flat.terms = work.triangle.of(flat.terms);
    kept.put(s, flat.terms, flat.inflation);
    const ObservedProcess observed{process.estimates, process.weights, process.observed};
    RotationOutcome& outcome = outcomes[s] = {
        work.rotation.test(flat.terms, observed, test.statistic, test.monte_carlo, flat.inflation),
        flat.choice, process.slow_share, NAN, false};
    if (!(outcome.pvalue <= 0.05)) return;
    const Prediction prediction = work.slow_modes.predict(process, memory_rule);
    if (!(prediction.chance_of_long_memory > 0.5)) return;
    work.mixture.prepare(prediction.mixture, process.weights, test.statistic, test.monte_carlo);
    outcome.of_size = prediction.of_size;
    outcome.pvalue_long = work.mixture.pvalue(process.observed, kQuotedSlack);
  };
  for_each_process<Workspace>(block, term_rule.table.most_terms(), team, run);
}

void mixture_test(const ProcessBlock& block, const Test& test, const MemoryRule& rule,
                  std::span<MixtureOutcome> outcomes, const MixtureStack& kept, const Team& team) {
  const auto run = [&](Index s, Process& process, Workspace& work) {
    for (Index p = 0; p < process.directions.rows; ++p) {
      test.variances[s][p] =
          widened(work.slow_modes.along(process, process.directions[p], rule), rule);
    }
    const Prediction prediction = work.slow_modes.predict(process, rule);
    kept.put(s, prediction.mixture);
    work.mixture.prepare(prediction.mixture, process.weights, test.statistic, test.monte_carlo);
    const double pvalue = work.mixture.pvalue(process.observed);
    outcomes[s] = {pvalue, work.mixture.point_95(), process.terms.columns(), process.slow_share};
  };
  for_each_process<Workspace>(block, rule.table.most_terms(), team, run);
}

}  // namespace depgof
