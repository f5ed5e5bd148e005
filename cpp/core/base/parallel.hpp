// The one parallel loop, and the way out of it on an error or an interrupt.
#pragma once

#include <algorithm>
#include <functional>

#include "core/base/views.hpp"

namespace depgof {

struct Team {
  int threads = 1;
  std::function<void()> poll;  // Called now and then on the calling thread; throws to stop.

  int size_for(Index tasks) const { return int(std::clamp<Index>(tasks, 1, threads)); }
};

bool has_openmp();

// The lesser of OpenMP's own default and the CPUs that a team would run on, or 1 where threads
// cannot be used.
int available_threads();

// Under OMP_PROC_BIND or OMP_PLACES, GNU OpenMP binds the thread that loads it to the first place,
// and every thread and process that it starts would inherit that. This gives it all the places.
void unbind_calling_thread();

// Runs body(task, thread) for each task, with thread < team.size_for(tasks). The first exception
// stops the other threads and is rethrown here. Where the system is short of threads, fewer run.
void parallel_for(const Team& team, Index tasks, const std::function<void(Index, int)>& body);

// Lets a long task be stopped. Cheap enough to call every few microseconds.
void checkpoint();

// Runs body(begin, end) over [0, n), with a checkpoint between chunks.
template <class Body>
void in_chunks(Index n, Body&& body, Index chunk = Index{1} << 16) {
  for (Index begin = 0; begin < n; begin += chunk) {
    if (begin) checkpoint();
    body(begin, std::min(n, begin + chunk));
  }
}

// Runs body(series, workspace) for each series, and returns the workspaces, one a thread.
// Neighbours share cache lines in a time-major panel, so a thread takes several at once.
template <class Workspace, class Body>
std::vector<Workspace> for_each_series(const Team& team, Index series, Body&& body) {
  struct alignas(128) Slot {
    Workspace workspace;
  };
  const Index batch = std::clamp<Index>(series / (8 * team.threads), 1, 8);
  const Index tasks = (series + batch - 1) / batch;
  std::vector<Slot> slots(team.size_for(tasks));
  parallel_for(team, tasks, [&](Index task, int thread) {
    for (Index s = task * batch; s < std::min(series, (task + 1) * batch); ++s) {
      body(s, slots[thread].workspace);
    }
  });
  std::vector<Workspace> workspaces;
  for (Slot& slot : slots) workspaces.push_back(std::move(slot.workspace));
  return workspaces;
}

}  // namespace depgof
