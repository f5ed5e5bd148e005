#include "core/spectral/seasons.hpp"

#include <array>
#include <cmath>
#include <variant>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

constexpr Index kReach = 12;     // The neighbours of a line, on each side.
constexpr Index kOffsets = 32;   // The frequencies that are tried between two ordinates.
constexpr double kPeak = 4;      // A lower ordinate, over the mean of its neighbours, is no line.
constexpr double kPair = 0.4;    // Nor is a lower pair of them, over the sum of the neighbours.
constexpr double kStrong = 0.1;  // The least power of a line that is named, over the largest.
constexpr double kMargin = 0.2;  // Of the measured slope of a spectrum.
constexpr double kUneven = 3;    // In standard errors.

// Overwrites the values.
bool exceeds_white_noise(std::span<double> values, double variance) {
  for (Index count = std::ssize(values) / 2, width = 2; count > 0; count /= 2, width *= 2) {
    double energy = 0;
    for (Index i = 0; i < count; ++i) {
      const double first = values[2 * i], second = values[2 * i + 1];
      energy += (first - second) * (first - second);
      values[i] = first + second;
    }
    const double spread = 2 / (9 * double(count));  // Wilson and Hilferty's law of a chi-square.
    const double root = 1 - spread + kUneven * std::sqrt(spread);
    if (energy > root * root * root * variance * double(width * count)) return true;
  }
  return false;
}

struct Line {
  double cycles = 0, power = 0;
};

// The transform of a sinusoid with this many cycles at ordinate i, up to a factor on each part.
std::array<double, 2> shape(double cycles, Index i) {
  const double near = 1 / (cycles - double(i)), far = 1 / (cycles + double(i));
  return {near + far, near - far};
}

class LineSearch {
 public:
  double slowest(std::span<const double> spectrum, Index length, LineRule rule) {
    spectrum_ = spectrum, half_ = double(length) / 2, last_ = (length - 1) / 2;
    below_.assign(last_ + 2, 0.0);
    for (Index i = 1; i <= last_; ++i) below_[i + 1] = below_[i] + power(i);
    const double least = rule.least_share * below_.back();
    lines_.clear();
    double largest = 0;
    for (Index j = 2; j < last_; ++j) {
      if (!is_peak(j, least)) continue;
      const Line line = fitted(j);
      if (line.power < least || !(chance(line, j) < rule.chance)) continue;
      lines_.push_back(line);
      largest = std::max(largest, line.power);
    }
    for (const Line& line : lines_) {
      if (line.power >= kStrong * largest) return line.cycles;
    }
    return 0;
  }

 private:
  double part(Index i, int p) const { return spectrum_[2 * i + p]; }
  double power(Index i) const { return part(i, 0) * part(i, 0) + part(i, 1) * part(i, 1); }
  Index first(Index j) const { return std::max<Index>(1, j - kReach); }
  Index last(Index j) const { return std::min(last_, j + kReach); }

  bool is_peak(Index j, double least) const {
    const double own = power(j);
    if (3 * own < least || own < power(j - 1) || own <= power(j + 1)) return false;
    const double others = below_[last(j) + 1] - below_[j + 2] + below_[j - 1] - below_[first(j)];
    // Where no harmonic lies among the neighbours, a line needs far more to be significant.
    if (j > kReach && own + std::max(power(j - 1), power(j + 1)) < kPair * others) return false;
    return own * double(last(j) - first(j) - 2) > kPeak * others;
  }

  // The sinusoid that explains most of the ordinates around j. Its factors are kept.
  Line fitted(Index j) {
    Line best;
    for (Index offset = -kOffsets / 2 - 2; offset < kOffsets / 2 + 2; ++offset) {
      const double cycles = double(j) + (double(offset) + 0.5) / kOffsets;
      std::array<double, 2> product{}, norm{};
      for (Index i = first(j); i <= last(j); ++i) {
        const auto wave = shape(cycles, i);
        for (const int p : {0, 1}) product[p] += wave[p] * part(i, p), norm[p] += wave[p] * wave[p];
      }
      const std::array factors{product[0] / norm[0], product[1] / norm[1]};
      const double explained = factors[0] * product[0] + factors[1] * product[1];
      if (explained > best.power) best = {cycles, explained}, factors_ = factors;
    }
    return best;
  }

  // The power of the frequency by which amplitudes may fall beyond j: a random walk's at most.
  double steepness(Index j) const {
    const Index near = j + 2, far = last(j) + 1, end = std::min(last_ + 1, 4 * far);
    if (end < 2 * far) return 1;
    const auto mean = [&](Index a, Index b) { return (below_[b] - below_[a]) / double(b - a); };
    const double slope =
        std::log(mean(near, far) / mean(far, end)) / std::log(double(end) / double(near));
    return std::clamp(slope + kMargin, kMargin, 1.0);
  }

  // Fisher's tail of the line against what it leaves of its neighbours, times the number of places
  // where it was sought. The neighbours are raised as if the spectrum fell steeply
  // from either end, and those at the line's harmonics are left out.
  double chance(const Line& line, Index j) const {
    const double fall = steepness(j);
    double rest = 0, count = -1.5;  // The line took three real parameters.
    for (Index i = first(j); i <= last(j); ++i) {
      const double multiple = std::round(double(i) / line.cycles);
      if (multiple > 1 && std::abs(double(i) - multiple * line.cycles) < 0.75) continue;
      const auto wave = shape(line.cycles, i);
      const double rise = std::max(std::pow(double(i) / line.cycles, fall),
                                   (half_ - double(i)) / (half_ - line.cycles));
      for (const int p : {0, 1}) rest += std::pow(rise * (part(i, p) - factors_[p] * wave[p]), 2);
      ++count;
    }
    return std::pow(1 + line.power / rest, -count) * line.cycles * std::log(half_);
  }

  std::span<const double> spectrum_;
  double half_ = 0;
  Index last_ = 0;
  std::vector<double> below_;  // The power of the ordinates before each.
  std::vector<Line> lines_;
  std::array<double, 2> factors_{};
};

}  // namespace

void weighted_sums(std::span<const SortedPanel> samples,
                   std::span<const Rows<const double>> weights, Rows<const double> thresholds,
                   Rows<double> sums, const Team& team) {
  const Index width = weights[0].columns;
  const auto add = simd::routines().add_multiple;
  for_each_series<std::monostate>(team, sums.rows, [&](Index s, std::monostate) {
    std::ranges::fill(sums[s], 0);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const Sample sample = samples[i][s];
      for (Index g = 0, rank = 0; g < thresholds.columns; ++g) {
        checkpoint();
        for (; rank < sample.size() && sample.values[rank] <= thresholds[s][g]; ++rank)
          add(1, weights[i][sample.times[rank]].data(), &sums[s][g * width], width);
      }
    }
    for (Index g = 1; g < thresholds.columns; ++g)
      add(1, &sums[s][(g - 1) * width], &sums[s][g * width], width);
  });
}

void split_pairs(const SortedPanel& panel, std::span<const std::int64_t> cells,
                 std::span<const double> weights, Rows<const double> thresholds, Rows<double> pairs,
                 const Team& team) {
  using Counts = std::vector<Index>;
  for_each_series<Counts>(team, pairs.rows, [&](Index s, Counts& surplus) {
    const Sample sample = panel[s];
    surplus.assign(weights.size(), 0);  // The values above the threshold, less those below.
    for (const Index time : sample.times) ++surplus[cells[time]];
    double total = 0;
    for (Index g = 0, rank = 0; g < thresholds.columns; ++g) {
      for (; rank < sample.size() && sample.values[rank] <= thresholds[s][g]; ++rank) {
        const Index cell = cells[sample.times[rank]];
        total += weights[cell] * double(surplus[cell] - 1);
        surplus[cell] -= 2;
      }
      pairs[s][g] = total;
    }
  });
}

void centred_ranks(const SortedPanel& panel, Rows<double> ranks, std::span<bool> uneven,
                   const Team& team) {
  using Scratch = std::vector<double>;
  for_each_series<Scratch>(team, ranks.rows, [&](Index s, Scratch& scratch) {
    const Sample sample = panel[s];
    const Index n = sample.size();
    const double unit = 0.5 / double(std::max<Index>(n, 1));
    if (n < sample.length) std::ranges::fill(ranks[s], 0);
    double squares = 0;
    for (Index start = 0, end = 1; start < n; start = end++) {
      while (end < n && sample.values[end] == sample.values[start]) ++end;
      const double rank = double(start + end - n) * unit;
      for (Index i = start; i < end; ++i) ranks[s][sample.times[i]] = rank;
      squares += rank * rank * double(end - start);
    }
    scratch.assign(ranks[s].begin(), ranks[s].end());
    uneven[s] = exceeds_white_noise(scratch, squares / double(sample.length));
  });
}

void slowest_lines(Rows<const double> spectra, Index length, LineRule rule,
                   std::span<double> cycles, const Team& team) {
  for_each_series<LineSearch>(team, spectra.rows, [&](Index s, LineSearch& search) {
    cycles[s] = search.slowest(spectra[s], length, rule);
  });
}

}  // namespace depgof
