#include "core/base/headroom.hpp"

#include <pthread.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <string_view>
#include <vector>

#ifndef _WIN32
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace depgof {
namespace {

// In bytes, or 0 for the system's default. OpenMP too reads it once, and has no call that tells it.
const std::size_t stack_size = []() -> std::size_t {
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE"}) {
    const char* setting = std::getenv(name);
    std::size_t size = 0;
    char unit = 'K';
    if (!setting || std::sscanf(setting, "%zu %c", &size, &unit) < 1) continue;
    const std::size_t power = std::string_view("BKMG").find(char(std::toupper(unit)));
    if (power != std::string_view::npos) return size << 10 * power;
  }
  return 0;
}();

#ifdef _WIN32

int fitting_in_memory(int wanted, std::size_t) { return wanted; }

#else

// Under a limit on the address space, a thread costs its stack and the heap that glibc reserves.
int fitting_in_memory(int wanted, std::size_t stack) {
  constexpr std::size_t kHeap = 64 << 20;
  rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return wanted;
  std::size_t pages = 0;
  if (std::FILE* file = std::fopen("/proc/self/statm", "r")) {
    if (std::fscanf(file, "%zu", &pages) != 1) pages = 0;
    std::fclose(file);
  }
  const rlim_t left =
      limit.rlim_cur - std::min<rlim_t>(limit.rlim_cur, pages * sysconf(_SC_PAGESIZE));
  return int(std::min<rlim_t>(wanted, left / (stack + kHeap)));
}

#endif

void* pass(void* gate) {
  const std::lock_guard through(*static_cast<std::mutex*>(gate));
  return nullptr;
}

}  // namespace

int spare_threads(int wanted) {
  std::vector<pthread_t> threads(wanted);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (stack_size) pthread_attr_setstacksize(&attributes, stack_size);
  std::size_t stack = 0;
  pthread_attr_getstacksize(&attributes, &stack);
  wanted = fitting_in_memory(wanted, stack);

  std::mutex gate;
  gate.lock();
  int started = 0;
  while (started < wanted && !pthread_create(&threads[started], &attributes, pass, &gate))
    ++started;
  gate.unlock();

  for (int i = 0; i < started; ++i) pthread_join(threads[i], nullptr);
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace depgof
