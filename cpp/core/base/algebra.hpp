// Products of small matrices.
#pragma once

#include <algorithm>
#include <numeric>

#include "core/base/views.hpp"
#include "simd/dispatch.hpp"

namespace depgof {

inline double dot(std::span<const double> a, const double* b) {
  return simd::routines().dot(a.data(), b, std::ssize(a));
}

// c = a b
inline void multiply(Rows<const double> a, const Matrix& b, Matrix& c) {
  c.reshape(a.rows, b.columns());
  simd::routines().multiply(a.data, a.stride, 1, b[0], b.stride(), a.rows, a.columns, c.stride(),
                            c[0], c.stride());
}

// c = a times each block of a.columns rows of b, one below the other.
inline void multiply_blocks(Rows<const double> a, const Matrix& b, Matrix& c) {
  const Index blocks = b.rows() / a.columns;
  c.reshape(blocks * a.rows, b.columns());
  for (Index i = 0; i < blocks; ++i) {
    simd::routines().multiply(a.data, a.stride, 1, b[i * a.columns], b.stride(), a.rows, a.columns,
                              c.stride(), c[i * a.rows], c.stride());
  }
}

// c += sign a' b, for a and b of few rows.
inline void add_products(double sign, Rows<const double> a, const Matrix& b, Matrix& c) {
  for (Index i = 0; i < c.rows(); ++i) {
    for (Index p = 0; p < a.rows; ++p)
      simd::routines().add_multiple(sign * a[p][i], b[p], c[i], c.stride());
  }
}

// c = a' a, as far as the right end of its diagonal blocks of kPad columns.
inline void lower_gram(const Matrix& a, Matrix& c) {
  const Index n = a.columns();
  c.reshape(n, n);
  for (Index i = 0; i < n; i += simd::kTileRows) {
    const Index end = std::min<Index>(i + simd::kTileRows, n);
    simd::routines().multiply(a[0] + i, 1, a.stride(), a[0], a.stride(), end - i, a.rows(),
                              round_up(end, simd::kPad), c[i], c.stride());
  }
}

// c = a' a
inline void gram(const Matrix& a, Matrix& c) {
  lower_gram(a, c);
  for (Index i = 0; i < c.rows(); ++i) {
    for (Index j = i + 1; j < c.stride(); ++j) c[i][j] = j < c.rows() ? c[j][i] : 0;
  }
}

inline void transpose(Rows<const double> a, Matrix& c) {
  c.reset(a.columns, a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index j = 0; j < a.columns; ++j) c[j][i] = a[i][j];
  }
}

}  // namespace depgof
