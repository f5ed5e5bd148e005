#include "core/sorting/partition.hpp"

#include <array>
#include <bit>
#include <cfloat>
#include <cmath>

#include "core/base/hash.hpp"
#include "core/base/long_series.hpp"

namespace depgof {
namespace {

constexpr Index kPartSize = 1 << 12;
constexpr Index kMostParts = 1 << 10;  // Each is two streams of writes, which the cache must hold.
constexpr Index kProbesPerPart = 8;

// Another library may have told the processor to take subnormal numbers for zero.
double just_above(double value) {
  const double next = std::nextafter(value, HUGE_VAL);
  return next > value ? next : value + DBL_MIN;
}

// The lowest value of each part, from a random sample. Their number is a power of two.
std::vector<double> choose_floors(Strided x) {
  const Index parts = std::min<Index>(std::bit_ceil(std::size_t(x.size / kPartSize)), kMostParts);
  std::vector<double> probes, floors(parts, -HUGE_VAL);
  for (Index i = 0; i < parts * kProbesPerPart; ++i) {
    const double value = x[Index(hash(x.size, i) % x.size)];
    if (!std::isnan(value)) probes.push_back(value);
  }
  if (probes.empty()) return floors;
  std::ranges::sort(probes);
  for (Index part = 1; part < parts; ++part) {
    const double value = probes[part * probes.size() / parts];
    floors[part] = value > floors[part - 1] ? value : just_above(value);
  }
  return floors;
}

// Finds the parts of x[begin:end], by bisections that run side by side, and counts their members.
void classify(Strided x, Index begin, Index end, std::span<const double> floors,
              std::uint16_t* parts, Index* sizes) {
  constexpr int kBatch = 8;
  for (Index t = begin; t < end; t += kBatch) {
    std::array<double, kBatch> value;
    std::array<std::size_t, kBatch> part{};
    for (int i = 0; i < kBatch; ++i) value[i] = x[std::min(t + i, end - 1)];
    for (std::size_t step = floors.size() / 2; step; step /= 2) {
      for (int i = 0; i < kBatch; ++i) part[i] += step * (value[i] >= floors[part[i] + step]);
    }
    for (int i = 0; i < std::min<Index>(kBatch, end - t); ++i) {
      ++sizes[parts[t + i] = std::uint16_t(std::isnan(value[i]) ? floors.size() : part[i])];
    }
  }
}

}  // namespace

std::vector<Index> partition(Strided x, double* values, std::int32_t* times, const Team& team) {
  const std::vector<double> floors = choose_floors(x);
  const Index n_parts = Index(floors.size()) + 1;
  const Slices slices(x.size, team);
  const auto parts = uninitialised<std::uint16_t>(x.size);
  std::vector<std::vector<Index>> places(slices.count, std::vector<Index>(n_parts));
  const auto sweep = [&](auto&& body) {
    share(team, slices.count, [&](Index slice, int) {
      const Index first = slices.begin(slice);
      in_chunks(slices.end(slice) - first, [&](Index begin, Index end) {
        body(first + begin, first + end, places[slice].data());
      });
    });
  };

  sweep([&](Index begin, Index end, Index* sizes) {
    classify(x, begin, end, floors, parts.get(), sizes);
  });
  std::vector<Index> starts;
  for (Index part = 0, total = 0; part < n_parts; ++part) {
    starts.push_back(total);
    for (std::vector<Index>& place : places) total += std::exchange(place[part], total);
  }
  sweep([&](Index begin, Index end, Index* next) {
    for (Index t = begin; t < end; ++t) {
      const Index at = next[parts[t]]++, soon = std::min(at + 16, x.size);
      __builtin_prefetch(values + soon, 1, 2);
      __builtin_prefetch(times + soon, 1, 2);
      values[at] = x[t];
      times[at] = std::int32_t(t);
    }
  });
  return starts;
}

}  // namespace depgof
