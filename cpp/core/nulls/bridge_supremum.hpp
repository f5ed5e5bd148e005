// The maximum of a Brownian bridge over a grid, without draws.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

// The bridge is Markov. So the density of the paths that have not yet passed the level goes from
// node to node by a convolution, on a lattice. The tail is the sum over the nodes of the chance of
// a first passage there, and keeps about four digits however small it is.
class BridgeSupremum {
 public:
  // Over the nodes of positive weight.
  void prepare(std::span<const double> nodes, std::span<const double> weights, bool two_sided);

  double tail(double level);
  double point_95();  // To three digits.

 private:
  void lay_lattice(double level);
  double first_passage(double from, double to, double level, Index reach);
  void diffuse(double variance, Index reach);

  std::vector<double> times_, steps_;
  bool two_sided_ = true;
  double likeliest_ = 0;  // The time of the largest variance.
  double finest_ = 0;     // The spacing that the steps ask for.
  double spacing_ = 0;
  std::vector<double> points_, rule_;  // The lattice, and the weights of its quadrature.
  std::vector<double> masses_, padded_, transition_, chances_;
};

}  // namespace depgof
