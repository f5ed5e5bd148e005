// Small dense linear algebra for the per-series work, where threaded BLAS must stay out.

double dot(const double* x, const double* y, Index n) {
  F64 even = {}, odd = {};
  Index i = 0;
  for (; i + 2 * kDoubles <= n; i += 2 * kDoubles) {
    even += load(x + i) * load(y + i);
    odd += load(x + i + kDoubles) * load(y + i + kDoubles);
  }
  if (i + kDoubles <= n) even += load(x + i) * load(y + i), i += kDoubles;
  double total = sum(even + odd);
  for (; i < n; ++i) total += x[i] * y[i];
  return total;
}

// Over whole vectors.
double largest(const double* x, Index n) {
  F64 top = load(x);
  for (Index i = kDoubles; i < n; i += kDoubles) top = larger(top, load(x + i));
  for (int lane = 1; lane < kDoubles; ++lane) top[0] = top[lane] > top[0] ? top[lane] : top[0];
  return top[0];
}

Index count_outside(const double* x, Index n, double low, double high) {
  Index count = 0;
  for (Index i = 0; i < n; ++i) count += (x[i] <= low) | (x[i] >= high);
  return count;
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
  const auto tiles = [&]<int Rows>() {
    for (; i + Rows <= rows; i += Rows) {
      multiply_tile<Rows, Vectors>(a + i * a_row, a_row, a_column, b, b_row, depth, c + i * c_row,
                                   c_row);
    }
  };
  if (kBytes == 64 && rows != 8) tiles.template operator()<6>();
  tiles.template operator()<4>();
  tiles.template operator()<1>();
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
    for (Index j = from; j < stride; j += kDoubles) {
      store(v + j,
            load(a + k * stride + j) - last_v[k] * load(last_w + j) - last_w[k] * load(last_v + j));
    }
    diagonal[k] = v[k];
    if (k + 1 == n) break;
    for (Index j = from; j <= k; ++j) v[j] = 0;
    const double square = dot(v + from, v + from, stride - from);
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
    add_multiple(-dot(v + from, w + from, stride - from) * scale / 2, v + from, w + from,
                 stride - from);
  }
}

constexpr AlgebraKernels kAlgebra = {
    .dot = dot,
    .largest = largest,
    .count_outside = count_outside,
    .add_multiple = add_multiple,
    .multiply = multiply,
    .tridiagonalize = tridiagonalize,
};
