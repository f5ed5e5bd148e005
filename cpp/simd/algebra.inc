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

// y += factor x, over whole vectors.
void add_multiple(double factor, const double* x, double* y, Index n) {
  for (Index i = 0; i < n; i += kDoubles) store(y + i, load(y + i) + factor * load(x + i));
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
// off[k] couples k - 1 with k. The padding of `a` is zero, and `scratch` has four zeroed rows.
// Each step's update a -= v w' + w v' is put off until the next step's product reads the matrix.
void tridiagonalize(double* a, Index n, Index stride, double* scratch, double* diagonal,
                    double* off) {
  off[0] = 0;
  for (Index k = 0; k < n; ++k) {
    double *v = scratch + k % 2 * 2 * stride, *w = v + stride;
    const double *last_v = scratch + (k + 1) % 2 * 2 * stride, *last_w = last_v + stride;
    const Index from = k / kDoubles * kDoubles;
    const auto dot = [&](const double* x, const double* y) {
      F64 total = {};
      for (Index j = from; j < stride; j += kDoubles) total += load(x + j) * load(y + j);
      return sum(total);
    };
    for (Index j = from; j < stride; j += kDoubles) {
      store(v + j,
            load(a + k * stride + j) - last_v[k] * load(last_w + j) - last_w[k] * load(last_v + j));
    }
    diagonal[k] = v[k];
    if (k + 1 == n) break;
    for (Index j = from; j <= k; ++j) v[j] = 0;
    const double square = dot(v, v);
    off[k + 1] = __builtin_sqrt(square);
    const double scale = square > 1e-200 ? 1 / (square + off[k + 1] * __builtin_fabs(v[k + 1])) : 0;
    v[k + 1] += __builtin_copysign(off[k + 1], v[k + 1]);

    const auto update_and_multiply = [&]<int Vectors>(Index j) {
      F64 vj[Vectors], wj[Vectors], total[Vectors] = {};
      for (int c = 0; c < Vectors; ++c) {
        vj[c] = load(last_v + j + c * kDoubles);
        wj[c] = load(last_w + j + c * kDoubles);
      }
      for (Index i = k + 1; i < n; ++i) {
        const double last_vi = last_v[i], last_wi = last_w[i], vi = v[i];
        double* row = a + i * stride + j;
        DEPGOF_UNROLL
        for (int c = 0; c < Vectors; ++c) {
          const F64 entry = load(row + c * kDoubles) - last_vi * wj[c] - last_wi * vj[c];
          store(row + c * kDoubles, entry);
          total[c] += vi * entry;
        }
      }
      for (int c = 0; c < Vectors; ++c) store(w + j + c * kDoubles, total[c] * scale);
    };
    Index j = from;
    for (; j + 4 * kDoubles <= stride; j += 4 * kDoubles) update_and_multiply.operator()<4>(j);
    for (; j + 2 * kDoubles <= stride; j += 2 * kDoubles) update_and_multiply.operator()<2>(j);
    if (j < stride) update_and_multiply.operator()<1>(j);
    add_multiple(-dot(v, w) * scale / 2, v + from, w + from, stride - from);
  }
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

constexpr AlgebraKernels kAlgebra = {
    .cosine_sums = cosine_sums,
    .add_multiple = add_multiple,
    .multiply = multiply,
    .tridiagonalize = tridiagonalize,
    .characteristic = characteristic,
};
