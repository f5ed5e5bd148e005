// The low-frequency cosine terms of the indicator process.
#pragma once

#include "core/sort.hpp"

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
  // terms[g][k - 1] = Z_k(nodes[g]), for k up to `count`. Further terms fill the rows' padding.
  void compute(const Sample& sample, std::span<const double> nodes, Index count, Matrix& terms);

  // The same for the weighted difference of two samples. Samples that share most of their times
  // share one clock, which brings in the dependence between them.
  void compute(const Sample& x, const Sample& y, std::span<const double> nodes, Index count,
               Matrix& terms);

  // The share of the indicators' variance that lay in the four slowest terms; of two samples, the
  // larger. A trend or a random walk puts much of it there.
  double slow_share() const { return slow_share_; }

 private:
  struct Binned {
    std::vector<std::uint16_t> bins;  // By time: the number of cuts below the value.
    std::vector<Index> cuts;          // By node: the number of values below the cut.
    std::uint16_t missing;

    void fill(const Sample& sample, std::span<const double> nodes);
  };

  void add(const Binned& binned, Index n, std::span<const double> nodes, double weight,
           Matrix& terms);
  void sum_cosines(const Binned& binned, Index count);

  Binned first_, second_;
  Matrix sums_, recurrence_;
  double slow_share_ = 0;
};

}  // namespace depgof
