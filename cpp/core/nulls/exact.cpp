#include "core/nulls/exact.hpp"

#include <cmath>
#include <numeric>

#include "core/nulls/draws.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

constexpr Index kBatch = 10 * kWholeTiles, kFirstDraws = 42 * kBatch;
constexpr Index kEnough = 400;  // So many exceedances settle a count, and start the next level.
constexpr Index kPopulation = 5 * kBatch;
constexpr int kMostRepeats = 10;     // Of a level on which no draw rises above the others.
constexpr double kAcceptance = 0.4;  // The share of moves that the size of a step aims at.
constexpr double kSame = 1 - 1e-6;   // Statistics this close differ by rounding alone.

Index count_reaching(std::span<const double> values, double threshold) {
  return std::ranges::count_if(values, [=](double value) { return value >= kSame * threshold; });
}

// The draws of one level, each a vector of standard normals with its statistic.
class Population {
 public:
  Population(Experiment& experiment, std::uint64_t seed)
      : experiment_(experiment), seed_(seed), size_(experiment.dimension()) {}

  std::span<const double> values() const { return values_; }

  // Adds a batch of independent draws to the first level.
  void draw() {
    checkpoint();
    const auto batch = fresh_normals(kBatch);
    for (Index i = 0; i < kBatch; ++i) values_.push_back(evaluate(batch[i]));
  }

  // The value that kEnough draws reach. If most share it, the next higher one, where there is any.
  double next_threshold() const {
    std::vector<double> sorted = values_;
    std::ranges::sort(sorted, std::greater{});
    const Index higher = count_reaching(sorted, sorted[kEnough - 1] / (kSame * kSame) + 1e-300);
    const bool plateau = 2 * count_reaching(sorted, sorted[kEnough - 1]) > std::ssize(sorted);
    return sorted[plateau && higher > 0 ? higher - 1 : kEnough - 1];
  }

  // Replaces the draws by those of Markov chains that stay at or above the threshold. Each move
  // mixes the normals with fresh ones, which leaves their law alone.
  void climb(double threshold) {
    const Index chains = keep_starts(threshold);
    const Rows<double> states{states_.data(), kPopulation, size_, size_};
    const auto moves = fresh_normals(kPopulation);
    for (Index i = chains, accepted = 0; i < kPopulation; ++i) {
      const double kept = std::sqrt(1 - step_ * step_);
      for (Index j = 0; j < size_; ++j)
        states[i][j] = kept * states[i - chains][j] + step_ * moves[i][j];
      if ((values_[i] = evaluate(states[i])) >= kSame * threshold) {
        ++accepted;
      } else {
        std::ranges::copy(states[i - chains], states[i].begin());
        values_[i] = values_[i - chains];
      }
      if (i % kEnough == kEnough - 1) {
        checkpoint();
        const double share = double(std::exchange(accepted, 0)) / double(kEnough);
        step_ = std::min(1.0, step_ * std::exp(share - kAcceptance));
      }
    }
  }

 private:
  Rows<double> fresh_normals(Index count) {
    normals_.resize(count * size_);
    const Rows<double> normals{normals_.data(), count, size_, size_};
    standard_normals(seed_, std::exchange(drawn_, drawn_ + count), normals);
    return normals;
  }

  double evaluate(std::span<const double> normals) {
    uniforms_.assign(normals.begin(), normals.end());
    simd::routines().normal_cdf(uniforms_.data(), size_);
    return experiment_.statistic(uniforms_);
  }

  // Moves up to kEnough of the draws that reach the threshold to the front, and returns their
  // number. The normals of the first level were not kept, and are drawn again by their index.
  Index keep_starts(double threshold) {
    const bool first_level = states_.empty();
    const Index reaching = count_reaching(values_, threshold), chains = std::min(reaching, kEnough);
    states_.resize(kPopulation * size_);
    for (Index i = 0, seen = 0, kept = 0; kept < chains; ++i) {
      if (values_[i] < kSame * threshold || seen++ * chains < kept * reaching) continue;
      if (first_level) standard_normals(seed_, i, {&states_[kept * size_], 1, size_, size_});
      if (!first_level && i > kept) std::copy_n(&states_[i * size_], size_, &states_[kept * size_]);
      values_[kept++] = values_[i];
    }
    values_.resize(kPopulation);
    return chains;
  }

  Experiment& experiment_;
  std::uint64_t seed_, drawn_ = 0;
  Index size_;
  double step_ = 0.6;
  std::vector<double> values_, states_, normals_, uniforms_;
};

}  // namespace

void exact_tails(Experiment& experiment, std::span<const double> observed, std::uint64_t seed,
                 std::span<double> tails) {
  Population population(experiment, seed);
  std::vector<Index> open(observed.size()), over(observed.size());
  std::iota(open.begin(), open.end(), 0);
  std::ranges::fill(tails, 0);
  for (Index drawn = kBatch; drawn <= kFirstDraws && !open.empty(); drawn += kBatch) {
    population.draw();
    std::erase_if(open, [&](Index i) {
      over[i] += count_reaching(population.values().last(kBatch), observed[i]);
      if (over[i] * drawn < kEnough * (drawn - over[i])) return false;
      tails[i] = double(over[i] + 1) / double(drawn + 1);
      return true;
    });
  }

  double chance = 1;  // Of the event to which the population is confined.
  for (int repeats = 1; !open.empty() && chance > kLeastExactTail;) {
    const auto values = population.values();
    const double threshold = population.next_threshold(), looked = double(repeats * values.size());
    const Index passing = count_reaching(values, threshold);
    const bool stalled = passing == std::ssize(values);
    std::erase_if(open, [&](Index i) {
      if (kSame * observed[i] > threshold && !(stalled && repeats == kMostRepeats)) return false;
      const Index reaching = std::max<Index>(count_reaching(values, observed[i]), 1);
      tails[i] = chance * double(reaching) / looked;
      return true;
    });
    if (!stalled) chance *= double(passing) / looked;
    repeats = stalled ? repeats + 1 : 1;
    if (!open.empty()) population.climb(threshold);
  }
}

}  // namespace depgof
