#include "core/fitting/likelihood.hpp"

#include <cmath>
#include <numeric>

#include "core/base/algebra.hpp"
#include "core/base/parallel.hpp"

namespace depgof {

void Condensed::assign(std::span<const double> sorted) {
  const Index n = std::ssize(sorted);
  points.clear();
  counts.clear();
  for (Index begin = 0, size = 0; begin < n; begin += size) {
    size = std::max<Index>(1, std::min({begin / 3, (n - begin) / 4, n / 48}));
    const auto run = sorted.subspan(begin, size);
    const double count = double(size), span = run.back() - run.front();
    if (span == 0) {
      points.push_back(run[0]), counts.push_back(count);
      continue;
    }
    double sums[3] = {};
    for (const double x : run) {
      const double d = (x - run[0]) / span;
      sums[0] += d, sums[1] += d * d, sums[2] += d * d * d;
    }
    const double mean = sums[0] / count, variance = sums[1] / count - mean * mean;
    const double shift = (sums[2] / count - mean * (3 * variance + mean * mean)) / (2 * variance);
    const double half = std::sqrt(shift * shift + variance);
    for (const double side : {-half, half}) {
      points.push_back(run[0] + span * std::clamp(mean + shift + side, 0.0, 1.0));
      counts.push_back(count * (side - shift) / (2 * side));
    }
  }
}

void Likelihood::assign(std::span<const double> sorted, Index censored, double bound) {
  values_ = sorted.subspan(censored);
  censored_ = censored;
  bound_ = bound;
  condensed_.assign(values_);
}

double Likelihood::with_censored(const simd::Law& law, double total) const {
  if (censored_) {
    double chance = 0;
    simd::routines().tails(law, &bound_, 1, &chance, nullptr);
    total += double(censored_) * std::log(chance);
  }
  return std::isfinite(total) ? total : -INFINITY;
}

double Likelihood::exact(const simd::Law& law) {
  long double total = 0;
  const auto add = [&](Index begin, Index end) {
    terms_.resize(end - begin);
    simd::routines().log_densities(law, &values_[begin], end - begin, terms_.data());
    total += std::reduce(terms_.begin(), terms_.end());
  };
  in_chunks(std::ssize(values_), add, 2048);
  return with_censored(law, double(total));
}

double Likelihood::condensed(const simd::Law& law) {
  terms_.resize(condensed_.points.size());
  simd::routines().log_densities(law, condensed_.points.data(), std::ssize(condensed_.points),
                                 terms_.data());
  return with_censored(law, dot(condensed_.counts, terms_.data()));
}

}  // namespace depgof
