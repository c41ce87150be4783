// The optimiser of every model: Newton's method within bounds.
#ifndef TAILRISK_NUMERIC_NEWTON_H
#define TAILRISK_NUMERIC_NEWTON_H

#include "numeric/types.h"

namespace tailrisk {

struct Maximum {
  Vector point;
  Taylor at;
  bool converged = false;
  int evaluations = 0;
};

struct NewtonOptions {
  // The search ends when the next step promises a smaller gain than this.
  double tolerance = 1e-17;
  // Rounding error in the objective, beyond that which its own size implies.
  double noise = 0;
  // No variable moves further in one step.
  double max_step = 2;
  int max_iterations = 200;
  // A step that promises a smaller gain than this is the last, and is taken without evaluating the
  // objective again. The value and gradient at the maximum then come from the quadratic model.
  double trusted_gain = 0;
  // Asked before each step. True ends the search, which has then not converged.
  std::function<bool(const Maximum&)> abandon{};
};

// The local maximum uphill from `start`. The objective marks a point outside its domain by a value
// that is not finite. Variables that end on a bound equal it exactly.
Maximum maximise(const Objective& objective, const Vector& start, const Box& box,
                 const NewtonOptions& options = {});

// The Newton step. Where the Hessian is not negative definite its eigenvalues are made so.
Vector ascent_direction(const Vector& gradient, const Matrix& hessian);

// The inverse of minus the Hessian, or NaN throughout if that is not positive definite.
Matrix inverse_information(const Matrix& hessian);

}  // namespace tailrisk

#endif
