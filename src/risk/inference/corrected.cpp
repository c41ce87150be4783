#include "risk/inference/corrected.h"

#include <algorithm>
#include <cmath>

#include "numeric/linear.h"

namespace tailrisk {
namespace {

// The expansion behind r* fails where its correction grows beyond this.
constexpr double kLargestShift = 1;

// What the adjustment needs of the estimate.
struct AtEstimate {
  Vector canonical;
  // log(sqrt |information| / |Jacobian of the canonical parameter|)
  double log_weight;

  AtEstimate(const Model& model, const Likelihood& likelihood) {
    const Canonical best = model.canonical_at(model.estimate);
    const Matrix hessian = likelihood.log_likelihood(model.estimate).hessian;
    canonical = best.value;
    log_weight = 0.5 * solve(hessian, canonical).log_determinant -
                 solve(best.jacobian, canonical).log_determinant;
  }
};

// log |q / r| / |r| at a point of the profile curve, by which |r*| exceeds |r|. q is the Wald
// statistic in the canonical parameter, with the information of the nuisance parameters taken
// along the surface on which the quantity is constant.
double adjustment(const Model& model, const Likelihood& likelihood, const Quantity& quantity,
                  const AtEstimate& at_estimate, const Vector& point) {
  const Taylor log_likelihood = likelihood.log_likelihood(point);
  const Taylor target = quantity.value(point);
  const double length = target.gradient.norm();
  const Vector normal = target.gradient / length;
  const double slope = log_likelihood.gradient.dot(target.gradient) / length;
  // Against a bound, the likelihood still rises along the surface.
  if (!(std::abs(slope) > 0.999 * log_likelihood.gradient.norm())) {
    return kNaN;
  }
  const Index size = point.size();
  Matrix bordered = Matrix::Zero(size + 1, size + 1);
  for (Index j = 0; j < size; ++j) {
    bordered(j, size) = bordered(size, j) = normal[j];
    for (Index i = 0; i < size; ++i) {
      bordered(i, j) = slope / length * target.hessian(i, j) - log_likelihood.hessian(i, j);
    }
  }
  const Canonical here = model.canonical_at(point);
  const Solution step = solve(here.jacobian, at_estimate.canonical - here.value);
  const double log_q = std::log(std::abs(normal.dot(step.x))) + step.log_determinant +
                       at_estimate.log_weight -
                       0.5 * solve(bordered, Vector::Zero(size + 1)).log_determinant;
  const double r = std::sqrt(2 * (likelihood.maximum - log_likelihood.value));
  return (log_q - std::log(r)) / r;
}

}  // namespace

Limit corrected_limit(const Model& model, const Likelihood& likelihood, const Quantity& quantity,
                      double root) {
  if ((model.estimate.array() <= likelihood.box.lower.array()).any()) {
    return profile_limit(likelihood, quantity, root + std::copysign(kLargestShift, root));
  }
  Limit limit = profile_limit(likelihood, quantity, root);
  // The adjustment changes slowly along the curve, so repeating it converges in a few steps.
  const AtEstimate at_estimate(model, likelihood);
  double reach = std::abs(root);
  for (int step = 0; step < 12 && std::isfinite(limit.value); ++step) {
    const double shift = adjustment(model, likelihood, quantity, at_estimate, limit.point);
    const double next =
        std::max(std::abs(root) - std::clamp(shift, -kLargestShift, kLargestShift), 0.1);
    if (!std::isfinite(shift) || std::abs(next - reach) < 1e-6) {
      break;
    }
    reach = next;
    limit = profile_limit(likelihood, quantity, std::copysign(reach, root));
  }
  return limit;
}

}  // namespace tailrisk
