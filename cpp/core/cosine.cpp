#include "core/cosine.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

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

void CosineTerms::add(const Binned& binned, Index n, std::span<const double> nodes, double weight,
                      Matrix& terms) {
  const Index count = terms.columns();
  sum_cosines(binned, count);
  const double* total = sums_[Index(nodes.size())];
  double slow = 0, variance = 0;
  for (std::size_t g = 0; g < nodes.size(); ++g) {
    const double u = nodes[g], mean = double(binned.cuts[g]) / double(n);
    if (mean == 1) continue;
    const double scale = std::sqrt(2 / double(n) * u * (1 - u) / (mean * (1 - mean)));
    double* sums = sums_[g];
    simd::kernels().add_multiple(-mean, total, sums, terms.stride());
    simd::kernels().add_multiple(weight * scale, sums, terms[g], terms.stride());
    slow += scale * scale * std::inner_product(sums, sums + 4, sums, 0.0);
    variance += double(n) * u * (1 - u);
  }
  if (variance > 0) slow_share_ = std::max(slow_share_, slow / variance);
}

void CosineTerms::compute(const Sample& sample, std::span<const double> nodes, Index count,
                          Matrix& terms) {
  first_.fill(sample, nodes);
  if (sample.size() < sample.length) std::erase(first_.bins, first_.missing);
  terms.reset(Index(nodes.size()), count);
  slow_share_ = 0;
  add(first_, sample.size(), nodes, 1, terms);
}

void CosineTerms::compute(const Sample& x, const Sample& y, std::span<const double> nodes,
                          Index count, Matrix& terms) {
  first_.fill(x, nodes);
  second_.fill(y, nodes);
  auto &a = first_.bins, &b = second_.bins;
  const std::uint16_t missing = first_.missing;

  Index both = 0;
  if (x.length == y.length) {
    for (Index t = 0; t < x.length; ++t) both += a[t] != missing && b[t] != missing;
  }
  const Index either = x.size() + y.size() - both;
  if (2 * both >= either) {
    for (Index t = 0, kept = 0; t < x.length; ++t) {
      a[kept] = a[t];
      b[kept] = b[t];
      kept += a[t] != missing || b[t] != missing;
    }
    a.resize(either);
    b.resize(either);
  } else {
    std::erase(a, missing);
    std::erase(b, missing);
  }

  const double pooled = double(x.size() + y.size());
  terms.reset(Index(nodes.size()), count);
  slow_share_ = 0;
  add(first_, x.size(), nodes, std::sqrt(double(y.size()) / pooled), terms);
  add(second_, y.size(), nodes, -std::sqrt(double(x.size()) / pooled), terms);
}

}  // namespace depgof
