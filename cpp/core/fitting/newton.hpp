// The maximum of a log-likelihood, by Newton's method on finite differences.
//
// Differences are measured in standard errors, so that nearly collinear parameters are no trouble.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

// The caller evaluates the `requested` points and passes their values to `supply`, for as long as
// the method is `running`. One caller can thus serve many maximisations at once.
class Newton {
 public:
  struct Options {
    double difference;     // The step of a finite difference, in standard errors.
    bool looks_ahead;      // A trial step requests its differences too, which halves the requests.
    bool follows_plateau;  // Go on even where the likelihood hardly rises, as towards a limit.
  };

  Newton(std::span<const double> start, Options options);

  bool running() const { return phase_ != Phase::done; }
  Rows<const double> requested() const {
    return {points_[first_], last_ - first_, axes_.rows(), points_.stride()};
  }
  void supply(std::span<const double> values);  // -inf where a point is not allowed.

  // Restarts from the current point, so that the caller can change the objective.
  void resume();

  std::span<const double> point() const { return point_; }
  double value() const { return value_; }
  bool converged() const { return converged_; }  // The method has ended on a local maximum.

 private:
  enum class Phase { start, differences, step, done };

  // Requests the value `at` the centre, the values `around` it for the differences, or both.
  void request(Phase phase, std::span<const double> centre, bool at, bool around);
  void finish(bool converged) { phase_ = Phase::done, converged_ = converged; }
  void begin_iteration();
  void differentiate();
  void turn_to_principal_axes();
  void plan_step();
  void try_step();
  void judge_step();

  Options options_;
  Phase phase_ = Phase::done;
  std::vector<double> point_, lengths_, slopes_, curvatures_, trial_;
  Matrix axes_;     // Orthonormal rows, along which the lengths and all derivatives are measured.
  Matrix hessian_;  // Negated.
  Matrix points_;   // A centre, a difference each way on each axis, and one on each pair.
  std::vector<double> values_;
  Index first_ = 0, last_ = 0;  // The range of the points that are requested.
  double value_ = 0, trust_radius_ = 0;
  double predicted_gain_ = 0, full_step_ = 0;  // The predicted gain of a full step, and its length.
  bool concave_ = false, final_ = false, converged_ = false;
  int iterations_ = 0, tries_ = 0;
};

}  // namespace depgof
