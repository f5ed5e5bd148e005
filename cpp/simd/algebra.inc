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

// Applies the last reflection to some rows from i on, up to the end of their diagonal block, and
// multiplies them by the next one's v, into `products`. What lies left of that block stands for its
// mirror image too, whose products are added to the next one's w.
template <int Rows>
DEPGOF_INLINE void reflect_rows(double* a, Index stride, Index i, Reflection last, Reflection next,
                                double* products) {
  double last_vi[Rows], last_wi[Rows], vi[Rows];
  F64 total[Rows] = {};
  DEPGOF_UNROLL
  for (int r = 0; r < Rows; ++r)
    last_vi[r] = last.v[i + r], last_wi[r] = last.w[i + r], vi[r] = next.v[i + r];
  const auto columns = [&](Index j, F64 mirrored) {
    const F64 last_v = load(last.v + j), last_w = load(last.w + j), v = load(next.v + j);
    DEPGOF_UNROLL
    for (int r = 0; r < Rows; ++r) {
      double* at = a + (i + r) * stride + j;
      const F64 entry = load(at) - last_vi[r] * last_w - last_wi[r] * last_v;
      store(at, entry);
      total[r] += v * entry;
      mirrored += vi[r] * entry;
    }
    return mirrored;
  };
  Index j = 0;
  for (; j + kDoubles <= i; j += kDoubles) store(next.w + j, columns(j, load(next.w + j)));
  columns(j, F64{});
  DEPGOF_UNROLL
  for (int r = 0; r < Rows; ++r) products[i + r] = sum(total[r]);
}

// The first n lanes, and zeros in the others.
DEPGOF_INLINE F64 first_lanes(F64 v, Index n) {
  I64 lanes;
  for (int lane = 0; lane < kDoubles; ++lane) lanes[lane] = lane;
  return lanes < std::int64_t(n) ? v : F64{};
}

// Householder reduction of a symmetric matrix, from its last row up, which leaves the last basis
// vector alone. The rows come out in that order, and off[k] couples k - 1 with k. It reads nothing
// right of the diagonal blocks of kPad columns. `scratch` has five zeroed rows.
// Each step's update is put off until the next step's product reads the matrix.
void tridiagonalize(double* a, Index n, Index stride, double* scratch, double* diagonal,
                    double* off) {
  const Reflection both[] = {{scratch, scratch + stride},
                             {scratch + 2 * stride, scratch + 3 * stride}};
  double* products = scratch + 4 * stride;
  *off++ = 0;
  for (Index k = n - 1;; --k) {
    const Reflection next = both[k % 2], last = both[1 - k % 2];
    const auto [v, w] = next;
    const double *row = a + k * stride, last_vk = last.v[k], last_wk = last.w[k];
    *diagonal++ = row[k] - 2 * last_vk * last_wk;
    if (k == 0) return;
    F64 squares = {};
    for (Index j = 0; j < k; j += kDoubles) {
      const F64 entry = first_lanes(
          load(row + j) - last_vk * load(last.w + j) - last_wk * load(last.v + j), k - j);
      store(v + j, entry), store(w + j, F64{});
      squares += entry * entry;
    }
    const double square = sum(squares), length = *off++ = __builtin_sqrt(square);
    const double scale = square > 1e-200 ? 1 / (square + length * __builtin_fabs(v[k - 1])) : 0;
    v[k - 1] += __builtin_copysign(length, v[k - 1]);

    Index i = 0;
    const auto groups = [&]<int Rows>() {
      for (; i + Rows <= k; i += Rows) reflect_rows<Rows>(a, stride, i, last, next, products);
    };
    if constexpr (kBytes == 64) groups.template operator()<4>();
    groups.template operator()<2>();
    groups.template operator()<1>();

    F64 along = {};
    for (Index j = 0; j < k; j += kDoubles) {
      store(w + j, first_lanes(scale * (load(w + j) + load(products + j)), k - j));
      along += load(v + j) * load(w + j);
    }
    add_multiple(-sum(along) * scale / 2, v, w, k);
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
