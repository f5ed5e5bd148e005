// The low-frequency cosine terms of the indicator process.
#pragma once

#include "core/sorting/sort.hpp"
#include "core/spectral/cosine_sums.hpp"

namespace depgof {

// Z_k(u) = sqrt(2 / n) sum_t cos(pi k (t + 1/2) / n) (Y_t(u) - mean Y(u)), for k from 1, where
// Y_t(u) says that observation t is among the lowest n u. Only ranks enter, so the terms describe
// the dependence whether or not the tested law is right.
//
// A cut never splits equal values: it moves to the nearest change of value, and the terms are
// rescaled to the variance u (1 - u). Time counts the observations, and so skips gaps: that keeps
// the cosines orthogonal, and leaves the variance of the sum as it is.
class CosineTerms {
 public:
  // terms[g][k - 1] = Z_k(nodes[g]) of series s, for k up to `count`. Further terms fill the rows'
  // padding. Several samples give the terms of the processes of pooled.hpp, one below the other.
  // Samples that share most of their times share one clock, which brings in the dependence between
  // them. The team shares out the work on a long series.
  void compute(std::span<const SortedPanel> samples, Index s, std::span<const double> nodes,
               Index count, Matrix& terms, const Team& team = kAlone);

  // Takes the step after `before` observations out of the terms of a single sample.
  void remove_step(Index before, std::span<const double> nodes, Matrix& terms);

  // The share of the indicators' variance that lay in the four slowest terms; of several samples,
  // the largest. A trend or a random walk puts much of it there.
  double slow_share() const { return slow_share_; }

 private:
  struct Binned : RankedTimes {
    std::vector<std::int32_t> closed_up;  // Holds the times, if they are not the sample's.

    void cut(const Sample& sample, std::span<const double> nodes);
  };

  void count_present(std::span<const Binned> samples);
  void close_up(std::span<Binned> samples);
  void close_gaps();
  void measure(const Binned& binned, std::span<const double> nodes, double weight, Matrix& terms,
               const Team& team);

  std::vector<Binned> binned_;
  std::vector<std::int32_t> clock_;
  std::vector<double> scales_, step_;
  Matrix own_;
  CosineSums sums_;
  double slow_share_ = 0;
};

}  // namespace depgof
