// Integer routines behind the lagged copulas and the lag-summed kernel.

// The cells of a block of pairs. The products stay in 16-bit lanes. Short cells are for a slope
// under 1.
template <class Cell>
DEPGOF_INLINE void block_of_cells(const PairedRanks& pairs, std::uint16_t* __restrict early,
                                  std::uint16_t* __restrict late, std::uint16_t stride,
                                  Cell* __restrict cells) {
  using Short = std::uint16_t;
  const Short low = pairs.slope[0], middle = pairs.slope[1];
  const Short high = sizeof(Cell) > sizeof(Short) ? pairs.slope[2] : 0;
  const auto upper = [](Short x, Short y) { return Short(std::uint32_t(x) * y >> 16); };
  const auto bin = [&](Short& rank, Short hole) {
    const Short r = rank -= rank > hole;
    const Short carry = upper(r, low), fraction = Short(std::uint32_t(r) * middle + carry);
    return Short(r * high + upper(r, middle) + (fraction < carry));
  };
  _Pragma("GCC unroll 1") for (int i = 0; i < kPairBlock; ++i) {
    cells[i] = Cell(bin(early[i], pairs.early_hole)) * stride + bin(late[i], pairs.late_hole);
  }
}

// Early bin * stride + late bin, for each pair.
void pair_cells(PairedRanks pairs, Index n, std::uint16_t stride, std::uint32_t* cells) {
  for (Index i = 0; i < n; i += kPairBlock)
    block_of_cells(pairs, pairs.early + i, pairs.late + i, stride, cells + i);
}

// Counts the cells too, for grid <= min(256, n). The increments wait on memory, and meanwhile the
// vector unit works two blocks ahead.
void count_pairs(PairedRanks pairs, Index n, std::uint16_t grid, std::uint16_t* counts) {
  alignas(64) std::uint16_t ring[4][kPairBlock];
  const auto cells = [&](Index i) { return ring[std::size_t(i) / kPairBlock % 4]; };
  Index i = -2 * kPairBlock;
  for (; i + kPairBlock <= n; i += kPairBlock) {
    const Index ahead = i + 2 * kPairBlock;
    if (ahead < n)
      block_of_cells(pairs, pairs.early + ahead, pairs.late + ahead, grid, cells(ahead));
    if (const Index soon = ahead + 4 * kPairBlock; soon < n) {
      __builtin_prefetch(pairs.early + soon);
      __builtin_prefetch(pairs.late + soon);
    }
    if (i < 0) continue;
    DEPGOF_UNROLL
    for (int j = 0; j < kPairBlock; j += 2) {
      std::uint32_t two;
      __builtin_memcpy(&two, cells(i) + j, sizeof two);
      ++counts[two & 0xffff];
      ++counts[two >> 16];
    }
  }
  for (Index j = 0; i + j < n; ++j) ++counts[cells(i)[j]];
}

// Weighs each count by a product of two factors, in fixed point. `unit` is a power of two, so a
// fused multiply-add rounds as the others do.
void add_weighted(const std::uint32_t* counts, const double* factors, double factor, double unit,
                  Index n, std::int64_t* sums) {
  for (Index i = 0; i < n; ++i) {
    sums[i] += counts[i] * std::int64_t(factor * factors[i] * unit + 0.5);
  }
}

// A zero-based rank r among n lies in bin floor(((r + 1) grid - 1/2) / n). The half keeps the
// quotient 1/(2n) away from an integer, which outweighs rounding. A missing value gets bin `grid`.
void bin_ranks(const std::int32_t* ranks, Index length, Index n, int grid, std::uint16_t* bins) {
  const double slope = double(grid) / double(n), offset = (grid - 0.5) / double(n);
  for (Index t = 0; t < length; ++t) {
    const int bin = int(ranks[t] * slope + offset);
    bins[t] = std::uint16_t(ranks[t] < 0 ? grid : bin);
  }
}

// Runs the window along the series, a strip of columns at a time so that the running histograms
// stay in registers. A tap adds its step to one column: a shifted load from an array that holds a
// single impulse does that without a branch. Narrow rows afford an aligned impulse for each bin.
// Lanes wrap around, and the sums come out exact.
template <class Lane, int Order, int Taps, bool Narrow = false>
void run_window(const std::uint16_t* bins, Index n, Index first, const Window& window, Index width,
                Lane* state, Lane* sums) {
  constexpr int kVectors = Narrow ? kNarrowBytes / sizeof(Vec<Lane>) : 4;
  constexpr int kStep = kLanes<Lane>;
  if (Narrow) width = kVectors * kStep;
  const int taps = Taps ? Taps : window.taps;
  const Index impulse_size = (Narrow ? width + 1 : 2) * width, shift = Narrow ? width : -1;
  Lane* impulses = state + Order * width + (Narrow ? 0 : width);
  Index lag[kMaxTaps];
  for (int tap = 0; tap < taps; ++tap) {
    for (Index bin = 0; bin < (Narrow ? width : 1); ++bin) {
      impulses[tap * impulse_size + bin * (width + 1)] = Lane(window.step[tap]);
    }
    lag[tap] = window.lag[tap];
  }
  for (Index column = 0; column < width; column += kVectors * kStep) {
    Vec<Lane> level[Order][kVectors];
    for (int k = 0; k < Order; ++k) {
      for (int v = 0; v < kVectors; ++v) level[k][v] = load(state + k * width + column + v * kStep);
    }
    for (Index t = first; t < first + n; ++t) {
      for (int tap = 0; tap < taps; ++tap) {
        const Lane* impulse = impulses + tap * impulse_size + column + shift * bins[t - lag[tap]];
        DEPGOF_UNROLL
        for (int v = 0; v < kVectors; ++v) level[0][v] += load(impulse + v * kStep);
      }
      Lane* row = sums + bins[t] * width + column;
      DEPGOF_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        DEPGOF_UNROLL
        for (int k = 1; k < Order; ++k) level[k][v] += level[k - 1][v];
        store(row + v * kStep, load(row + v * kStep) + level[Order - 1][v]);
      }
    }
    for (int k = 0; k < Order; ++k) {
      for (int v = 0; v < kVectors; ++v) store(state + k * width + column + v * kStep, level[k][v]);
    }
  }
}

template <class Lane>
void window_sums(const std::uint16_t* bins, Index n, Index first, const Window& window, Index width,
                 Lane* state, Lane* sums) {
  // One box has two taps and a ramp three; those loops are worth unrolling.
  auto* run = width * sizeof(Lane) == kNarrowBytes    ? run_window<Lane, 1, 2, true>
              : window.order == 1 && window.taps == 2 ? run_window<Lane, 1, 2>
              : window.order == 2 && window.taps == 3 ? run_window<Lane, 2, 3>
              : window.order == 1                     ? run_window<Lane, 1, 0>
              : window.order == 2                     ? run_window<Lane, 2, 0>
              : window.order == 3                     ? run_window<Lane, 3, 0>
                                                      : run_window<Lane, 4, 0>;
  run(bins, n, first, window, width, state, sums);
}

constexpr CountingRoutines kCounting = {
    .pair_cells = pair_cells,
    .count_pairs = count_pairs,
    .add_weighted = add_weighted,
    .bin_ranks = bin_ranks,
    .window_sums_16 = window_sums<std::uint16_t>,
    .window_sums_32 = window_sums<std::uint32_t>,
    .window_sums_64 = window_sums<std::uint64_t>,
    .window_sums_128 = window_sums<Wide>,
};
