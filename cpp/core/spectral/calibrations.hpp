// The two calibrations over a block of processes, for a null law that the caller applies.
#pragma once

#include "core/spectral/slow_modes.hpp"
#include "core/spectral/term_choice.hpp"

namespace depgof {

struct TermSummary : TermChoice {
  double inflation;
  double variance;  // The weighted mean square of the chosen terms, before their inflation.
  double slow_share;
};

void choose_terms(const ProcessBlock& block, const TermRule& rule, std::span<TermSummary> summaries,
                  const Team& team);

struct PredictionSummary {
  Index terms;  // That the prediction rests on.
  double slow_share;
  double chance_of_long_memory;
  bool of_size;
};

// The factor and the spreads of each series' ScaleMixture.
struct MixtureStack {
  Stack factors, spreads;

  void put(Index s, const ScaleMixture& mixture) const {
    factors.put(s, mixture.factor);
    spreads.put(s, unfold(mixture.spreads, std::ssize(mixture.spreads)));
  }
};

void predict_covariances(const ProcessBlock& block, const MemoryRule& rule,
                         std::span<PredictionSummary> summaries, const MixtureStack& mixtures,
                         const Team& team);

// What the terms say of the variance along one direction, under short memory and under long.
struct DirectionLaw : DirectionChoice, SlowModes::Variance {};

// For each series in turn, the laws of its `directions`.
void direction_laws(const ProcessBlock& block, const TermRule& term_rule,
                    const MemoryRule& memory_rule, std::span<DirectionLaw> laws, const Team& team);

}  // namespace depgof
