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

Index count_up_to(const double* x, Index n, double bound) {
  Index count = 0;
  for (Index i = 0; i < n; ++i) count += x[i] <= bound;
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

// The fewer the rows, the wider the tiles, so that enough sums are under way at once.
template <int Rows>
DEPGOF_INLINE void multiply_rows(const double* a, Index a_row, Index a_column, const double* b,
                                 Index b_row, Index depth, Index columns, double* c, Index c_row) {
  constexpr int kWide = Rows == 1 ? 8 : kBytes == 64 ? 4 : 12 / Rows;
  Index j = 0;
  const auto tiles = [&]<int Vectors>() {
    for (; j + Vectors * kDoubles <= columns; j += Vectors * kDoubles)
      multiply_tile<Rows, Vectors>(a, a_row, a_column, b + j, b_row, depth, c + j, c_row);
  };
  tiles.template operator()<kWide>();
  if constexpr (kWide > 2) tiles.template operator()<2>();
  tiles.template operator()<1>();
}

// c = a b, where a has any strides, and `columns` is a multiple of kPad.
void multiply(const double* a, Index a_row, Index a_column, const double* b, Index b_row,
              Index rows, Index depth, Index columns, double* c, Index c_row) {
  Index i = 0;
  const auto groups = [&]<int Rows>() {
    for (; i + Rows <= rows; i += Rows) {
      multiply_rows<Rows>(a + i * a_row, a_row, a_column, b, b_row, depth, columns, c + i * c_row,
                          c_row);
    }
  };
  if (rows != 8) groups.template operator()<kTileRows>();
  groups.template operator()<4>();
  groups.template operator()<2>();
  groups.template operator()<1>();
}

// One step's update of the matrix, a -= v w' + w v'.
struct Reflection {
  double *v, *w;
};

// Applies the last reflection to a strip of columns from j on, down to the end of its diagonal
// block, and multiplies it by the next one's v. What lies above that block stands for its mirror
// image too, whose products gather in `across`, a vector a row.
template <int Vectors>
DEPGOF_INLINE void reflect_strip(double* a, Index stride, Index first, Index n, Index j,
                                 Reflection last, Reflection next, double* across) {
  F64 last_v[Vectors], last_w[Vectors], v[Vectors], total[Vectors] = {};
  for (int c = 0; c < Vectors; ++c) {
    last_v[c] = load(last.v + j + c * kDoubles);
    last_w[c] = load(last.w + j + c * kDoubles);
    v[c] = load(next.v + j + c * kDoubles);
  }
  const auto row = [&](Index i, F64 mirrored) {
    const double last_vi = last.v[i], last_wi = last.w[i], vi = next.v[i];
    DEPGOF_UNROLL
    for (int c = 0; c < Vectors; ++c) {
      double* at = a + i * stride + j + c * kDoubles;
      const F64 entry = load(at) - last_vi * last_w[c] - last_wi * last_v[c];
      store(at, entry);
      total[c] += vi * entry;
      mirrored += v[c] * entry;
    }
    return mirrored;
  };
  Index i = first;
  for (; i < j; ++i) store(across + i * kDoubles, row(i, load(across + i * kDoubles)));
  for (; i < smaller(n, j + Vectors * kDoubles); ++i) row(i, F64{});
  for (int c = 0; c < Vectors; ++c) store(next.w + j + c * kDoubles, total[c]);
}

// Householder reduction of a symmetric matrix that leaves the first basis vector alone.
// off[k] couples k - 1 with k. The padding of `a` is zero, and `scratch` has 4 + kPad zeroed rows.
// Each step's update is put off until the next step's product reads the matrix.
void tridiagonalize(double* a, Index n, Index stride, double* scratch, double* diagonal,
                    double* off) {
  constexpr Index kWidth = 2 * kDoubles;
  const Reflection both[] = {{scratch, scratch + stride},
                             {scratch + 2 * stride, scratch + 3 * stride}};
  double* across = scratch + 4 * stride;
  off[0] = 0;
  for (Index k = 0; k < n; ++k) {
    const Reflection next = both[k % 2], last = both[1 - k % 2];
    const auto [v, w] = next;
    const Index from = k / kWidth * kWidth;
    for (Index j = from; j < stride; j += kDoubles) {
      store(v + j,
            load(a + k * stride + j) - last.v[k] * load(last.w + j) - last.w[k] * load(last.v + j));
    }
    diagonal[k] = v[k];
    if (k + 1 == n) break;
    for (Index j = from; j <= k; ++j) v[j] = 0;
    const double square = dot(v + from, v + from, stride - from);
    off[k + 1] = __builtin_sqrt(square);
    const double scale = square > 1e-200 ? 1 / (square + off[k + 1] * __builtin_fabs(v[k + 1])) : 0;
    v[k + 1] += __builtin_copysign(off[k + 1], v[k + 1]);

    Index j = from;
    for (; j + kDoubles < n; j += kWidth)
      reflect_strip<2>(a, stride, k + 1, n, j, last, next, across);
    if (j < n) reflect_strip<1>(a, stride, k + 1, n, j, last, next, across);
    for (Index i = k + 1; i < n; ++i) {
      w[i] = (w[i] + sum(load(across + i * kDoubles))) * scale;
      store(across + i * kDoubles, F64{});
    }
    for (Index i = from; i <= k; ++i) w[i] = 0;
    add_multiple(-dot(v + from, w + from, stride - from) * scale / 2, v + from, w + from,
                 stride - from);
  }
}

constexpr AlgebraRoutines kAlgebra = {
    .dot = dot,
    .largest = largest,
    .count_up_to = count_up_to,
    .add_multiple = add_multiple,
    .multiply = multiply,
    .tridiagonalize = tridiagonalize,
};
