// What one long series needs: threads that share it, and memory of its own size.
#pragma once

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "core/base/parallel.hpp"

namespace depgof {

// The team of a thread that is already inside a parallel loop.
inline const Team kAlone{};

// As parallel_for, but kAlone keeps the checkpoints of the loop around it.
inline void share(const Team& team, Index tasks, const std::function<void(Index, int)>& body) {
  if (&team != &kAlone) return parallel_for(team, tasks, body);
  for (Index task = 0; task < tasks; ++task) {
    checkpoint();
    body(task, 0);
  }
}

// A stretch of time cut evenly, so that `others` tasks of each slice keep a team busy.
struct Slices {
  Index length, count;

  Slices(Index n, const Team& team, Index others = 1, Index shortest = 1 << 15) : length(n) {
    const Index wanted = team.threads == 1 ? 1 : (4 * team.threads + others - 1) / others;
    count = std::clamp<Index>(n / shortest, 1, wanted);
  }

  Index begin(Index slice) const { return length * slice / count; }
  Index end(Index slice) const { return begin(slice + 1); }
};

// Memory left as it comes, so that the threads that fill it also fault it in. A large array asks
// for huge pages, as NumPy's do.
template <class T>
std::unique_ptr<T[]> uninitialised(Index n) {
  std::unique_ptr<T[]> array(new T[n]);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 1 << 21;
  void* start = array.get();
  std::size_t bytes = n * sizeof(T);
  if (std::align(kHugePage, kHugePage, start, bytes)) madvise(start, bytes, MADV_HUGEPAGE);
#endif
  return array;
}

}  // namespace depgof
