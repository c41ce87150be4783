#include "risk/corrected.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace tailrisk {
namespace {

// The expansion behind r* fails where its correction grows beyond this.
constexpr double kLargestShift = 1;

// With fewer than three parameters, matrices are padded by the identity.
Eigen::Matrix3d padded(const Matrix& matrix) {
  Eigen::Matrix3d result = Eigen::Matrix3d::Identity();
  result.topLeftCorner(matrix.rows(), matrix.cols()) = matrix;
  return result;
}

struct Canonical {
  Eigen::Vector3d value;
  Eigen::Matrix3d jacobian;

  Canonical(const Model& model, const Vector& point) {
    const Parameters phi = model.canonical(Jet::variables(point));
    for (Index i = 0; i < 3; ++i) {
      value[i] = phi[i].value;
      jacobian.row(i) = phi[i].gradient;
    }
    jacobian = padded(jacobian.topLeftCorner(point.size(), point.size()));
  }
};

// log |q / r| / |r| at a point of the profile curve, by which |r*| exceeds |r|. q is the Wald
// statistic in the canonical parameter, with the information of the nuisance parameters taken
// along the surface on which the quantity is constant.
double adjustment(const Model& model, const Likelihood& likelihood, const Quantity& quantity,
                  const Vector& point) {
  const Taylor height = likelihood.log_likelihood(point);
  const Taylor target = quantity.value(point);
  const double length = target.gradient.norm();
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  normal.head(point.size()) = target.gradient / length;
  const double slope = height.gradient.dot(target.gradient) / length;
  // Against a bound, the likelihood still rises along the surface.
  if (!(std::abs(slope) > 0.999 * height.gradient.norm())) {
    return kNaN;
  }
  Eigen::Matrix4d bordered;
  bordered << padded(slope / length * target.hessian - height.hessian), normal, normal.transpose(),
      0;
  const double information =
      padded(-likelihood.log_likelihood(model.estimate).hessian).determinant();

  const Canonical best(model, model.estimate);
  const Canonical here(model, point);
  const double q = normal.dot(here.jacobian.inverse() * (best.value - here.value)) *
                   here.jacobian.determinant() / best.jacobian.determinant() *
                   std::sqrt(information / -bordered.determinant());
  const double r = std::sqrt(2 * (likelihood.maximum - height.value));
  return std::log(std::abs(q) / r) / r;
}

}  // namespace

Limit corrected_limit(const Model& model, const Likelihood& likelihood, const Quantity& quantity,
                      double root) {
  if ((model.estimate.array() <= likelihood.box.lower.array()).any()) {
    return profile_limit(likelihood, quantity, root + std::copysign(kLargestShift, root));
  }
  Limit limit = profile_limit(likelihood, quantity, root);
  // The adjustment changes slowly along the curve, so repeating it converges in a few steps.
  double reach = std::abs(root);
  for (int step = 0; step < 12 && std::isfinite(limit.value); ++step) {
    const double shift = adjustment(model, likelihood, quantity, limit.point);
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
