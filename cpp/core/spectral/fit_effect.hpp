// What fitting a law's parameters does to one series' process.
#pragma once

#include "core/base/algebra.hpp"

namespace depgof {

// Rows over the nodes, which lie end to end.
inline Rows<const double> unfold(std::span<const double> rows, std::span<const double> nodes) {
  return {rows.data(), std::ssize(rows) / std::ssize(nodes), std::ssize(nodes), std::ssize(nodes)};
}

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
