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

// The bands from First on. A constant place in the table keeps the addresses short.
template <int First>
void sum_bands(const Waves* waves, const std::uint16_t* order, const Index* ends,
               const double* scales, Index rows, Index width, bool add, double* sums) {
  constexpr int kAtOnce = kBytes == 64 ? 8 : 4;  // Their sums stay in registers.
  constexpr int kCentre = kBand / 2 + First;
  const auto put = [add](double* to, F64 sum) { store(to, add ? load(to) + sum : sum); };
  for (Index offset = 0; offset < kBand / 2; offset += kDoubles) {
    F64 cosines[kAtOnce] = {}, sines[kAtOnce] = {};
    for (Index g = 0, i = 0; g < rows; ++g) {
      for (; i < ends[g]; ++i) {
        const Waves &at = waves[order[i]], &soon = waves[order[i + kWavesAhead]];
        __builtin_prefetch(soon.cos + offset), __builtin_prefetch(soon.cos + kCentre);
        __builtin_prefetch(soon.sin + offset), __builtin_prefetch(soon.sin + kCentre);
        const F64 cos = load(at.cos + offset), sin = load(at.sin + offset);
        DEPGOF_UNROLL
        for (int c = 0; c < kAtOnce; ++c) {
          cosines[c] += at.cos[kCentre + c] * cos;
          sines[c] += at.sin[kCentre + c] * sin;
        }
      }
      const double scale = scales[g];
      DEPGOF_UNROLL
      for (int c = 0; c < kAtOnce; ++c) {
        if ((First + c) * kBand >= width) break;
        double* centre = sums + g * width + (First + c) * kBand + kBand / 2;
        put(centre - offset - kDoubles, scale * reversed(cosines[c] + sines[c]));
        if ((First + c) * kBand + kBand / 2 >= width) break;
        put(centre + offset, scale * (cosines[c] - sines[c]));
      }
    }
  }
  if constexpr (First + kAtOnce < kBands) {
    if ((First + kAtOnce) * kBand < width)
      sum_bands<First + kAtOnce>(waves, order, ends, scales, rows, width, add, sums);
  }
}

constexpr CosineKernels kCosines = {
    .turn_waves = turn_waves,
    .cosine_sums = sum_bands<0>,
};
