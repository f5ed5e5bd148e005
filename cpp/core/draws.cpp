#include "core/draws.hpp"

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

// Room for one tile of normals.
AlignedVector<float> tile_for(Index columns) {
  return AlignedVector<float>((columns + 1) * simd::kernels().draw_tile);
}

simd::DrawOutput skip(const simd::DrawOutput& out, Index count) {
  const auto from = [&](double* values) { return values ? values + count : nullptr; };
  return {from(out.top), from(out.cvm), from(out.ad), from(out.norm)};
}

}  // namespace

Sampler::Sampler(Rows<const double> factor, std::span<const double> cvm, std::span<const double> ad,
                 bool two_sided, std::uint64_t seed)
    : columns_(int(factor.columns)), two_sided_(two_sided), seed_(seed) {
  const Index block = simd::kernels().draw_rows;
  // The padding goes on top, where the rows of a triangle are shortest.
  const Index padding = round_up(factor.rows, block) - factor.rows;
  cvm_.resize(padding + factor.rows);
  ad_.resize(padding + factor.rows);
  std::ranges::copy(cvm, cvm_.begin() + padding);
  std::ranges::copy(ad, ad_.begin() + padding);
  for (Index top = -padding; top < factor.rows; top += block) {
    Index depth = 0;
    for (Index i = std::max<Index>(top, 0); i < top + block; ++i) {
      Index end = factor.columns;
      while (end > depth && factor[i][end - 1] == 0) --end;
      depth = end;
    }
    depth_.push_back(int(depth));
    for (Index j = 0; j < depth; ++j) {
      for (Index i = top; i < top + block; ++i) factor_.push_back(i < 0 ? 0 : float(factor[i][j]));
    }
  }
}

void Sampler::draw(std::uint64_t first, Index count, const simd::DrawOutput& out) const {
  const simd::DrawPlan plan{factor_.data(),     depth_.data(), cvm_.data(), ad_.data(),
                            int(depth_.size()), columns_,      two_sided_,  seed_};
  auto tile = tile_for(columns_);
  simd::kernels().draw(plan, first, count, tile.data(), out);
}

void Sampler::draw(std::uint64_t first, Index count, const simd::DrawOutput& out,
                   const Team& team) const {
  constexpr Index kBatch = 3072;
  parallel_for(team, (count + kBatch - 1) / kBatch, [&](Index task, int) {
    const Index begin = task * kBatch;
    draw(first + begin, std::min(kBatch, count - begin), skip(out, begin));
  });
}

void fix_signs(Matrix& factor, Index first) {
  for (Index k = first; k < factor.columns(); ++k) {
    double lean = 0;
    for (Index g = 0; g < factor.rows(); ++g) lean += double(g + 1) * factor[g][k];
    if (lean >= 0) continue;
    for (Index g = 0; g < factor.rows(); ++g) factor[g][k] = -factor[g][k];
  }
}

void standard_normals(std::uint64_t seed, std::uint64_t first, Rows<double> out) {
  const Index size = simd::kernels().draw_tile;
  auto tile = tile_for(out.columns);
  const float* z = tile.data();
  for (Index begin = 0; begin < out.rows; begin += size) {
    simd::kernels().normals(seed, first + begin, int(out.columns), tile.data());
    for (Index i = 0; i < std::min(size, out.rows - begin); ++i) {
      for (Index j = 0; j < out.columns; ++j) out[begin + i][j] = z[j * size + i];
    }
  }
}

}  // namespace depgof
