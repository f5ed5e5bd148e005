// How the departure of an ECDF is measured.
#pragma once

namespace depgof {

struct Statistic {
  enum Kind { ks, cvm, ad, other };  // The last is quadratic, with its exact value from the caller.

  Kind kind;
  int side;          // For KS: +1 looks only above the law, -1 only below, 0 both ways.
  double low, high;  // The range of levels that counts.

  bool is_supremum() const { return kind == ks; }
};

// This near to 0 or 1, a level may have lost the digits of its tail.
inline constexpr double kFarLevel = 1e-3;

struct Distance {
  double value;     // KS is D itself, not yet times the root of the size.
  double location;  // For KS, the observation at which it is reached, and
  double sign;      // the side of the law on which the ECDF then lies.
};

// The largest deviations above and below, and the one of them that a side asks for.
class Extremes {
 public:
  explicit Extremes(double location) : above_{0, location, 1}, below_{0, location, -1} {}

  void see(double above, double below, double location) {
    if (above > above_.value) above_ = {above, location, 1};
    if (below > below_.value) below_ = {below, location, -1};
  }

  Distance pick(int side) const {
    return side > 0 || (side == 0 && above_.value > below_.value) ? above_ : below_;
  }

 private:
  Distance above_, below_;
};

}  // namespace depgof
