#include "core/nulls/largest_split.hpp"

namespace depgof {
namespace {

constexpr Index kEnough = 300;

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
