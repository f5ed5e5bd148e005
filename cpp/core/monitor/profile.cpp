#include "core/monitor/profile.hpp"

#include <cmath>
#include <numbers>

namespace depgof {
namespace {

constexpr double kEnd = 1e12;  // Where the values go that stay at an end of the law.

// The periodic functions of one cycle, at some times.
class Phases {
 public:
  Phases(CycleShape shape, std::span<const double> turns) : shape_(shape) {
    const Index n = std::ssize(turns), count = shape.harmonics;
    waves_.resize(2 * count * n);
    for (Index t = 0; t < n; ++t) {
      if (shape.slots) {
        const Index slot = Index(std::floor(turns[t] * double(shape.slots))) % shape.slots;
        slots_.push_back(slot < 0 ? slot + shape.slots : slot);
        continue;
      }
      const double angle = 2 * std::numbers::pi * (turns[t] - std::floor(turns[t]));
      const double first_cos = std::cos(angle), first_sin = std::sin(angle);
      double cos = first_cos, sin = first_sin;
      for (Index k = 0; k < count; ++k) {
        waves_[k * n + t] = cos, waves_[(count + k) * n + t] = sin;
        const double next_cos = cos * first_cos - sin * first_sin;
        sin = cos * first_sin + sin * first_cos, cos = next_cos;
      }
    }
  }

  // Adds the function that has these coefficients, and returns those that follow them.
  const double* add(const double* coefficients, std::span<double> sums) const {
    const Index n = std::ssize(sums);
    for (Index t = 0; t < std::ssize(slots_); ++t) sums[t] += coefficients[slots_[t]];
    for (Index j = 0; j < 2 * shape_.harmonics; j += 2) {  // Two at once, for fewer passes.
      const double a = coefficients[j], b = coefficients[j + 1], *wave = waves_.data() + j * n;
      for (Index t = 0; t < n; ++t) sums[t] = sums[t] + a * wave[t] + b * wave[n + t];
    }
    return coefficients + shape_.functions();
  }

 private:
  CycleShape shape_;
  std::vector<Index> slots_;   // By time.
  std::vector<double> waves_;  // [function][time]
};

void evaluate(std::span<const Phases> cycles, const double* coefficients, std::span<double> sums) {
  std::ranges::fill(sums, *coefficients++);
  for (const Phases& cycle : cycles) coefficients = cycle.add(coefficients, sums);
}

}  // namespace

void standardise(const Profile& profile, std::span<const CycleShape> cycles,
                 Rows<const double> turns, Rows<const double> values, Rows<double> standard,
                 const Team& team) {
  std::vector<Phases> phases;
  for (Index c = 0; c < turns.rows; ++c) phases.emplace_back(cycles[c], turns[c]);
  using Scales = std::vector<double>;
  for_each_series<Scales>(team, values.rows, [&](Index s, Scales& scales) {
    const auto x = values[s];
    const auto out = standard[s];
    scales.resize(x.size());
    evaluate(phases, profile.level[s].data(), out);
    evaluate(phases, profile.scale[s].data(), scales);
    const double least = profile.least_scale[s], floor = profile.floor[s],
                 ceiling = profile.ceiling[s];
    for (std::size_t t = 0; t < x.size(); ++t)
      out[t] = (x[t] - out[t]) / std::max(scales[t], least);
    if (std::isfinite(floor))
      for (std::size_t t = 0; t < x.size(); ++t) out[t] = x[t] <= floor ? -kEnd : out[t];
    if (std::isfinite(ceiling))
      for (std::size_t t = 0; t < x.size(); ++t) out[t] = x[t] >= ceiling ? kEnd : out[t];
  });
}

}  // namespace depgof
