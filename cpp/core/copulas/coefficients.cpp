#include "core/copulas/coefficients.hpp"

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using simd::kScores;
using simd::ScoreProducts;

ScoreProducts total_of(std::span<const ScoreProducts> parts) {
  ScoreProducts whole{};
  for (const ScoreProducts& part : parts) {
    for (Index j = 0; j < kScores; ++j) {
      for (Index k = 0; k < kScores; ++k) whole.rows[j].of[k] += part.rows[j].of[k];
    }
    whole.count += part.count;
  }
  return whole;
}

double mean_of(const ScoreProducts& sums, Index j, Index k) {
  return sums.count > 0 ? sums.rows[j].of[k] / double(sums.count) : 0;
}

// The scores of both sides of one series.
class Sides {
 public:
  void assign(const LaggedSeries& series, Index s) {
    const Index reach = std::max(-series.bands[0][0], series.bands[series.bands.rows - 1][1]);
    within_ = series.within;
    early_.assign(series.early[s], series.kind, reach);
    if (!within_) late_.assign(series.late[s], series.kind, reach);
  }

  const Scores& early() const { return early_; }
  const Scores& late() const { return within_ ? early_ : late_; }

  ScoreProducts products(Index first, Index last) const {
    return early_.products(late().partners(first, last), 0, early_.length());
  }

  // Writes series s, given the sums over all the pairs of band b as sums_of(b).
  template <class Sums>
  void write(const LaggedSeries& series, Index s, const Coefficients& out, Sums&& sums_of) const {
    const Index count = score_count(series.kind);
    const ScoreProducts far = within_ ? beyond(series.bands[0][0]) : ScoreProducts{};
    double* to = out.means[s].data();
    for (Index b = 0; b < series.bands.rows; ++b, checkpoint()) {
      const ScoreProducts sums = sums_of(b);
      out.pairs[s][b] = sums.count;
      for (Index j = 0; j < count; ++j) {
        for (Index k = 0; k < count; ++k)
          *to++ = sums.count > 0 ? mean_of(sums, j, k) - mean_of(far, j, k) : 0;
      }
    }
    for (Index j = 0; j < count; ++j)
      out.variances[s][j] = std::min(early_.variance().of[j], late().variance().of[j]);
  }

 private:
  // Over the pairs that are at least `lag` apart. Those of all the pairs add up to zero.
  ScoreProducts beyond(Index lag) const {
    ScoreProducts sums = products(1 - lag, lag - 1);
    for (simd::ScoreValues& row : sums.rows) {
      for (double& sum : row.of) sum = -sum;
    }
    sums.count = early_.size() * early_.size() - sums.count;
    return sums;
  }

  Scores early_, late_;
  bool within_ = false;
};

class Errors {
 public:
  void compute(const LaggedSeries& series, Index s, const Coefficients& out,
               const StretchErrors& stretches) {
    sides_.assign(series, s);
    find_ties(series.early[s], early_ties_);
    if (!series.within) find_ties(series.late[s], late_ties_);
    const auto starts = stretches.starts[s];
    cut(stretches.by_clock, starts, stretches.counts[s]);
    sides_.write(series, s, out, [&](Index b) {
      const Index first = series.bands[b][0], last = series.bands[b][1];
      const ScoreProducts whole = sum_products(first, last, starts);
      sum_ranking(series.early[s], early_ties_, sides_.late().partners(first, last), by_early_);
      sum_ranking(series.late[s], series.within ? early_ties_ : late_ties_,
                  sides_.early().partners(-last, -first), by_late_);
      write(whole, &stretches.errors[s][b * kScores * kScores * std::ssize(starts)]);
      return whole;
    });
  }

 private:
  using Parts = std::vector<ScoreProducts>;  // By stretch.

  void cut(bool by_clock, std::span<std::int64_t> starts, std::span<std::int64_t> counts) {
    const Index length = sides_.early().length(), count = std::ssize(starts);
    const auto both = [&](Index t) {
      return sides_.early().present(t) && sides_.late().present(t);
    };
    Index total = 0;
    for (Index t = 0; t < length; ++t) total += by_clock || both(t);
    std::ranges::fill(starts, length), std::ranges::fill(counts, 0);
    stretch_of_.resize(length), products_.resize(count);
    starts[0] = 0;
    for (Index t = 0, passed = 0, i = 0; t < length; ++t) {
      if (by_clock || both(t)) {
        while (passed * count >= (i + 1) * total) starts[++i] = t;
        ++passed;
      }
      stretch_of_[t] = std::int32_t(i), counts[i] += both(t);
    }
  }

  // A product counts at the time midway between its values. If those are alike, the effect of
  // ranking them cancels most of it, and does so from both sides.
  ScoreProducts sum_products(Index first, Index last, std::span<const std::int64_t> starts) {
    const Index length = sides_.early().length(), shift = (first + last) / 4;
    const simd::Partners partners = sides_.late().partners(first, last);
    for (Index i = 0, begin = 0, count = std::ssize(starts); i < count; ++i) {
      const Index end =
          i + 1 < count ? std::clamp<Index>(starts[i + 1] - shift, 0, length) : length;
      products_[i] = sides_.early().products(partners, std::exchange(begin, end), end);
    }
    return total_of(products_);
  }

  void sum_ranking(const Sample& own, std::span<const simd::Tie> ties,
                   const simd::Partners& partners, Parts& parts) const {
    parts.assign(products_.size(), {});
    simd::routines().add_rank_effects(ties.data(), std::ssize(ties), own.times.data(), partners,
                                      stretch_of_.data(), parts.data());
  }

  // Each of the three parts is centred. One value moves a level by one over their number.
  void write(const ScoreProducts& whole, double* to) const {
    const ScoreProducts early = total_of(by_early_), late = total_of(by_late_);
    const double scale = 1 / double(std::max<Index>(whole.count, 1));
    const double early_step = 1 / double(early.count), late_step = 1 / double(late.count);
    const auto centred = [](const ScoreProducts& part, Index j, Index k, double mean) {
      return part.rows[j].of[k] - mean * double(part.count);
    };
    for (Index j = 0; j < kScores; ++j) {
      for (Index k = 0; k < kScores; ++k) {
        const double means[] = {mean_of(whole, j, k), mean_of(early, j, k), mean_of(late, k, j)};
        for (std::size_t i = 0; i < products_.size(); ++i) {
          *to++ = scale * (centred(products_[i], j, k, means[0]) +
                           early_step * centred(by_early_[i], j, k, means[1]) +
                           late_step * centred(by_late_[i], k, j, means[2]));
        }
      }
    }
  }

  Sides sides_;
  std::vector<simd::Tie> early_ties_, late_ties_;
  std::vector<std::int32_t> stretch_of_;  // By time.
  Parts products_, by_early_, by_late_;
};

}  // namespace

void coefficients(const LaggedSeries& series, const Coefficients& out, const Team& team) {
  for_each_series<Sides>(team, out.means.rows, [&](Index s, Sides& sides) {
    sides.assign(series, s);
    sides.write(series, s, out,
                [&](Index b) { return sides.products(series.bands[b][0], series.bands[b][1]); });
  });
}

void coefficients_with_errors(const LaggedSeries& series, const Coefficients& out,
                              const StretchErrors& stretches, const Team& team) {
  for_each_series<Errors>(team, out.means.rows, [&](Index s, Errors& errors) {
    errors.compute(series, s, out, stretches);
  });
}

}  // namespace depgof
