#include "simd/dispatch.hpp"

#include <atomic>
#include <stdexcept>

namespace depgof::simd {

extern const Table baseline, avx2, avx512;

namespace {

std::vector<const Table*> supported() {
  std::vector<const Table*> tables{&baseline};
#ifdef DEPGOF_X86_TARGETS
  __builtin_cpu_init();
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2"))) {
    return tables;
  }
  tables.push_back(&avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    tables.push_back(&avx512);
  }
#endif
  return tables;
}

std::atomic<const Table*> selected = supported().back();

}  // namespace

std::vector<std::string> targets() {
  std::vector<std::string> names;
  for (const Table* table : supported()) names.emplace_back(table->name);
  return names;
}

void select(const std::string& name) {
  std::string choices;
  for (const Table* table : supported()) {
    if (name == table->name) {
      selected = table;
      return;
    }
    choices += std::string(" ") + table->name;
  }
  throw std::invalid_argument("DEPGOF_TARGET is '" + name + "', but this CPU runs only:" + choices);
}

const Table& routines() { return *selected.load(std::memory_order_relaxed); }

}  // namespace depgof::simd
