// Prints the float32 GFLOP/s that one core reaches on independent multiply-adds.
#include <algorithm>
#include <chrono>
#include <cstdio>

typedef float Vector __attribute__((vector_size(VECTOR_BYTES)));

int main(int argc, char**) {
  constexpr int kChains = 12;
  constexpr long kSteps = 5'000'000;
  const Vector factor = Vector{} + 0.5f / float(argc);
  Vector chains[kChains];
  for (int i = 0; i < kChains; ++i) chains[i] = factor * float(i);
  double best = 0;
  for (int round = 0; round < 20; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (long step = 0; step < kSteps; ++step) {
#pragma GCC unroll 12
      for (Vector& chain : chains) chain = chain * factor + factor;
    }
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    best = std::max(best, 2e-9 * kSteps * kChains * (VECTOR_BYTES / 4) / time.count());
  }
  float used = 0;
  for (const Vector& chain : chains) used += chain[0];
  std::printf("%.1f\n", best);
  return used > 0 ? 0 : 1;
}
