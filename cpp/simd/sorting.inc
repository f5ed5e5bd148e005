// The two vector passes of the bucket sort in core/sort.cpp.

// Keys in [0, 2 half + 1] that never decrease with x. Every step is monotone even after rounding.
void bucket_keys(const double* x, Index n, double centre, double inverse_scale, int half,
                 std::uint32_t* keys) {
  for (Index i = 0; i < n; ++i) {
    const float distance = float((x[i] - centre) * inverse_scale);
    const int nearness = int(float(half) / (__builtin_fabsf(distance) + 1.0f));
    keys[i] = distance < 0 ? nearness : 2 * half + 1 - nearness;
  }
}

// How far each value must move to be in order, if none is more than `reach` places from home.
// x is flanked by -inf and +inf, and both arrays may be touched up to a vector past their end.
void settle(const double* x, Index n, int reach, std::int32_t* moves) {
  typedef std::int32_t Narrow __attribute__((vector_size(kBytes / 2)));
  for (Index i = 0; i < n; i += kLanes<double>) {
    const F64 value = load(x + i);
    I64 move = {};
    for (int j = 1; j <= reach; ++j) {
      move = load(x + i + j) < value ? move + 1 : move;
      move = load(x + i - j) > value ? move - 1 : move;
    }
    const Narrow narrow = __builtin_convertvector(move, Narrow);
    __builtin_memcpy(moves + i, &narrow, sizeof narrow);
  }
}

constexpr SortingKernels kSorting = {
    .bucket_keys = bucket_keys,
    .settle = settle,
};
