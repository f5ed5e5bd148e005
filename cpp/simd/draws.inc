// Gaussian draws y = B z, reduced to their statistics as they are made.
//
// A lane is a draw, with a random stream of its own that is keyed by the seed and the draw's index.
// So a draw does not depend on the thread or the machine's share of the work.

constexpr int kFloats = kLanes<float>;
constexpr int kDrawVectors = 3;
constexpr int kDrawRows = kBytes == 64 ? 8 : 4;  // With kDrawVectors, fills the register file.
constexpr int kDrawTile = kDrawVectors * kFloats;

template <int Bits>
DEPGOF_INLINE U32 rotate(U32 x) {
  return (x << Bits) | (x >> (32 - Bits));
}

// Blackman and Vigna's xoshiro128++, which needs only adds, rotations and xors.
struct Generator {
  U32 a, b, c, d;

  // ChaCha's quarter round is a bijection that spreads (seed, draw) over the whole state.
  DEPGOF_INLINE void start(std::uint64_t seed, std::uint64_t first) {
    U32 lane;
    for (int i = 0; i < kFloats; ++i) lane[i] = i;
    a = lane + std::uint32_t(first);
    b = (U32{} + std::uint32_t(first >> 32) - U32(a < lane)) ^ 0x9e3779b9u;
    c = U32{} + std::uint32_t(seed);
    d = U32{} + std::uint32_t(seed >> 32);
    for (int round = 0; round < 5; ++round) {
      a += b, d = rotate<16>(d ^ a);
      c += d, b = rotate<12>(b ^ c);
      a += b, d = rotate<8>(d ^ a);
      c += d, b = rotate<7>(b ^ c);
    }
  }

  DEPGOF_INLINE U32 next() {
    const U32 bits = rotate<7>(a + d) + a;
    const U32 shifted = b << 9;
    c ^= a, d ^= b, b ^= c, a ^= d;
    c ^= shifted;
    d = rotate<11>(d);
    return bits;
  }
};

// Box and Muller's pair of normals, which reach 6.5 standard deviations. The angle covers a half
// turn, and a spare bit picks the half. The polynomials are Chebyshev interpolants, good to 1e-6.
DEPGOF_INLINE void normal_pair(Generator& generator, float* first, float* second) {
  constexpr float kLog[] = {-1.999999936e+00f, 1.000007501e+00f,  -6.666921205e-01f,
                            4.993781392e-01f,  -3.982669576e-01f, 3.455641213e-01f,
                            -3.225249581e-01f, 1.979070147e-01f};  // -2 log(1 + x) / x
  constexpr float kSine[] = {1.570796320e+00f, -6.459637596e-01f, 7.968991833e-02f,
                             -4.674143838e-03f, 1.516717037e-04f};  // sin(pi x / 2) / x, in x^2
  constexpr float kCosine[] = {9.999999530e-01f, -1.233698201e+00f, 2.536506744e-01f,
                               -2.081051520e-02f, 8.581344671e-04f};  // cos(pi x / 2), in x^2
  constexpr std::int32_t kRootHalf = 0x3f3504f3;

  const U32 radial = generator.next();
  const I32 uniform = I32(__builtin_convertvector(I32(radial | 0x80000001u), F32) * -0x1p-31f);
  const I32 exponent = (uniform - kRootHalf) & ~0x7fffff;
  const F32 x = F32(uniform - exponent) - 1.0f;
  const F32 radius = square_root(x * polynomial(x, kLog) + __builtin_convertvector(exponent, F32) *
                                                               (-1.386294361f / 0x1p23f));

  const F32 angle = __builtin_convertvector(I32(generator.next()), F32) * 0x1p-31f;
  const F32 square = angle * angle;
  store(first, radius * angle * polynomial(square, kSine));
  store(second, F32(U32(radius) ^ (radial & 0x80000000u)) * polynomial(square, kCosine));
}

// tile[j][i] is coordinate j of draw first + i. An odd number of columns is rounded up.
void normals(std::uint64_t seed, std::uint64_t first, int columns, float* tile) {
  Generator generators[kDrawVectors];
  DEPGOF_UNROLL
  for (int v = 0; v < kDrawVectors; ++v) generators[v].start(seed, first + v * kFloats);
  for (int j = 0; j < columns; j += 2, tile += 2 * kDrawTile) {
    DEPGOF_UNROLL
    for (int v = 0; v < kDrawVectors; ++v) {
      normal_pair(generators[v], tile + v * kFloats, tile + kDrawTile + v * kFloats);
    }
  }
}

// The factor is linear, so the contrasts are taken of the normals.
void contrast_samples(const DrawPlan& plan, float* tile) {
  const Index size = Index(plan.columns) * kDrawTile;
  const int last = plan.samples - 1;
  for (float* z = tile; z < tile + size; z += kFloats) {
    F32 earlier = {};
    for (int s = 0; s < last; ++s) {
      const auto [own, odds, onward] = plan.contrasts[s];
      const F32 fresh = load(z + s * size);
      store(z + s * size, own * fresh - odds * earlier);
      earlier += onward * fresh;
    }
    store(z + last * size, -plan.contrasts[last].odds * earlier);
  }
}

void fill_tile(const DrawPlan& plan, std::uint64_t first, float* tile) {
  normals(plan.seed, first, larger(plan.samples - 1, 1) * plan.columns, tile);
  if (plan.samples > 1) contrast_samples(plan, tile);
  for (int j = 0; j < plan.columns && plan.scales; ++j, tile += kDrawTile) {
    for (int i = 0; i < kDrawTile; i += kFloats) store(tile + i, load(tile + i) * plan.scales[j]);
  }
}

struct Reductions {
  float top[kDrawTile], cvm[kDrawTile], ad[kDrawTile], norm[kDrawTile], rest[kDrawTile];
};

using Block = F32[kDrawRows][kDrawVectors];

// Runs body(block, y) on each block of rows of each sample's paths, while it is in registers.
template <class Body>
DEPGOF_INLINE void for_each_block(const DrawPlan& plan, const float* z, Body&& body) {
  for (int s = 0; s < plan.samples; ++s, z += Index(plan.columns) * kDrawTile) {
    const float* factor = plan.factor;
    for (int block = 0; block < plan.blocks; ++block) {
      Block y = {};
      for (int j = 0; j < plan.depth[block]; ++j, factor += kDrawRows) {
        F32 column[kDrawVectors];
        DEPGOF_UNROLL
        for (int v = 0; v < kDrawVectors; ++v) column[v] = load(z + j * kDrawTile + v * kFloats);
        DEPGOF_UNROLL
        for (int i = 0; i < kDrawRows; ++i) {
          DEPGOF_UNROLL
          for (int v = 0; v < kDrawVectors; ++v) y[i][v] += factor[i] * column[v];
        }
      }
      body(block, y);
    }
  }
}

DEPGOF_INLINE F32 squared_length(const float* z, int columns) {
  F32 total = {};
  for (int j = 0; j < columns; ++j) total += load(z + j * kDrawTile) * load(z + j * kDrawTile);
  return total;
}

// Folds one block of rows into the statistics.
template <bool Quadratic>
DEPGOF_INLINE void fold_block(const DrawPlan& plan, int block, const Block& y, Reductions& sums) {
  const std::uint32_t keep = plan.two_sided ? 0x7fffffffu : 0xffffffffu;
  DEPGOF_UNROLL
  for (int v = 0; v < kDrawVectors; ++v) {
    // Floats that are not negative compare like their bits, and integer maxima are branch-free.
    I32 top = I32(load(sums.top + v * kFloats));
    F32 cvm = load(sums.cvm + v * kFloats), ad = load(sums.ad + v * kFloats);
    DEPGOF_UNROLL
    for (int i = 0; i < kDrawRows; ++i) {
      top = larger(top, I32(U32(y[i][v]) & keep));
      if constexpr (!Quadratic) continue;
      const F32 square = y[i][v] * y[i][v];
      cvm += plan.cvm[block * kDrawRows + i] * square;
      ad += plan.ad[block * kDrawRows + i] * square;
    }
    store(sums.top + v * kFloats, F32(top));
    store(sums.cvm + v * kFloats, cvm);
    store(sums.ad + v * kFloats, ad);
  }
}

DEPGOF_INLINE void fold_rest(const DrawPlan& plan, int block, const Block& y, const float* z,
                             Reductions& sums) {
  const std::uint32_t keep = plan.two_sided ? 0x7fffffffu : 0xffffffffu;
  DEPGOF_UNROLL
  for (int v = 0; v < kDrawVectors; ++v) {
    I32 top = I32(load(sums.rest + v * kFloats));
    DEPGOF_UNROLL
    for (int i = 0; i < kDrawRows; ++i) {
      const F32 rest = y[i][v] - plan.first[block * kDrawRows + i] * load(z + v * kFloats);
      top = larger(top, I32(U32(rest) & keep));
    }
    store(sums.rest + v * kFloats, F32(top));
  }
}

void draw(const DrawPlan& plan, std::uint64_t first, Index count, float* scratch,
          const DrawOutput& out) {
  for (Index done = 0; done < count; done += kDrawTile) {
    fill_tile(plan, first + done, scratch);
    Reductions sums = {};
    for_each_block(plan, scratch, [&](int block, const Block& y) {
      if (out.rest) fold_rest(plan, block, y, scratch, sums);
      if (out.cvm || out.ad) {
        fold_block<true>(plan, block, y, sums);
      } else {
        fold_block<false>(plan, block, y, sums);
      }
    });
    for (int i = 0; i < kDrawTile && out.norm; i += kFloats)
      store(sums.norm + i, squared_length(scratch + i, plan.columns));
    const Index kept = count - done < kDrawTile ? count - done : kDrawTile;
    const auto write = [&](const float* from, double* to) {
      if (!to) return;
      for (Index i = 0; i < kept; ++i) to[done + i] = from[i];
    };
    write(sums.top, out.top);
    write(sums.cvm, out.cvm);
    write(sums.ad, out.ad);
    write(sums.norm, out.norm);
    write(sums.rest, out.rest);
  }
}

// Forces one vector of draws, from the i-th on. Rather than shrink the rest of z, it raises the
// level, which it returns.
DEPGOF_INLINE F32 force(const DrawPlan& plan, const ForcedDraws& forced, Index i, float* tile) {
  const int columns = plan.columns;
  const I32 rows = load(forced.rows + i);
  const auto of_sample = [&](int s) { return tile + Index(s) * columns * kDrawTile; };
  const auto for_each_row = [&](auto&& body) {
    for (int lane = 0; lane < kFloats; ++lane) {
      const int row = forced.rows[i + lane];
      if (lane > 0 && row == forced.rows[i + lane - 1]) continue;
      body(row / forced.size, forced.directions + Index(row % forced.size) * columns, rows == row);
    }
  };
  F32 drawn = {};
  for_each_row([&](int sample, const float* direction, I32 own) {
    const float* z = of_sample(sample);
    F32 total = {};
    for (int j = 0; j < columns; ++j) total += direction[j] * load(z + j * kDrawTile);
    drawn = own ? total : drawn;
  });
  F32 stretch = F32{} + 1.0f;
  if (forced.across) {
    const F32 rest = larger(squared_length(tile, columns) - drawn * drawn, F32{} + 1e-6f);
    stretch = square_root(rest / load(forced.across + i));
  }
  const F32 push = load(forced.along + i) * stretch - drawn;
  for_each_row([&](int sample, const float* direction, I32 own) {
    for (int s = 0; s < plan.samples; ++s) {
      const float correlation =
          s == sample ? 1 : -plan.contrasts[s].odds * plan.contrasts[sample].odds;
      const F32 step = own ? correlation * push : F32{};
      float* z = of_sample(s);
      for (int j = 0; j < columns; ++j)
        store(z + j * kDrawTile, load(z + j * kDrawTile) + direction[j] * step);
    }
  });
  return forced.level * stretch;
}

void count_forced(const DrawPlan& plan, const ForcedDraws& forced, std::uint64_t first, Index count,
                  float* scratch, std::int32_t* reached) {
  const std::uint32_t keep = plan.two_sided ? 0x7fffffffu : 0xffffffffu;
  for (Index done = 0; done < count; done += kDrawTile, reached += kDrawTile) {
    fill_tile(plan, first + done, scratch);
    float levels[kDrawTile];
    for (int i = 0; i < kDrawTile; i += kFloats) {
      store(levels + i, force(plan, forced, done + i, scratch + i));
      store(reached + i, I32{});
    }
    for_each_block(plan, scratch, [&](int, const Block& y) {
      DEPGOF_UNROLL
      for (int v = 0; v < kDrawVectors; ++v) {
        const F32 level = load(levels + v * kFloats);
        I32 total = load(reached + v * kFloats);
        DEPGOF_UNROLL
        for (int i = 0; i < kDrawRows; ++i)
          total = F32(U32(y[i][v]) & keep) >= level ? total + 1 : total;
        store(reached + v * kFloats, total);
      }
    });
  }
}

void find_room(const DrawPlan& plan, const Room& room, std::uint64_t first, Index count,
               float* scratch) {
  for (Index done = 0; done < count; done += kDrawTile) {
    fill_tile(plan, first + done, scratch);
    float down[kDrawTile], up[kDrawTile];
    for (int i = 0; i < kDrawTile; ++i) down[i] = up[i] = __builtin_inff();
    for_each_block(plan, scratch, [&](int block, const Block& y) {
      DEPGOF_UNROLL
      for (int v = 0; v < kDrawVectors; ++v) {
        F32 below = load(down + v * kFloats), above = load(up + v * kFloats);
        DEPGOF_UNROLL
        for (int i = 0; i < kDrawRows; ++i) {
          below = smaller(below, y[i][v] - room.floors[block * kDrawRows + i]);
          above = smaller(above, room.ceilings[block * kDrawRows + i] - y[i][v]);
        }
        store(down + v * kFloats, below);
        store(up + v * kFloats, above);
      }
    });
    for (Index i = 0; i < kDrawTile && done + i < count; ++i)
      room.down[done + i] = down[i], room.up[done + i] = up[i];
  }
}

constexpr DrawRoutines kDraws = {
    .draw_rows = kDrawRows,
    .draw_tile = kDrawTile,
    .normals = normals,
    .draw = draw,
    .count_forced = count_forced,
    .find_room = find_room,
};
