#include "core/parallel.hpp"

#include <pthread.h>
#include <sched.h>

#include <array>
#include <atomic>
#include <chrono>
#include <exception>
#include <optional>
#include <utility>
#include <vector>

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

#if defined(_OPENMP) && defined(__linux__)

class Cpus {
 public:
  static Cpus of_this_thread() {
    Cpus cpus;
    sched_getaffinity(0, kBytes, cpus.mask_.data());
    return cpus;
  }

  // Of OpenMP's places in [first, last). It draws them from the affinity that it found at load.
  static Cpus of_places(int first, int last) {
    Cpus cpus;
    for (int place = first; place < last; ++place) {
      std::vector<int> ids(omp_get_place_num_procs(place));
      omp_get_place_proc_ids(place, ids.data());
      for (const int id : ids) CPU_SET_S(id, kBytes, cpus.mask_.data());
    }
    return cpus;
  }

  int count() const { return CPU_COUNT_S(kBytes, mask_.data()); }
  bool same_as(const Cpus& other) const {
    return CPU_EQUAL_S(kBytes, mask_.data(), other.mask_.data());
  }
  void confine_this_thread() const { sched_setaffinity(0, kBytes, mask_.data()); }

 private:
  using Mask = std::array<cpu_set_t, 8>;  // One holds 1024 CPUs, and Linux allows 8192.
  static constexpr std::size_t kBytes = sizeof(Mask);
  Mask mask_{};
};

bool binds_threads() {
  return omp_get_proc_bind() != omp_proc_bind_false && omp_get_num_places() > 0;
}

// The calling thread's CPUs, had OpenMP not bound it.
Cpus unbound_cpus() {
  const Cpus now = Cpus::of_this_thread();
  const bool bound = binds_threads() && now.same_as(Cpus::of_places(0, 1));
  return bound ? Cpus::of_places(0, omp_get_num_places()) : now;
}

void unbind() {
  if (binds_threads()) unbound_cpus().confine_this_thread();
}

int cpus_for_a_team() {
  constexpr int kPrimary = 2;  // All threads share a place. The policy's name varies by version.
  const bool huddled = binds_threads() && omp_get_proc_bind() == kPrimary;
  const int count = (huddled ? Cpus::of_places(0, 1) : unbound_cpus()).count();
  return count ? count : omp_get_num_procs();
}

// Where OpenMP binds threads, holds the calling one in the first place while it leads a team.
class LeadersPlace {
 public:
  LeadersPlace() {
    if (!binds_threads()) return;
    before_ = Cpus::of_this_thread();
    Cpus::of_places(0, 1).confine_this_thread();
  }
  ~LeadersPlace() {
    if (before_) before_->confine_this_thread();
  }

 private:
  std::optional<Cpus> before_;
};

#elif defined(_OPENMP)

void unbind() {}
int cpus_for_a_team() { return omp_get_num_procs(); }
struct LeadersPlace {};

#endif

}  // namespace

#ifdef _OPENMP
bool has_openmp() { return true; }
int available_threads() { return forked ? 1 : std::min(omp_get_max_threads(), cpus_for_a_team()); }
void unbind_calling_thread() { unbind(); }
#else
bool has_openmp() { return false; }
int available_threads() { return 1; }
void unbind_calling_thread() {}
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
    [[maybe_unused]] const LeadersPlace place;
#pragma omp parallel num_threads(threads)
    work(omp_get_thread_num());
#endif
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace depgof
