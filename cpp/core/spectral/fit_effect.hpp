// What fitting a law's parameters does to one series' process.
#pragma once

#include "core/base/algebra.hpp"

namespace depgof {

// The fit takes y to y - gradient' influence y. Each has one row a parameter, and may have none.
struct FitEffect {
  Rows<const double> influence, gradient;

  // To each column.
  void apply(Matrix& columns, Matrix& estimates) const {
    if (gradient.rows == 0) return;
    multiply(influence, columns, estimates);
    add_products(-1, gradient, estimates, columns);
  }

  FitEffect transposed() const { return {gradient, influence}; }
};

}  // namespace depgof
