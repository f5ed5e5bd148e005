// Sums of cosines over the times in each bin.

void turn_waves(const Waves& turn, Waves* waves, Index n) {
  for (Index t = 1; t < n; ++t) {
    DEPGOF_UNROLL
    for (Index j = 0; j < kFrequencies; j += kDoubles) {
      const F64 cos = load(waves[t - 1].cos + j), sin = load(waves[t - 1].sin + j);
      store(waves[t].cos + j, cos * load(turn.cos + j) - sin * load(turn.sin + j));
      store(waves[t].sin + j, sin * load(turn.cos + j) + cos * load(turn.sin + j));
    }
  }
}

DEPGOF_INLINE F64 reversed(F64 v) {
  F64 out;
  for (int lane = 0; lane < kDoubles; ++lane) out[lane] = v[kDoubles - 1 - lane];
  return out;
}

using Products = double[kBands][kOffsets];  // Summed over time.
using Half = double (Waves::*)[kFrequencies];

// Adds the products at some times, a tile at a time so that its sums stay in registers.
template <Half Of, int Centres>
DEPGOF_INLINE void add_products(const Waves* waves, const std::uint16_t* first,
                                const std::uint16_t* last, Index width, Products& products) {
  for (Index band = 0; band * kBand < width; band += Centres) {
    DEPGOF_UNROLL
    for (Index offset = 0; offset < kOffsets; offset += 2 * kDoubles) {
      F64 tile[Centres][2];
      DEPGOF_UNROLL
      for (int c = 0; c < Centres; ++c)
        for (int v = 0; v < 2; ++v) tile[c][v] = load(&products[band + c][offset + v * kDoubles]);
      for (const std::uint16_t* time = first; time < last; ++time) {
        const double *at = waves[*time].*Of, *soon = waves[time[kWavesAhead]].*Of;
        for (int j = 0; j < kFrequencies && offset == 0; j += 8) __builtin_prefetch(soon + j);
        const F64 low = load(at + offset), high = load(at + offset + kDoubles);
        DEPGOF_UNROLL
        for (int c = 0; c < Centres; ++c) {
          tile[c][0] += at[kOffsets + band + c] * low;
          tile[c][1] += at[kOffsets + band + c] * high;
        }
      }
      DEPGOF_UNROLL
      for (int c = 0; c < Centres; ++c)
        for (int v = 0; v < 2; ++v) store(&products[band + c][offset + v * kDoubles], tile[c][v]);
    }
  }
}

void cosine_sums(const Waves* waves, const std::uint16_t* order, const Index* ends,
                 const double* scales, Index rows, Index width, bool add, double* sums) {
  constexpr int kCentres = kBytes == 64 ? 8 : 4;
  alignas(64) Products cosines = {}, sines = {};
  for (Index g = 0; g < rows; ++g, sums += width) {
    const std::uint16_t *first = order + (g ? ends[g - 1] : 0), *last = order + ends[g];
    add_products<&Waves::cos, kCentres>(waves, first, last, width, cosines);
    add_products<&Waves::sin, kCentres>(waves, first, last, width, sines);
    const auto put = [=, scale = scales[g]](Index k, F64 sum) {
      if (k < width) store(sums + k, add ? load(sums + k) + scale * sum : scale * sum);
    };
    for (Index band = 0; band * kBand < width; ++band) {
      DEPGOF_UNROLL
      for (Index offset = 0; offset < kOffsets; offset += kDoubles) {
        const F64 cos = load(&cosines[band][offset]), sin = load(&sines[band][offset]);
        put(band * kBand + kOffsets - offset - kDoubles, reversed(cos + sin));
        put(band * kBand + kOffsets + offset, cos - sin);
      }
    }
  }
}

constexpr CosineRoutines kCosines = {
    .turn_waves = turn_waves,
    .cosine_sums = cosine_sums,
};
