// Products of small matrices.
#pragma once

#include "core/views.hpp"
#include "simd/dispatch.hpp"

namespace depgof {

// c = a b
inline void multiply(Rows<const double> a, const Matrix& b, Matrix& c) {
  c.reset(a.rows, b.columns());
  simd::kernels().multiply(a.data, a.stride, 1, b[0], b.stride(), a.rows, a.columns, c.stride(),
                           c[0], c.stride());
}

// c = a' a
inline void gram(const Matrix& a, Matrix& c) {
  c.reset(a.columns(), a.columns());
  simd::kernels().multiply(a[0], 1, a.stride(), a[0], a.stride(), a.columns(), a.rows(), c.stride(),
                           c[0], c.stride());
}

inline void transpose(Rows<const double> a, Matrix& c) {
  c.reset(a.columns, a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index j = 0; j < a.columns; ++j) c[j][i] = a[i][j];
  }
}

}  // namespace depgof
