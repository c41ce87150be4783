#include "models/baseline/student.h"

#include <algorithm>
#include <cmath>

#include "numeric/newton.h"
#include "numeric/order.h"
#include "numeric/student.h"

namespace tailrisk {
namespace {

// From 10,000 degrees of freedom down to 1/4.
constexpr double kLeastShape = 1e-4;
constexpr double kMostShape = 4;

// The sum of log(1 + weight (x - location)^2), as a function of the location and the weight.
BasicJet<2> sum_log_kernel(const Array& sample, double location, double weight) {
  BasicJet<2> sum;
  for (Index i = 0; i < sample.size(); ++i) {
    const double d = sample[i] - location;
    const double r = 1 / (1 + weight * d * d);
    sum.value += std::log1p(weight * d * d);
    sum.gradient[0] -= 2 * weight * d * r;
    sum.gradient[1] += d * d * r;
    sum.hessian(0, 0) += 2 * weight * r * (2 * r - 1);
    sum.hessian(0, 1) -= 2 * d * r * r;
    sum.hessian(1, 1) -= (d * d * r) * (d * d * r);
  }
  return sum;
}

}  // namespace

Units student_start(const ArrayView& losses) {
  const double median = sample_quantile(losses, 0.5);
  const Array distance = (losses - median).abs();
  const double typical = sample_quantile(distance, 0.5);
  return {median, typical > 0 ? 1.35 * typical : distance.mean()};
}

StudentModel::StudentModel(const ArrayView& losses, const Units& centre, double df)
    : sample_((losses - centre.origin) / centre.unit) {
  units = centre;
  estimate = Eigen::Vector3d(0, 0, std::max(1 / df, kLeastShape));
}

FitStatus StudentModel::maximise_likelihood() {
  const auto objective = [this](const Vector& point) {
    return log_likelihood(Jet::variables(point)).taylor(3);
  };
  NewtonOptions options;
  options.noise = 1e-14 * sample_.size();
  const Maximum best = maximise(objective, estimate, box(), options);
  estimate = best.point;
  // Many equal losses make the likelihood grow without bound as the scale shrinks.
  if (!best.converged || estimate[2] == kMostShape || estimate[1] < -25) {
    return FitStatus::kNoMaximum;
  }
  return estimate[2] == kLeastShape ? FitStatus::kBoundary : FitStatus::kRegular;
}

double StudentModel::fitted_log_likelihood() const {
  return log_likelihood(fitted()).value - sample_.size() * std::log(units.unit);
}

Jet StudentModel::log_survival(const Parameters& theta, double loss) const {
  return student_log_survival<Jet>((loss - theta[0]) * exp(-theta[1]), 1.0 / theta[2]);
}

Jet StudentModel::quantile(const Parameters& theta, double p) const {
  return theta[0] + exp(theta[1]) * student_upper_quantile<Jet>(p, 1.0 / theta[2]);
}

Jet StudentModel::mean_excess(const Parameters& theta, const Jet& loss) const {
  return exp(theta[1]) *
         student_mean_excess<Jet>((loss - theta[0]) * exp(-theta[1]), 1.0 / theta[2]);
}

Coefficient StudentModel::coefficient(const Parameters& theta, Index which) const {
  if (which == 2) {
    return {1.0 / theta[2]};
  }
  return which == 0 ? Coefficient{theta[0], units} : Coefficient{exp(theta[1]), {0, units.unit}};
}

Jet StudentModel::log_likelihood(const Parameters& theta) const {
  const Jet df = 1.0 / theta[2];
  const Jet weight = theta[2] * exp(-2 * theta[1]);
  const Jet kernel =
      compose(sum_log_kernel(sample_, theta[0].value, weight.value), theta[0], weight);
  return static_cast<double>(sample_.size()) * (student_log_constant(df) - theta[1]) -
         0.5 * (df + 1) * kernel;
}

Box StudentModel::box() const {
  Box bounds = LossModel::box();
  bounds.lower[2] = kLeastShape;
  bounds.upper[2] = kMostShape;
  return bounds;
}

std::vector<Vector> StudentModel::modes() const {
  Vector inside = estimate;
  inside[2] = std::max(inside[2], kLeastShape + 1e-4 / sample_.size());
  return {inside};
}

std::unique_ptr<Model> StudentModel::replicate(Random& random) const {
  const Units centre{units.to_user(estimate[0]), units.unit * std::exp(estimate[1])};
  Array losses(sample_.size());
  for (Index i = 0; i < losses.size(); ++i) {
    losses[i] = centre.to_user(random.student(1 / estimate[2]));
  }
  auto model = std::make_unique<StudentModel>(losses, centre, 1 / estimate[2]);
  if (!has_estimate(model->maximise_likelihood())) {
    return nullptr;
  }
  return model;
}

}  // namespace tailrisk
