// Small dense linear algebra for the per-series work, where threaded BLAS must stay out.

constexpr int kDoubles = kLanes<double>;

// sums[bins[t]][k] += c_k(t) for t in [0, n), where c_k(t + 1) = twice_cos[k] c_k(t) - c_k(t - 1)
// starts from c_k(-1) = before[k] and c_k(0) = start[k]. `terms` is a whole number of strips.
void cosine_sums(const std::uint16_t* bins, Index n, const double* twice_cos, const double* before,
                 const double* start, Index terms, double* sums) {
  constexpr int kVectors = 4;
  const Index stride = terms + kPad;  // A power of two would map all rows to a few cache sets.
  for (Index k = 0; k < terms; k += kVectors * kDoubles) {
    F64 factor[kVectors], previous[kVectors], current[kVectors];
    for (int v = 0; v < kVectors; ++v) {
      factor[v] = load(twice_cos + k + v * kDoubles);
      previous[v] = load(before + k + v * kDoubles);
      current[v] = load(start + k + v * kDoubles);
    }
    for (Index t = 0; t < n; ++t) {
      double* row = sums + bins[t] * stride + k;
      DEPGOF_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        store(row + v * kDoubles, load(row + v * kDoubles) + current[v]);
        const F64 next = factor[v] * current[v] - previous[v];
        previous[v] = current[v];
        current[v] = next;
      }
    }
  }
}

template <int Rows, int Vectors>
DEPGOF_INLINE void multiply_tile(const double* a, Index a_row, Index a_column, const double* b,
                                 Index b_row, Index depth, double* c, Index c_row) {
  F64 total[Rows][Vectors] = {};
  for (Index k = 0; k < depth; ++k) {
    DEPGOF_UNROLL
    for (int i = 0; i < Rows; ++i) {
      DEPGOF_UNROLL
      for (int v = 0; v < Vectors; ++v) {
        total[i][v] += a[i * a_row + k * a_column] * load(b + k * b_row + v * kDoubles);
      }
    }
  }
  DEPGOF_UNROLL
  for (int i = 0; i < Rows; ++i) {
    DEPGOF_UNROLL
    for (int v = 0; v < Vectors; ++v) store(c + i * c_row + v * kDoubles, total[i][v]);
  }
}

template <int Vectors>
DEPGOF_INLINE void multiply_strip(const double* a, Index a_row, Index a_column, const double* b,
                                  Index b_row, Index rows, Index depth, double* c, Index c_row) {
  Index i = 0;
  for (; i + 4 <= rows; i += 4) {
    multiply_tile<4, Vectors>(a + i * a_row, a_row, a_column, b, b_row, depth, c + i * c_row,
                              c_row);
  }
  for (; i < rows; ++i) {
    multiply_tile<1, Vectors>(a + i * a_row, a_row, a_column, b, b_row, depth, c + i * c_row,
                              c_row);
  }
}

// c = a b, where a has any strides, and `columns` is a multiple of kPad.
void multiply(const double* a, Index a_row, Index a_column, const double* b, Index b_row,
              Index rows, Index depth, Index columns, double* c, Index c_row) {
  constexpr int kWide = kBytes == 64 ? 4 : 3;
  Index j = 0;
  for (; j + kWide * kDoubles <= columns; j += kWide * kDoubles) {
    multiply_strip<kWide>(a, a_row, a_column, b + j, b_row, rows, depth, c + j, c_row);
  }
  for (; j < columns; j += kDoubles) {
    multiply_strip<1>(a, a_row, a_column, b + j, b_row, rows, depth, c + j, c_row);
  }
}

// Householder reduction of a symmetric matrix that leaves the first basis vector alone.
// off[k] couples k - 1 with k. The padding of `a` is zero, and `scratch` has two rows.
void tridiagonalize(double* a, Index n, Index stride, double* scratch, double* diagonal,
                    double* off) {
  double* v = scratch;
  double* w = scratch + stride;
  off[0] = 0;
  for (Index k = 0; k + 1 < n; ++k) {
    const Index from = (k + 1) / kDoubles * kDoubles;
    const auto dot = [&](const double* x, const double* y) {
      F64 total = {};
      for (Index j = from; j < stride; j += kDoubles) total += load(x + j) * load(y + j);
      return sum(total);
    };
    diagonal[k] = a[k * stride + k];
    for (Index j = from; j < stride; j += kDoubles) store(v + j, load(a + k * stride + j));
    for (Index j = from; j <= k; ++j) v[j] = 0;
    const double square = dot(v, v);
    off[k + 1] = __builtin_sqrt(square);
    if (!(square > 1e-200)) continue;
    const double scale = 1 / (square + off[k + 1] * __builtin_fabs(v[k + 1]));
    v[k + 1] += __builtin_copysign(off[k + 1], v[k + 1]);

    for (Index j = from; j < stride; j += kDoubles) {
      F64 total[4] = {};
      Index i = k + 1;
      for (; i + 4 <= n; i += 4) {
        DEPGOF_UNROLL
        for (int r = 0; r < 4; ++r) total[r] += v[i + r] * load(a + (i + r) * stride + j);
      }
      for (; i < n; ++i) total[0] += v[i] * load(a + i * stride + j);
      store(w + j, ((total[0] + total[1]) + (total[2] + total[3])) * scale);
    }
    const double overlap = dot(v, w) * scale / 2;
    for (Index j = from; j < stride; j += kDoubles) {
      store(w + j, load(w + j) - overlap * load(v + j));
    }
    for (Index j = from; j < stride; j += kDoubles) {
      const F64 vj = load(v + j), wj = load(w + j);
      for (Index i = k + 1; i < n; ++i) {
        double* entry = a + i * stride + j;
        store(entry, load(entry) - v[i] * wj - w[i] * vj);
      }
    }
  }
  diagonal[n - 1] = a[(n - 1) * stride + n - 1];
}

// det(z - T) for a tridiagonal T at 2 kPad points z = re + i im below the real axis, returned as
// (re + i im) 2^exponent. Each pivot turns the product clockwise by less than half a turn, so the
// number of times that it crosses the real axis fixes the branch of its logarithm.
void characteristic(const double* diagonal, const double* off, Index n, double* re, double* im,
                    double* exponent, double* crossings) {
  struct Point {
    F64 z_re, z_im, inverse_re, inverse_im, re, im;
    I64 exponent, crossings;
  };
  constexpr int kPoints = 2;  // Two chains hide the latency of the division.
  for (int first = 0; first < 2 * kPad; first += kPoints * kDoubles) {
    Point points[kPoints] = {};
    for (int v = 0; v < kPoints; ++v) {
      points[v].z_re = load(re + first + v * kDoubles);
      points[v].z_im = load(im + first + v * kDoubles);
      points[v].re += 1.0;
    }
    for (Index j = 0; j < n; ++j) {
      const double coupling = off[j] * off[j];
      const bool coupled_to_next = j + 1 < n && off[j + 1] != 0;
      DEPGOF_UNROLL
      for (Point& p : points) {
        const F64 pivot_re = p.z_re - diagonal[j] - coupling * p.inverse_re;
        const F64 pivot_im = p.z_im - coupling * p.inverse_im;
        if (coupled_to_next) {
          const F64 inverse_norm = 1.0 / (pivot_re * pivot_re + pivot_im * pivot_im);
          p.inverse_re = pivot_re * inverse_norm;
          p.inverse_im = -pivot_im * inverse_norm;
        }
        const F64 next_re = p.re * pivot_re - p.im * pivot_im;
        const F64 next_im = p.re * pivot_im + p.im * pivot_re;
        p.crossings += I64((U64(next_im) ^ U64(j ? p.im : -p.re)) >> 63);
        const U64 biased = U64(absolute(next_re) + absolute(next_im)) >> 52;
        const F64 rescale = F64((2046 - biased) << 52);
        p.exponent += I64(biased) - 1023;
        p.re = next_re * rescale;
        p.im = next_im * rescale;
      }
    }
    for (int v = 0; v < kPoints; ++v) {
      const int at = first + v * kDoubles;
      store(re + at, points[v].re);
      store(im + at, points[v].im);
      store(exponent + at, __builtin_convertvector(points[v].exponent, F64));
      store(crossings + at, __builtin_convertvector(points[v].crossings, F64));
    }
  }
}
