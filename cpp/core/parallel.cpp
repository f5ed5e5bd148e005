#include "core/parallel.hpp"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <exception>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace depgof {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kPollInterval = std::chrono::milliseconds(100);

// GNU OpenMP hangs in a child whose parent had a thread pool, so a forked child stays serial.
std::atomic<bool> forked = false;
[[maybe_unused]] const int fork_handler = pthread_atfork(nullptr, nullptr, [] { forked = true; });

struct Cancelled {};

// What a thread inside parallel_for needs for its checkpoints.
struct Member {
  const std::atomic<bool>* failed;
  const std::function<void()>* poll;
  Clock::time_point next_poll;
};
thread_local Member* member = nullptr;

}  // namespace

#ifdef _OPENMP
bool has_openmp() { return true; }
int available_threads() { return forked ? 1 : omp_get_max_threads(); }
#else
bool has_openmp() { return false; }
int available_threads() { return 1; }
#endif

void checkpoint() {
  if (!member) return;
  if (*member->failed) throw Cancelled{};
  if (member->poll && Clock::now() >= member->next_poll) {
    (*member->poll)();
    member->next_poll = Clock::now() + kPollInterval;
  }
}

void parallel_for(const Team& team, Index tasks, const std::function<void(Index, int)>& body) {
  std::atomic<Index> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr error;

  const auto work = [&](int thread) {
    Member self{&failed, thread == 0 && team.poll ? &team.poll : nullptr,
                Clock::now() + kPollInterval};
    Member* outer = std::exchange(member, &self);
    try {
      for (Index task = next++; task < tasks; task = next++) {
        checkpoint();
        body(task, thread);
      }
    } catch (...) {
      if (!failed.exchange(true)) error = std::current_exception();
    }
    member = outer;
  };

  const int threads = forked || !has_openmp() ? 1 : team.size_for(tasks);
  if (threads == 1) {
    work(0);
  } else {
#ifdef _OPENMP
#pragma omp parallel num_threads(threads)
    work(omp_get_thread_num());
#endif
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace depgof
