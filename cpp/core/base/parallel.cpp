#include "core/base/parallel.hpp"

#include <sched.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/forks.hpp"
#include "core/base/headroom.hpp"
#include "core/base/precision.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace depgof {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kPollInterval = std::chrono::milliseconds(100);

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

  // The CPUs of OpenMP's places in [first, last), which come from the affinity at its load.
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

// LLVM's OpenMP binds each thread that first asks about places or threads, so this undoes that.
bool has_places() {
  thread_local const bool answer = [] {
    const Cpus before = Cpus::of_this_thread();
    const int places = omp_get_num_places();
    if (!before.same_as(Cpus::of_this_thread())) before.confine_this_thread();
    return places > 0;
  }();
  return answer;
}

bool binds_threads() { return has_places() && omp_get_proc_bind() != omp_proc_bind_false; }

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

// Where OpenMP binds threads, holds the calling one in its place while it leads a team.
class LeadersPlace {
 public:
  LeadersPlace() {
    if (!binds_threads()) return;
    before_ = Cpus::of_this_thread();
    const int place = std::max(0, omp_get_place_num());  // GNU's gives it one with its first team.
    Cpus::of_places(place, place + 1).confine_this_thread();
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

#ifdef _OPENMP

// Held from counting the spare threads to starting them, so that no two teams count the same.
std::mutex hiring;

// Runs work(thread) on up to `wanted` threads, of a team that may have `most`.
void lead(int wanted, int most, const std::function<void(int)>& work) {
  // OpenMP keeps the helpers of this thread's last team, unless that was nested in another.
  thread_local int pooled = 0;
  int none = 0;
  int& helpers = omp_get_level() == 0 ? pooled : none;

  std::unique_lock lock(hiring, std::defer_lock);
  const bool grows = helpers < wanted - 1;
  if (grows) {
    // At most half of what the system would give, so that the work and the program have room too.
    lock.lock();
    helpers = std::max(helpers, (helpers + spare_threads(2 * (wanted - 1) - helpers)) / 2);
  }
  // Helpers with no task come along, for OpenMP would end them and the next loop start them anew.
  helpers = std::min(helpers, most - 1);

  [[maybe_unused]] const LeadersPlace place;
#pragma omp parallel num_threads(helpers + 1)
  {
    const int thread = omp_get_thread_num();
    if (grows) {
      void* volatile first = std::malloc(1);  // Reserves the thread's heap before the next count.
      std::free(first);
#pragma omp barrier
      if (thread == 0) lock.unlock();
    }
    if (thread < wanted) work(thread);
  }
}

void on_threads(int wanted, int most, const std::function<void(int)>& work) {
  if (wanted == 1 || forked_since_load()) return work(0);
  if (!may_have_inherited_pool()) return lead(wanted, most, work);
#pragma omp parallel num_threads(1)  // A nested team has threads of its own, not the pool's.
  lead(wanted, most, work);
}

#else

void on_threads(int, int, const std::function<void(int)>& work) { work(0); }

#endif

}  // namespace

#ifdef _OPENMP
bool has_openmp() { return true; }
int available_threads() {
  if (forked_since_load()) return 1;
  const int cpus = cpus_for_a_team();  // First: see has_places.
  return std::min(omp_get_max_threads(), cpus);
}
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
    [[maybe_unused]] const FullPrecision precision;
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

  on_threads(team.size_for(tasks), team.threads, std::cref(work));
  if (error) std::rethrow_exception(error);
}

}  // namespace depgof
