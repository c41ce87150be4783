// Newton's method on Lagrange's conditions: the gradient of log-likelihood + multiplier * quantity
// is zero, and the log-likelihood is at its floor (after Venzon and Moolgavkar, 1988). The first
// step goes to the Wald limit.
#include "numeric/profile_newton.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {
namespace {

// The squared length of the last step, in standard errors. The error that it leaves is of that
// size.
constexpr double kLastStep = 1e-10;

bool is_within_bounds(const Likelihood& likelihood, const Vector& point) {
  const Box& box = likelihood.box;
  return (point.array() > box.lower.array() && point.array() < box.upper.array()).all() &&
         (!likelihood.bound_barrier || std::isfinite(likelihood.bound_barrier(point).value));
}

}  // namespace

Limit limit_by_newton(const Likelihood& likelihood, double floor, const Objective& quantity,
                      int side, Vector point) {
  double multiplier = 0;
  for (double last = kInf;;) {
    const Taylor at = likelihood.log_likelihood(point);
    const Taylor target = quantity(point);
    if (!std::isfinite(at.value + target.value)) {
      break;
    }
    const Matrix curvature = -(at.hessian + multiplier * target.hessian);
    const Eigen::LLT<Matrix> cholesky(curvature);
    if (cholesky.info() != Eigen::Success) {
      break;
    }
    // The step is back + multiplier * out, and the log-likelihood after it a * m^2 + b * m + c.
    const Vector back = cholesky.solve(at.gradient);
    const Vector out = cholesky.solve(target.gradient);
    const double a = 0.5 * quadratic_form(out, at.hessian);
    const double b = out.dot(at.gradient + product(at.hessian, back));
    const double c = at.value + at.gradient.dot(back) + 0.5 * quadratic_form(back, at.hessian);
    multiplier = (b + side * std::sqrt(b * b - 4 * a * (c - floor))) / (-2 * a);
    const Vector step = back + multiplier * out;
    const double size = quadratic_form(step, curvature);
    point += step;
    if (!(side * multiplier > 0 && size < 0.25 * last && is_within_bounds(likelihood, point))) {
      break;
    }
    if (size < kLastStep) {
      return {target.value + target.gradient.dot(step), std::move(point)};
    }
    last = size;
  }
  return {kNaN, std::move(point)};
}

}  // namespace tailrisk
