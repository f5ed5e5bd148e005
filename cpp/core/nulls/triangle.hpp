// A lower-triangular factor of a covariance, which takes half the work of a full one in a draw.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

class Triangle {
 public:
  // The matrix of the same shape whose rows have the same products with each other: Cholesky's
  // factor, in which a row that the earlier ones span starts no column. It views this object.
  Rows<const double> of(Rows<const double> factor);

 private:
  Matrix products_, upper_, lower_;
};

}  // namespace depgof
