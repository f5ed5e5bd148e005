// Integer kernels behind the lagged copulas and the lag-summed kernel.

// Closes the hole that a departed point leaves in the ranks of the others.
void drop_rank(std::uint16_t* ranks, Index n, std::uint16_t dropped) {
  for (Index i = 0; i < n; i += kLanes<std::uint16_t>) {
    const Vec<std::uint16_t> rank = load(ranks + i);
    store(ranks + i, rank > dropped ? rank - 1 : rank);
  }
}

// Rank r among m, counted from 1, lies in bin floor((r grid - 1) / m). For m under 2^16 that is
// exactly r slope >> 32, with slope = floor((grid 2^32 - 1) / m). The product stays in 16-bit
// lanes.
void pair_cells(const std::uint16_t* a, const std::uint16_t* b, Index n, std::uint64_t slope,
                std::uint16_t stride, std::uint32_t* __restrict cells) {
  using Short = std::uint16_t;
  const volatile Short digits[] = {Short(slope), Short(slope >> 16), Short(slope >> 32)};
  const Short low = digits[0], middle = digits[1], high = digits[2];
  const auto upper = [](Short x, Short y) { return Short(std::uint32_t(x) * y >> 16); };
  const auto bin = [&](Short r) {
    const Short carry = upper(r, low), fraction = Short(std::uint32_t(r) * middle + carry);
    return Short(r * high + upper(r, middle) + (fraction < carry));
  };
  const Index padded = (n + kRankPad - 1) & -kRankPad;
  for (Index i = 0; i < padded; ++i) cells[i] = std::uint32_t(bin(a[i])) * stride + bin(b[i]);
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
// single impulse does that without a branch. Lanes wrap around, and the sums come out exact.
template <class Lane, int Order, int Taps, int Vectors = 4>
void run_window(const std::uint16_t* bins, Index n, Index first, const Window& window, Index width,
                Lane* state, Lane* sums) {
  constexpr int kStep = kLanes<Lane>;
  const int taps = Taps ? Taps : window.taps;
  const Index impulse_size = 2 * width;
  Lane* impulses = state + Order * width;
  Index lag[kMaxTaps];
  for (int tap = 0; tap < taps; ++tap) {
    impulses[tap * impulse_size + width] = Lane(window.step[tap]);
    lag[tap] = window.lag[tap];
  }
  for (Index column = 0; column < width; column += Vectors * kStep) {
    Vec<Lane> level[Order][Vectors];
    for (int k = 0; k < Order; ++k) {
      for (int v = 0; v < Vectors; ++v) level[k][v] = load(state + k * width + column + v * kStep);
    }
    for (Index t = first; t < first + n; ++t) {
      for (int tap = 0; tap < taps; ++tap) {
        const Lane* impulse = impulses + tap * impulse_size + width + column - bins[t - lag[tap]];
        DEPGOF_UNROLL
        for (int v = 0; v < Vectors; ++v) level[0][v] += load(impulse + v * kStep);
      }
      Lane* row = sums + bins[t] * width + column;
      DEPGOF_UNROLL
      for (int v = 0; v < Vectors; ++v) {
        DEPGOF_UNROLL
        for (int k = 1; k < Order; ++k) level[k][v] += level[k - 1][v];
        store(row + v * kStep, load(row + v * kStep) + level[Order - 1][v]);
      }
    }
    for (int k = 0; k < Order; ++k) {
      for (int v = 0; v < Vectors; ++v) store(state + k * width + column + v * kStep, level[k][v]);
    }
  }
}

template <class Lane>
void window_sums(const std::uint16_t* bins, Index n, Index first, const Window& window, Index width,
                 Lane* state, Lane* sums) {
  // One box has two taps and a ramp three; those loops are worth unrolling.
  constexpr int kFew = kNarrowBytes / sizeof(Vec<Lane>);
  auto* run = width * sizeof(Lane) == kNarrowBytes    ? run_window<Lane, 1, 2, kFew>
              : window.order == 1 && window.taps == 2 ? run_window<Lane, 1, 2>
              : window.order == 2 && window.taps == 3 ? run_window<Lane, 2, 3>
              : window.order == 1                     ? run_window<Lane, 1, 0>
              : window.order == 2                     ? run_window<Lane, 2, 0>
              : window.order == 3                     ? run_window<Lane, 3, 0>
                                                      : run_window<Lane, 4, 0>;
  run(bins, n, first, window, width, state, sums);
}

constexpr CountingKernels kCounting = {
    .drop_rank = drop_rank,
    .pair_cells = pair_cells,
    .bin_ranks = bin_ranks,
    .window_sums_16 = window_sums<std::uint16_t>,
    .window_sums_32 = window_sums<std::uint32_t>,
    .window_sums_64 = window_sums<std::uint64_t>,
    .window_sums_128 = window_sums<Wide>,
};
