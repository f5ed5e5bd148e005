// The maximum of a log-likelihood, by Newton's method on finite differences.
//
// Differences are measured in standard errors, so that nearly collinear parameters are no trouble.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

// It asks for values and is told them, so that a caller can serve many climbs at once.
class Newton {
 public:
  struct Manner {
    double difference;  // In standard errors.
    bool looks_ahead;   // Each step asks for its differences too, which halves the questions.
    bool patient;       // It goes on where it only crawls towards a limit.
  };

  Newton(std::span<const double> start, Manner manner);

  bool climbing() const { return phase_ != Phase::done; }
  Rows<const double> question() const {
    return {points_[first_], last_ - first_, axes_.rows(), points_.stride()};
  }
  void answer(std::span<const double> values);  // -inf where a point is not allowed.

  // Goes on from where it is, on another objective.
  void resume();

  std::span<const double> point() const { return point_; }
  double value() const { return value_; }
  bool settled() const { return settled_; }  // It has ended on a maximum.

 private:
  enum class Phase { opening, differences, step, done };

  void ask(Phase phase, std::span<const double> centre, bool at, bool around);
  void finish(bool settled) { phase_ = Phase::done, settled_ = settled; }
  void look_around();
  void differentiate();
  void turn_to_principal_axes();
  void plan();
  void try_step();
  void judge_step();

  Manner manner_;
  Phase phase_ = Phase::done;
  std::vector<double> point_, lengths_, slopes_, curvatures_, trial_;
  Matrix axes_,
      hessian_;    // The rows of the first are orthonormal, and all else is measured along them.
  Matrix points_;  // A centre, a difference each way on each axis, and one on each pair.
  std::vector<double> values_;
  Index first_ = 0, last_ = 0;  // Those of them that are asked for.
  double value_ = 0, radius_ = 0;
  double promised_ = 0, wanted_ = 0;  // The gain of a whole step, and its length.
  bool concave_ = false, final_ = false, settled_ = false;
  int iterations_ = 0, tries_ = 0;
};

}  // namespace depgof
