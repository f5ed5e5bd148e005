// The same rounding on every thread.
#pragma once

namespace depgof {

#if defined(_WIN32) && defined(__x86_64__)

// For its lifetime, gives the calling thread the full precision of the x87 unit, on which long
// double and MinGW's mathematical functions run. Windows starts a thread with 53 bits of it, and
// MinGW gives the threads that it starts 64, so a result would depend on which thread took a task.
class FullPrecision {
 public:
  FullPrecision() {
    asm volatile("fnstcw %0" : "=m"(before_));
    set(before_ | kSixtyFourBits);
  }
  FullPrecision(const FullPrecision&) = delete;
  ~FullPrecision() { set(before_); }

 private:
  static constexpr unsigned short kSixtyFourBits = 0x300;
  static void set(unsigned short control) { asm volatile("fldcw %0" : : "m"(control) : "memory"); }

  unsigned short before_;
};

#else

struct FullPrecision {};

#endif

}  // namespace depgof
