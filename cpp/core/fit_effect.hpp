// What fitting a law's parameters does to one series' process.
#pragma once

#include "core/algebra.hpp"

namespace depgof {

// The fit takes y to y - gradient' influence y. Each has one row a parameter, and may have none.
struct FitEffect {
  Rows<const double> influence, gradient;

  // To each column.
  void apply(Matrix& columns, Matrix& estimates) const {
    if (gradient.rows == 0) return;
    multiply(influence, columns, estimates);
    for (Index g = 0; g < columns.rows(); ++g) {
      for (Index p = 0; p < gradient.rows; ++p) {
        simd::kernels().add_multiple(-gradient[p][g], estimates[p], columns[g], columns.stride());
      }
    }
  }

  FitEffect transposed() const { return {gradient, influence}; }
};

}  // namespace depgof
