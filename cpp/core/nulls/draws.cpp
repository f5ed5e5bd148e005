#include "core/nulls/draws.hpp"

#include <cmath>

#include "core/base/per_thread.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

struct Tile : AlignedVector<float> {};

// Room for one tile of normals, which each thread keeps.
float* tile_for(Index columns) {
  Tile& tile = per_thread<Tile>();
  tile.resize(std::max<Index>(std::ssize(tile), (columns + 1) * simd::routines().draw_tile));
  return tile.data();
}

simd::DrawOutput skip(const simd::DrawOutput& out, Index count) {
  const auto from = [&](double* values) { return values ? values + count : nullptr; };
  return {from(out.top), from(out.cvm), from(out.ad), from(out.norm), from(out.rest)};
}

}  // namespace

Sampler::Sampler(Rows<const double> factor, std::span<const double> cvm, std::span<const double> ad,
                 bool two_sided, std::uint64_t seed)
    : columns_(int(factor.columns)), two_sided_(two_sided), seed_(seed) {
  const Index block = simd::routines().draw_rows;
  // The padding goes on top, where the rows of a triangle are shortest.
  const Index padding = round_up(factor.rows, block) - factor.rows;
  cvm_.resize(padding + factor.rows);
  ad_.resize(padding + factor.rows);
  first_.resize(padding + factor.rows);
  std::ranges::copy(cvm, cvm_.begin() + padding);
  std::ranges::copy(ad, ad_.begin() + padding);
  factor_.reserve((padding + factor.rows) * factor.columns);
  for (Index top = -padding; top < factor.rows; top += block) {
    Index depth = 0;
    for (Index i = std::max<Index>(top, 0); i < top + block; ++i) {
      Index end = factor.columns;
      while (end > depth && factor[i][end - 1] == 0) --end;
      depth = end;
    }
    depth_.push_back(int(depth));
    factor_.resize(factor_.size() + depth * block);
    float* packed = factor_.data() + factor_.size() - depth * block;
    for (Index i = std::max<Index>(top, 0); i < top + block; ++i) {
      for (Index j = 0; j < depth; ++j) packed[j * block + i - top] = float(factor[i][j]);
      if (depth > 0) first_[padding + i] = packed[i - top];
    }
  }
}

void Sampler::compare_samples(std::span<const double> shares) {
  contrasts_.resize(shares.size());
  double later = 0;  // The share of the samples after this one.
  for (std::size_t s = shares.size(); s-- > 0; later += shares[s]) {
    const double p = shares[s], onward = later > 0 ? p / (later * (later + p)) : 0;
    contrasts_[s] = {float(std::sqrt(later / (later + p) / (1 - p))), float(std::sqrt(p / (1 - p))),
                     float(std::sqrt(onward))};
  }
}

float* Sampler::tile() const { return tile_for(samples() * columns_); }

simd::DrawPlan Sampler::plan() const {
  return {factor_.data(), depth_.data(),  cvm_.data(),
          ad_.data(),     first_.data(),  int(depth_.size()),
          columns_,       int(samples()), contrasts_.data(),
          two_sided_,     seed_,          scales_.empty() ? nullptr : scales_.data()};
}

void Sampler::draw(std::uint64_t first, Index count, const simd::DrawOutput& out) const {
  simd::routines().draw(plan(), first, count, tile(), out);
}

void Sampler::count_forced(const simd::ForcedDraws& forced, std::uint64_t first,
                           std::span<std::int32_t> reached) const {
  simd::routines().count_forced(plan(), forced, first, std::ssize(reached), tile(), reached.data());
}

void Sampler::find_room(const simd::Room& room, std::uint64_t first, Index count) const {
  simd::routines().find_room(plan(), room, first, count, tile());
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
  const Index size = simd::routines().draw_tile;
  float* z = tile_for(out.columns);
  for (Index begin = 0; begin < out.rows; begin += size) {
    simd::routines().normals(seed, first + begin, int(out.columns), z);
    for (Index i = 0; i < std::min(size, out.rows - begin); ++i) {
      for (Index j = 0; j < out.columns; ++j) out[begin + i][j] = z[j * size + i];
    }
  }
}

}  // namespace depgof
