// Draws of the largest statistic over the splits of a series. _inference/nulls/splits.py explains
// that law.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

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
