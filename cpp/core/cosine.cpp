#include "core/cosine.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "core/pooled.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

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

// out[k - 1] = scale cos(k angle)
void fill_cosines(double* out, Index count, double angle, double scale) {
  const std::complex<double> turn = std::polar(1.0, angle);
  double re = scale, im = 0;
  for (Index k = 0; k < count; ++k) {
    im = std::exchange(re, re * turn.real() - im * turn.imag()) * turn.imag() + im * turn.real();
    out[k] = re;
  }
}

}  // namespace

void CosineTerms::Binned::fill(const Sample& sample, std::span<const double> nodes) {
  size = sample.size();
  missing = std::uint16_t(nodes.size() + 1);
  bins.assign(sample.length, missing);
  cuts.resize(nodes.size());
  Index rank = 0;
  for (std::size_t g = 0; g <= nodes.size(); ++g) {
    if (g < nodes.size()) cuts[g] = std::max(rank, cut_near(sample.values, nodes[g]));
    const Index end = g < nodes.size() ? cuts[g] : sample.size();
    if (end - rank > 4096) checkpoint();
    for (; rank < end; ++rank) bins[sample.times[rank]] = std::uint16_t(g);
  }
}

// sums_[b][k - 1] = the sum of cosine k over the times in the bins up to b.
void CosineTerms::sum_cosines(const Binned& binned, Index count) {
  const Index padded = round_up(count, simd::kStripBytes / sizeof(double));
  const Index length = Index(binned.bins.size());
  const double angle = std::numbers::pi / double(length);
  sums_.reset(binned.missing + 1, padded + simd::kPad);
  recurrence_.reset(3, padded);
  fill_cosines(recurrence_[0], padded, angle, 2);
  // The recurrence loses digits as it runs, so each chunk starts it afresh.
  in_chunks(
      length,
      [&](Index begin, Index end) {
        fill_cosines(recurrence_[1], padded, angle * (double(begin) - 0.5), 1);
        fill_cosines(recurrence_[2], padded, angle * (double(begin) + 0.5), 1);
        simd::kernels().cosine_sums(&binned.bins[begin], end - begin, recurrence_[0],
                                    recurrence_[1], recurrence_[2], padded, sums_[0]);
      },
      2048);
  for (Index b = 1; b < binned.missing; ++b)
    simd::kernels().add_multiple(1, sums_[b - 1], sums_[b], padded);
}

void CosineTerms::add(const Binned& binned, std::span<const double> nodes, Matrix& terms) {
  const Index n = binned.size, count = terms.columns();
  sum_cosines(binned, count);
  const double* total = sums_[Index(nodes.size())];
  double slow = 0, variance = 0;
  for (std::size_t g = 0; g < nodes.size(); ++g) {
    const double u = nodes[g], mean = double(binned.cuts[g]) / double(n);
    if (mean == 1) continue;
    const double scale = std::sqrt(2 / double(n) * u * (1 - u) / (mean * (1 - mean)));
    double* sums = sums_[g];
    simd::kernels().add_multiple(-mean, total, sums, terms.stride());
    for (std::size_t p = 0; p < weights_.size(); ++p) {
      simd::kernels().add_multiple(weights_[p] * scale, sums, terms[p * nodes.size() + g],
                                   terms.stride());
    }
    slow += scale * scale * std::inner_product(sums, sums + 4, sums, 0.0);
    variance += double(n) * u * (1 - u);
  }
  if (variance > 0) slow_share_ = std::max(slow_share_, slow / variance);
}

// On one clock, only the times that all samples miss are dropped.
void CosineTerms::close_gaps() {
  const std::uint16_t missing = binned_[0].missing;
  const Index length = std::ssize(binned_[0].bins);
  const auto whole = [](const Binned& b) { return b.size == std::ssize(b.bins); };
  if (std::ranges::all_of(binned_, whole)) return;
  const auto present = [&](Index t) {
    return std::ranges::count_if(binned_, [&](const Binned& b) { return b.bins[t] != missing; });
  };
  Index in_all = 0, in_any = 0;
  if (std::ranges::all_of(binned_, [&](const Binned& b) { return std::ssize(b.bins) == length; })) {
    for (Index t = 0; t < length; ++t) {
      const Index samples = present(t);
      in_all += samples == std::ssize(binned_);
      in_any += samples > 0;
    }
  }
  if (in_all == 0 || 2 * in_all < in_any) {
    for (Binned& b : binned_) std::erase(b.bins, missing);
    return;
  }
  for (Index t = 0, kept = 0; t < length; ++t) {
    if (present(t) == 0) continue;
    for (Binned& b : binned_) b.bins[kept] = b.bins[t];
    ++kept;
  }
  for (Binned& b : binned_) b.bins.resize(in_any);
}

void CosineTerms::compute(std::span<const SortedPanel> samples, Index s,
                          std::span<const double> nodes, Index count, Matrix& terms) {
  binned_.resize(samples.size());
  double pooled = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    binned_[i].fill(samples[i][s], nodes);
    pooled += double(binned_[i].size);
  }
  close_gaps();

  weights_.assign(process_count(std::ssize(samples)), 1.0);
  terms.reset(std::ssize(weights_) * std::ssize(nodes), count);
  slow_share_ = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (std::size_t p = 0; p < weights_.size() && samples.size() > 1; ++p) {
      const double own = double(binned_[p].size), others = pooled - own;
      weights_[p] = p == i ? std::sqrt(others / pooled)
                           : -std::sqrt(own / pooled) * std::sqrt(double(binned_[i].size) / others);
    }
    add(binned_[i], nodes, terms);
  }
}

void CosineTerms::remove_step(Index before, std::span<const double> nodes, Matrix& terms) {
  const Binned& binned = binned_[0];
  const double n = double(binned.size), share = double(before) / n;
  recurrence_.reset(1, terms.columns());
  double* step = recurrence_[0];  // The terms of the indicator of the times before it.
  for (Index k = 0; k < terms.columns(); ++k) {
    const double angle = std::numbers::pi * double(k + 1);
    step[k] = std::sqrt(0.5 / n) * std::sin(angle * share) / std::sin(angle / (2 * n));
  }
  weights_.assign(nodes.size() + 1, 0.0);
  for (Index t = 0; t < before; ++t) ++weights_[binned.bins[t]];
  double below = 0, slow = 0, variance = 0;
  for (std::size_t g = 0; g < nodes.size(); ++g) {
    const double u = nodes[g], mean = double(binned.cuts[g]) / n;
    below += weights_[g];
    if (mean == 1) continue;
    const double height = (below / double(before) - mean) / (1 - share) *
                          std::sqrt(u * (1 - u) / (mean * (1 - mean)));
    simd::kernels().add_multiple(-height, step, terms[g], terms.stride());
    slow += std::inner_product(terms[g], terms[g] + 4, terms[g], 0.0);
    variance += n * (u * (1 - u) - share * (1 - share) * height * height);
  }
  slow_share_ = variance > 1e-9 * n ? slow / variance : 0;
}

}  // namespace depgof
