// The null law of the change-point statistic. _inference/change.py explains it.
#pragma once

#include "core/nulls/cosine_test.hpp"

namespace depgof {

// How many terms the statistic may rest on, for each K of the default test's rule.
struct ChangeRule {
  std::span<const std::int64_t> terms;  // By band of that rule.
  Rows<const double> profiles;          // [fraction][k - 1]: what term k adds to the process there.
};

// All but `truncated` and the Gram matrix describe the series with its likeliest step taken out.
struct ChangeTerms {
  Index terms;
  double truncated;  // The statistic, from those terms alone.
  Index flat_terms;  // The default test's K,
  double variance;   // and the mean weighted square of those terms.
  double slow_share;
  double chance_of_long_memory;
  double first_spread, second_spread;  // Of SlowModes' mixture.
};

// grams[s] receives the weighted Gram matrix of the terms, as wide as `profiles`, and
// predictions[s] that of SlowModes' factor. Both are square, and padded with zeros.
void change_terms(const CosineTest& test, std::span<const std::int64_t> before,
                  const TermRule& term_rule, const ChangeRule& rule, std::span<ChangeTerms> results,
                  Rows<double> grams, Rows<double> predictions, const Team& team);

inline constexpr Index kDirections = 9;

// Draw d of a series' statistic is the maximum over the fractions s of the sum over j of
// weights[d % strata][j] squares[d][j][s].
struct ChangeDraws {
  const float* squares;
  const float* peaks;  // Their maxima over the fractions.
  Index draws, fractions;
};

struct Exceedances {
  Index over, drawn;
};

// A series stops drawing once its p-value is known to a few per cent.
void count_exceedances(const ChangeDraws& table, Rows<const double> weights,
                       std::span<const double> observed, std::span<Exceedances> counts,
                       const Team& team);

}  // namespace depgof
