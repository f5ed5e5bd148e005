// The source of the tests of a law: the cosine terms of an ECDF, from the ranks of its sample.
#pragma once

#include "core/sorting/sort.hpp"
#include "core/spectral/cosine_sums.hpp"
#include "core/spectral/process.hpp"

namespace depgof {

// Samples share one clock if more than the share `overlap` of its times hold several of them, and
// if each sample covers the share `cover` of it.
struct ClockRule {
  double overlap, cover;
};

// Z_k(u) = sqrt(2 / n) sum_t cos(pi k (t + 1/2) / n) (Y_t(u) - mean Y(u)), for k from 1, where
// Y_t(u) says that observation t is among the lowest n u. Only ranks enter, so the terms describe
// the dependence whether or not the tested law is right.
//
// A cut never splits equal values: it moves to the nearest change of value, and the terms are
// rescaled to the variance u (1 - u). Time counts the observations, and so skips gaps: that keeps
// the cosines orthogonal, and leaves the variance of the sum as it is.
//
// Several samples give the terms of the processes of pooled.hpp, one below the other. If they share
// one clock, those terms show the dependence between the samples too. Where one sample is crowded
// into a part of that clock, only every second, third or fourth term is kept.
class RankTerms : public TermSource {
 public:
  // Unless `steps` is empty, the step after steps[s] observations is taken out of a single sample.
  RankTerms(std::vector<SortedPanel> samples, Rows<const double> nodes,
            std::span<const std::int64_t> steps, ClockRule clock, bool all)
      : samples_(std::move(samples)), nodes_(nodes), steps_(steps), rule_(clock), all_(all) {}

  std::unique_ptr<TermSource> clone() const override { return std::make_unique<RankTerms>(*this); }
  Index series() const override { return nodes_.rows; }
  Index estimates() const override;

  // A short sample gives `all` its terms, or only the slower half. Further ones fill the rows'
  // padding. The slow share of several samples is the largest.
  void compute(Index s, Index most, Process& process, const Team& team) override;

 private:
  struct Binned : RankedTimes {
    std::vector<std::int32_t> closed_up;  // Holds the times, if they are not the sample's.

    bool fills_clock() const { return size() == length; }
    void cut(const Sample& sample, std::span<const double> nodes);
  };

  void count_present(std::span<const Binned> samples);
  void close_up(std::span<Binned> samples);
  void close_gaps();
  void measure(const Binned& binned, std::span<const double> nodes, double weight, Matrix& terms,
               const Team& team);
  double weight(Index p, Index i) const;
  Index spacing() const;
  void combine(Index s, Index count, Matrix& terms, const Team& team);
  void remove_step(Index before, std::span<const double> nodes, Matrix& terms);

  std::vector<SortedPanel> samples_;
  Rows<const double> nodes_;
  std::span<const std::int64_t> steps_;
  ClockRule rule_;
  bool all_;

  std::vector<Binned> binned_;
  std::vector<std::int32_t> clock_;
  std::vector<double> scales_, step_;
  Matrix own_;
  CosineSums sums_;
  double pooled_ = 0, slow_share_ = 0;
};

}  // namespace depgof
