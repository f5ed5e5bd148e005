// Integer kernels behind the lagged copulas and the lag-summed kernel.

// Closes the hole that a departed point leaves in the ranks of the others.
void drop_rank(std::int32_t* ranks, Index n, std::int32_t dropped) {
  for (Index i = 0; i < n; ++i) ranks[i] -= ranks[i] > dropped;
}

// A zero-based rank r among n lies in bin floor(((r + 1) grid - 1/2) / n). The half keeps the
// quotient 1/(2n) away from an integer, which outweighs the rounding of Real.
template <class Real>
DEPGOF_INLINE void cells_in(const std::int32_t* a, const std::int32_t* b, Index count, Index n,
                            int grid, int stride, std::int32_t* __restrict cells) {
  const Real slope = Real(double(grid) / double(n));
  const Real offset = Real((grid - 0.5) / double(n));
  for (Index i = 0; i < count; ++i) {
    cells[i] = int(Real(a[i]) * slope + offset) * stride + int(Real(b[i]) * slope + offset);
  }
}

void pair_cells(const std::int32_t* a, const std::int32_t* b, Index count, Index n, int grid,
                int stride, std::int32_t* cells) {
  if (n * grid < (1 << 21)) {
    cells_in<float>(a, b, count, n, grid, stride, cells);
  } else {
    cells_in<double>(a, b, count, n, grid, stride, cells);
  }
}

// Runs the window along the series, a strip of columns at a time so that the running histograms
// stay in registers. A tap adds its step to one column: a shifted load from an array that holds a
// single impulse does that without a branch. Lanes wrap around, and the sums come out exact.
template <class Lane, int Order, int Taps>
void run_window(const std::uint16_t* bins, Index n, Index first, const Window& window, Index width,
                Lane* state, Lane* sums) {
  constexpr int kVectors = 4;
  constexpr int kStep = kLanes<Lane>;
  const int taps = Taps ? Taps : window.taps;
  const Index impulse_size = 2 * width;
  Lane* impulses = state + Order * width;
  Index lag[kMaxTaps];
  for (int tap = 0; tap < taps; ++tap) {
    impulses[tap * impulse_size + width] = Lane(window.step[tap]);
    lag[tap] = window.lag[tap];
  }
  for (Index column = 0; column < width; column += kVectors * kStep) {
    Vec<Lane> level[Order][kVectors];
    for (int k = 0; k < Order; ++k) {
      for (int v = 0; v < kVectors; ++v) level[k][v] = load(state + k * width + column + v * kStep);
    }
    for (Index t = first; t < first + n; ++t) {
      for (int tap = 0; tap < taps; ++tap) {
        const Lane* impulse = impulses + tap * impulse_size + width + column - bins[t - lag[tap]];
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
  auto* run = window.order == 1 && window.taps == 2   ? run_window<Lane, 1, 2>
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
    .window_sums_16 = window_sums<std::uint16_t>,
    .window_sums_32 = window_sums<std::uint32_t>,
    .window_sums_64 = window_sums<std::uint64_t>,
    .window_sums_128 = window_sums<Wide>,
};
