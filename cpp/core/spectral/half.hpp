// One half of the process of an ECDF: (y(u) + parity y(1 - u)) / 2. _inference/halves.py explains.
#pragma once

#include "core/base/algebra.hpp"

namespace depgof {

struct Half {
  // For each node u, the place of 1 - u among the nodes, counted from 1. The process is zero before
  // the first and after the last, and linear between them. If it is empty, the process stays whole.
  std::span<const double> mirror;
  double parity = 0;

  // To each column, and to each copy of the coordinates in it.
  void apply(Matrix& columns, Matrix& whole) const {
    if (mirror.empty()) return;
    std::swap(columns, whole);
    columns.reset(whole.rows(), whole.columns());
    for (Index g = 0, size = std::ssize(mirror); g < whole.rows(); ++g) {
      const auto add = [&](double weight, Index place) {
        if (weight == 0 || place < 1 || place > size) return;
        simd::routines().add_multiple(weight / 2, whole[g - g % size + place - 1], columns[g],
                                      whole.stride());
      };
      const auto below = Index(mirror[g % size]);
      const double share = mirror[g % size] - double(below);
      add(1, g % size + 1), add(parity * (1 - share), below), add(parity * share, below + 1);
    }
  }
};

}  // namespace depgof
