#include "core/base/forks.hpp"

#include <pthread.h>

#include <atomic>

#if defined(_OPENMP) && defined(__linux__)
#include <dlfcn.h>
#include <link.h>
#include <omp.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#endif

namespace depgof {
namespace {

std::atomic<bool> forked = false;
#ifndef _WIN32
[[maybe_unused]] const int fork_handler = pthread_atfork(nullptr, nullptr, [] { forked = true; });
#endif

#if defined(_OPENMP) && defined(__linux__)

// Linux flags a process from its fork until it runs a new program. Without /proc, assume the worst.
bool is_a_fork() {
  constexpr unsigned kForkedWithoutExec = 0x40;
  char stat[256] = {};
  if (std::FILE* file = std::fopen("/proc/self/stat", "r")) {
    stat[std::fread(stat, 1, sizeof stat - 1, file)] = 0;
    std::fclose(file);
  }
  unsigned flags = kForkedWithoutExec;  // The seventh field after the program's name.
  if (const char* rest = std::strrchr(stat, ')'))
    std::sscanf(rest, ") %*s %*s %*s %*s %*s %*s %u", &flags);
  return flags & kForkedWithoutExec;
}

// The loader lists libraries in the order that they came, each before those that it brought.
bool openmp_came_with_this_library() {
#ifdef __GLIBC__
  const auto library_of = [](auto* function) {
    Dl_info symbol;
    void* library = nullptr;
    dladdr1(reinterpret_cast<void*>(function), &symbol, &library, RTLD_DL_LINKMAP);
    return static_cast<const link_map*>(library);
  };
  const link_map* openmp = library_of(omp_get_level);
  for (const link_map* later = library_of(is_a_fork); later; later = later->l_next) {
    if (later == openmp) return true;
  }
#endif
  return false;
}

const bool suspect = is_a_fork() && !openmp_came_with_this_library();

// The thread that survives a fork has the id of the process.
bool inherited() { return suspect && syscall(SYS_gettid) == getpid(); }

#else

bool inherited() { return false; }

#endif

}  // namespace

bool forked_since_load() { return forked; }
bool may_have_inherited_pool() { return inherited(); }

}  // namespace depgof
