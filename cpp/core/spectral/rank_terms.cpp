#include "core/spectral/rank_terms.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/distances/pooled.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

constexpr Index kParts = 16;  // Of the clock, in which the variance of a process is located.
constexpr Index kWorthATeam = 1 << 16;  // A shorter series is left to one thread.

bool is_constant(const Sample& sample) { return sample.values.front() == sample.values.back(); }

// Replaces each pair of terms (a, b) by (b, -a), where their indices differ by the bits of `turn`.
// The new terms have the same covariance, but are uncorrelated with the old ones, and with those
// from any other `turn` below simd::kPad.
void swap_terms(Matrix& terms, Index turn) {
  for (Index g = 0; g < terms.rows(); ++g) {
    for (Index k = 0; k < terms.stride(); ++k) {
      if (k < (k ^ turn)) terms[g][k] = std::exchange(terms[g][k ^ turn], -terms[g][k]);
    }
  }
}

// The number of values below the change of value nearest to the level u.
Index cut_near(std::span<const double> values, double u) {
  const Index n = Index(values.size());
  if (n < 2) return n;
  const Index wanted = std::clamp<Index>(Index(u * double(n) + 0.5), 1, n - 1);
  if (values[wanted - 1] != values[wanted]) return wanted;
  const auto [first, last] = std::equal_range(values.begin(), values.end(), values[wanted]);
  const Index low = first - values.begin(), high = last - values.begin();
  return low == 0 || (high < n && high - wanted < wanted - low) ? high : low;
}

}  // namespace

void RankTerms::Binned::cut(const Sample& sample, std::span<const double> nodes) {
  times = sample.times;
  length = sample.length;
  cuts.assign(nodes.size() + 1, size());
  for (std::size_t g = 0; g < nodes.size(); ++g)
    cuts[g] = std::max(g ? cuts[g - 1] : 0, cut_near(sample.values, nodes[g]));
}

// One sample's terms, times `weight`. Over all times a cosine sums to zero, so only a sample with
// gaps has a total to take out, which needs a row of its own.
void RankTerms::measure(const Binned& binned, std::span<const double> nodes, double weight,
                        Matrix& terms, const Team& team) {
  const Index size = std::ssize(nodes);
  const bool gaps = !binned.fills_clock();
  const double n = double(binned.size());
  double slow = 0, variance = 0;
  scales_.assign(size + 1, 1.0);
  for (Index g = 0; g < size; ++g) {
    const double u = nodes[g], mean = double(binned.cuts[g]) / n;
    scales_[g] = mean < 1 ? weight * std::sqrt(2 * u * (1 - u) / (n * mean * (1 - mean))) : 0;
    variance += mean < 1 ? n * u * (1 - u) : 0;
  }
  terms.reshape(size + gaps, terms.columns());
  sums_.compute(binned, scales_, terms, team);
  for (Index g = 0; g < size; ++g) {
    const double share = scales_[g] * double(binned.cuts[g]) / n;
    if (gaps) simd::routines().add_multiple(-share, terms[size], terms[g], terms.stride());
    slow += std::inner_product(terms[g], terms[g] + 4, terms[g], 0.0);
  }
  terms.reshape(size, terms.columns());
  if (variance > 0) slow_share_ = std::max(slow_share_, slow / (weight * weight * variance));
}

void RankTerms::count_present(std::span<const Binned> samples) {
  clock_.assign(samples[0].length, 0);
  for (const Binned& sample : samples) {
    in_chunks(sample.size(), [&](Index begin, Index end) {
      for (Index rank = begin; rank < end; ++rank) ++clock_[sample.times[rank]];
    });
  }
}

// Drops the times at which count_present() found none of these samples.
void RankTerms::close_up(std::span<Binned> samples) {
  std::int32_t kept = 0;
  for (std::int32_t& time : clock_) kept += std::exchange(time, kept) > 0;
  for (Binned& sample : samples) {
    sample.closed_up.resize(sample.size());
    in_chunks(sample.size(), [&](Index begin, Index end) {
      for (Index rank = begin; rank < end; ++rank)
        sample.closed_up[rank] = clock_[sample.times[rank]];
    });
    sample.times = sample.closed_up;
    sample.length = kept;
  }
}

// On one clock, only the times that all samples miss are dropped. It is worth its gaps if the
// samples meet often enough to bear on each other, and none is crowded into a small part of it.
void RankTerms::close_gaps() {
  if (std::ranges::all_of(binned_, &Binned::fills_clock)) return;
  const auto alike = [&](const Binned& b) { return b.length == binned_[0].length; };
  if (binned_.size() > 1 && std::ranges::all_of(binned_, alike)) {
    count_present(binned_);
    const Index in_several = std::ranges::count_if(clock_, [](int samples) { return samples > 1; });
    const Index in_any = std::ssize(clock_) - std::ranges::count(clock_, 0);
    const Index fewest = std::ranges::min_element(binned_, {}, &Binned::size)->size();
    if (double(in_several) / double(in_any) > rule_.overlap &&
        double(fewest) / double(in_any) >= rule_.cover)
      return close_up(binned_);
  }
  for (Binned& b : binned_) {
    if (b.fills_clock()) continue;
    count_present({&b, 1});
    close_up({&b, 1});
  }
}

// The weight of sample i in the process that sets sample p against the others.
double RankTerms::weight(Index p, Index i) const {
  const double own = double(binned_[p].size()), others = pooled_ - own;
  if (others == 0) return 1.0;
  return p == i ? std::sqrt(others / pooled_)
                : -std::sqrt(own / pooled_) * std::sqrt(double(binned_[i].size()) / others);
}

// If a process has its variance in one m-th of the clock, terms less than m apart are alike.
Index RankTerms::spacing() const {
  if (std::ranges::all_of(binned_, &Binned::fills_clock)) return 1;
  std::vector<std::array<double, kParts>> shares(binned_.size());
  for (std::size_t i = 0; i < binned_.size(); ++i) {
    const Binned& sample = binned_[i];
    for (const Index time : sample.times)
      shares[i][time * kParts / sample.length] += 1 / double(sample.size());
  }
  double concentration = 1;
  for (Index p = 0; p < process_count(std::ssize(binned_)); ++p) {
    std::array<double, kParts> variances{};  // They sum to 1.
    for (Index i = 0; i < std::ssize(binned_); ++i)
      simd::routines().add_multiple(std::pow(weight(p, i), 2), shares[i].data(), variances.data(),
                                    kParts);
    concentration = std::max(concentration, kParts * dot(variances, variances.data()));
  }
  return std::llround(concentration);
}

void RankTerms::combine(Index s, Index count, Matrix& terms, const Team& team) {
  const std::span<const SortedPanel> samples = samples_;
  const std::span<const double> nodes = nodes_[s];
  const Index processes = process_count(std::ssize(samples)), size = std::ssize(nodes);
  const auto varies = [s](const SortedPanel& panel) { return !is_constant(panel[s]); };
  const Index donor = std::ranges::find_if(samples, varies) - samples.begin();
  Index i = 0;
  slow_share_ = 0;
  if (processes == 1 && donor == 0) {  // The first sample needs no copy.
    terms.reshape(size, count);
    measure(binned_[i++], nodes, weight(0, 0), terms, team);
  } else {
    terms.reset(processes * size, count);
  }
  for (Index turns = 0; i < std::ssize(samples); ++i) {
    // A constant sample shows no dependence, and under the null it has that of the others.
    const bool borrows = !varies(samples[i]) && donor < std::ssize(samples);
    own_.reshape(size, count);
    measure(binned_[borrows ? donor : i], nodes, 1, own_, team);
    if (borrows) swap_terms(own_, 1 + turns++ % (simd::kPad - 1));
    for (Index p = 0; p < processes; ++p)
      simd::routines().add_multiple(weight(p, i), own_[0], terms[p * size], size * terms.stride());
  }
}

void RankTerms::remove_step(Index before, std::span<const double> nodes, Matrix& terms) {
  const Binned& binned = binned_[0];
  const double n = double(binned.size()), share = double(before) / n;
  step_.assign(terms.stride(), 0.0);
  double* step = step_.data();  // The terms of the indicator of the times before it.
  for (Index k = 0; k < terms.columns(); ++k) {
    const double angle = std::numbers::pi * double(k + 1);
    step[k] = std::sqrt(0.5 / n) * std::sin(angle * share) / std::sin(angle / (2 * n));
  }
  double below = 0, slow = 0, variance = 0;
  for (std::size_t g = 0; g < nodes.size(); ++g) {
    const double u = nodes[g], mean = double(binned.cuts[g]) / n;
    const auto bin = binned.times.first(binned.cuts[g]).subspan(g ? binned.cuts[g - 1] : 0);
    below += double(std::ranges::count_if(bin, [&](std::int32_t t) { return t < before; }));
    if (mean == 1) continue;
    const double height = (below / double(before) - mean) / (1 - share) *
                          std::sqrt(u * (1 - u) / (mean * (1 - mean)));
    simd::routines().add_multiple(-height, step, terms[g], terms.stride());
    slow += std::inner_product(terms[g], terms[g] + 4, terms[g], 0.0);
    variance += n * (u * (1 - u) - share * (1 - share) * height * height);
  }
  slow_share_ = variance > 1e-9 * n ? slow / variance : 0;
}

Index RankTerms::estimates() const { return process_count(std::ssize(samples_)) * nodes_.columns; }

void RankTerms::compute(Index s, Index most, Process& process, const Team& team) {
  Matrix& terms = process.terms;
  binned_.resize(samples_.size());
  pooled_ = 0;
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    binned_[i].cut(samples_[i][s], nodes_[s]);
    pooled_ += double(binned_[i].size());
  }
  close_gaps();
  const Index fewest = std::ranges::min_element(binned_, {}, &Binned::size)->size();
  most = std::min(most, all_ ? fewest - 1 : fewest / 2);
  const Index apart = spacing(), count = std::min(most, CosineSums::kMostTerms / apart);
  const bool shared = series() == 1 && samples_[0].values.columns > kWorthATeam;
  combine(s, count * apart, terms, shared ? team : kAlone);
  if (apart > 1) {
    own_.reset(terms.rows(), count);
    for (Index g = 0; g < terms.rows(); ++g) {
      for (Index k = 0; k < count; ++k) own_[g][k] = terms[g][(k + 1) * apart - 1];
    }
    std::swap(own_, terms);
  }
  if (!steps_.empty()) remove_step(steps_[s], nodes_[s], terms);
  process.slow_share = slow_share_, process.slower_half = std::min(count, fewest / 2);
}

}  // namespace depgof
