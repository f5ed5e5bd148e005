#include "core/spectral/calibrations.hpp"

namespace depgof {

void choose_terms(const ProcessBlock& block, const TermRule& rule, std::span<TermSummary> summaries,
                  const Team& team) {
  const auto choose = [&](Index s, const Process& process, TermChooser& chooser) {
    const FlatTerms flat = chooser.calibrate(process, rule);
    double variance = 0;
    for (Index g = 0; g < flat.terms.rows; ++g) {
      const auto row = flat.terms[g];
      variance += process.weights[g] * dot(row, row.data()) / double(flat.terms.columns);
    }
    summaries[s] = {flat.choice, flat.inflation, variance, process.slow_share};
  };
  for_each_process<TermChooser>(block, rule.table.most_terms(), team, choose);
}

void predict_covariances(const ProcessBlock& block, const MemoryRule& rule,
                         std::span<PredictionSummary> summaries, const MixtureStack& mixtures,
                         const Team& team) {
  const auto predict = [&](Index s, Process& process, SlowModes& slow_modes) {
    const Prediction prediction = slow_modes.predict(process, rule);
    mixtures.put(s, prediction.mixture);
    summaries[s] = {process.terms.columns(), process.slow_share, prediction.chance_of_long_memory,
                    prediction.of_size};
  };
  for_each_process<SlowModes>(block, rule.table.most_terms(), team, predict);
}

void direction_laws(const ProcessBlock& block, const TermRule& term_rule,
                    const MemoryRule& memory_rule, std::span<DirectionLaw> laws, const Team& team) {
  using Both = std::pair<TermChooser, SlowModes>;
  const auto measure = [&](Index s, const Process& process, Both& both) {
    const Rows<const double> directions = process.directions;
    for (Index p = 0; p < directions.rows; ++p) {
      laws[s * directions.rows + p] = {both.first.along(process, directions[p], term_rule),
                                       both.second.along(process, directions[p], memory_rule)};
    }
  };
  for_each_process<Both>(block, memory_rule.table.most_terms(), team, measure);
}

}  // namespace depgof
