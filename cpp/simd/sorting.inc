// The vector passes of core/sorting/bucket_sort.cpp.

bool any_nan(const double* x, Index n) {
  std::int64_t found = 0;
  for (Index i = 0; i < n; ++i) found |= x[i] != x[i];
  return found;
}

// Each word holds i in its low bits, at least 8, under a key that never decreases with x[i]. Every
// step is monotone even after rounding.
void keyed_words(const double* x, int n, double centre, double inverse_scale, int index_bits,
                 std::uint32_t* words) {
  const int half = (1 << (31 - index_bits)) - 1;
  for (int i = 0; i < n; ++i) {
    const float distance = float((x[i] - centre) * inverse_scale);
    const int nearness = int(float(half) / (__builtin_fabsf(distance) + 1.0f));
    words[i] = std::uint32_t(distance < 0 ? nearness : 2 * half + 1 - nearness) << index_bits | i;
  }
}

// Passes of the odd-even transposition sort, which orders any stretch of as many words. The words
// are followed by kWordPad of the largest value.
void exchange_neighbours(std::uint32_t* words, Index n, int passes) {
  U32 second = {};
  for (int lane = 0; lane < kLanes<std::uint32_t>; ++lane) second[lane] = lane % 2 ? ~0u : 0u;
  for (int pass = 0; pass < passes; ++pass) {
    for (Index i = pass % 2; i < n; i += kLanes<std::uint32_t>) {
      const U32 own = load(words + i), other = U32(U64(own) << 32 | U64(own) >> 32);
      const U32 high = larger(own, other);
      store(words + i, high ^ ((own ^ other) & ~second));
    }
  }
}

constexpr SortingRoutines kSorting = {
    .any_nan = any_nan,
    .keyed_words = keyed_words,
    .exchange_neighbours = exchange_neighbours,
};
