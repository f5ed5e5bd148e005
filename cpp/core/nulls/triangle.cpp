#include "core/nulls/triangle.hpp"

#include <cmath>

#include "core/base/algebra.hpp"

namespace depgof {
namespace {

constexpr double kSpanned = 1e-9;  // The share of a row's square that may be left to rounding.

}  // namespace

Rows<const double> Triangle::of(Rows<const double> factor) {
  transpose(factor, upper_);
  gram(upper_, products_);
  upper_.reset(factor.columns, factor.rows);
  const Index stride = upper_.stride();
  for (Index g = 0, rank = 0; g < factor.rows && rank < factor.columns; ++g) {
    const Index from = g / simd::kPad * simd::kPad;
    double* row = upper_[rank];  // It first receives what the earlier rows explain.
    simd::routines().multiply(upper_[0] + g, 0, stride, upper_[0] + from, stride, 1, rank,
                              stride - from, row + from, 0);
    const double rest = products_[g][g] - row[g];
    const double scale = rest > kSpanned * products_[g][g] ? 1 / std::sqrt(rest) : 0;
    std::fill(row + from, row + g, 0.0);
    for (Index h = g; h < factor.rows; ++h) row[h] = scale * (products_[g][h] - row[h]);
    rank += scale > 0;
  }
  transpose(upper_.view(), lower_);
  return lower_.view();
}

}  // namespace depgof
