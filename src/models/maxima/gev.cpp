#include "models/maxima/gev.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/maxima/gev_law.h"
#include "models/maxima/gev_pwm.h"

namespace tailrisk {

GevModel::GevModel(GevSample sample, const GevEstimate& fit, const GevMethod& method)
    : sample_(std::move(sample)), fit_(fit), method_(method) {
  units = {fit.anchor, fit.scale * std::exp(-fit.shape * fit.depth)};
  estimate = point_of(fit);
}

Vector GevModel::point_of(const GevEstimate& fit) const {
  const Eigen::Vector3d point(fit.depth, std::log(fit.scale / units.unit), fit.shape);
  return point.head(method_.fixed_shape ? 2 : 3);
}

Jet GevModel::shape(const Parameters& theta) const {
  return method_.fixed_shape ? Jet(*method_.fixed_shape) : theta[2];
}

double GevModel::largest_shape() const {
  return std::max(largest_gev_shape(sample_.size()), fit_.shape + 1);
}

Coefficient GevModel::coefficient(const Parameters& theta, Index which) const {
  const Jet xi = shape(theta);
  if (which == 0) {
    return {xi};
  }
  if (which == 1) {
    return {exp(theta[1]) * gpd_excess<Jet>(-theta[0], xi), units};
  }
  return {exp(theta[1] - xi * theta[0]), {0, units.unit}};
}

Jet GevModel::log_likelihood(const Parameters& theta) const {
  const double log_range = std::log(sample_.units().unit / units.unit);
  // Written so that a scale equal to the range, as at shape -1, gives exactly 0.
  const Jet log_scale = (theta[1] - estimate[1]) + std::log(fit_.scale / sample_.units().unit);
  return sample_.log_likelihood(shape(theta), log_scale, theta[0]) - sample_.size() * log_range;
}

Array GevModel::sample_depths() const {
  const Units range = sample_.units();
  return sample_.shares().unaryExpr([&](double y) {
    return fit_.depth +
           gpd_depth((range.origin - fit_.anchor + range.unit * y) / fit_.scale, fit_.shape);
  });
}

double GevModel::fitted_log_likelihood() const {
  if (fit_.status == FitStatus::kInfeasible) {
    return -kInf;
  }
  const double standard =
      method_.estimator == Estimator::kMle
          ? log_likelihood(fitted()).value
          : sample_depths()
                .unaryExpr([&](double at) { return gev_log_density_at_depth(at, fit_.shape); })
                .sum();
  return standard - sample_.size() * std::log(units.unit);
}

Box GevModel::box() const {
  Box bounds = LossModel::box();
  if (!method_.fixed_shape) {
    bounds.lower[2] = -1;
    bounds.upper[2] = largest_shape() + 0.25;
  }
  return bounds;
}

std::vector<Vector> GevModel::modes() const {
  if (method_.fixed_shape) {
    return {estimate};
  }
  std::vector<Vector> points;
  for (const GevEstimate& peak : gev_maxima(sample_)) {
    points.push_back(point_of(peak));
  }
  points.back()[2] = inside_shape_bound(sample_.size());
  return points;
}

Matrix GevModel::covariance() const {
  const Index size = estimate.size();
  if (shape_status(fit_.shape) != FitStatus::kRegular) {
    return Matrix::Constant(size, size, kNaN);
  }
  if (method_.estimator == Estimator::kMle) {
    return LossModel::covariance();
  }
  const std::vector<GevEstimate> left_out = gev_pwm_jackknife(sample_, method_.fixed_shape);
  const double count = left_out.size();
  Matrix points(size, left_out.size());
  for (Index i = 0; i < points.cols(); ++i) {
    points.col(i) = point_of(left_out[i].seen_from(fit_.anchor));
  }
  const Vector mean = points.rowwise().mean();
  points.colwise() -= mean;
  return points.lazyProduct(points.transpose()) * ((count - 1) / count);
}

std::unique_ptr<Model> GevModel::replicate(Random& random) const {
  Array maxima(sample_.size());
  for (Index i = 0; i < maxima.size(); ++i) {
    const double drawn = -std::log(random.exponential());
    maxima[i] = fit_.anchor + fit_.scale * gpd_excess(drawn - fit_.depth, fit_.shape);
  }
  GevSample sample(maxima);
  const GevEstimate fit = estimate_gev(sample, method_);
  if (!has_estimate(fit.status)) {
    return nullptr;
  }
  auto model = std::make_unique<GevModel>(std::move(sample), fit, method_);
  model->describe_one_of(draws());
  return model;
}

Parameters GevModel::canonical(const Parameters& theta) const {
  const Parameters best = fitted();
  const Array depths = sample_depths();
  Parameters phi;
  for (Index i = 0; i < depths.size(); ++i) {
    const Jet moved = loss_at(best, depths[i] + std::log(draws()));
    const Jet slope =
        gev_likelihood_slope<Jet>(draws() * exp(-depth(theta, moved.value)), shape(theta),
                                  exp(theta[1]) + shape(theta) * moved.value);
    for (Index j = 0; j < estimate.size(); ++j) {
      phi[j] += moved.gradient[j] * slope;
    }
  }
  return phi;
}

// A flat prior for location and log scale is the local scale, in these parameters. Given that and
// the shape, exp(-depth) times the intensity has a gamma law.
Marginal GevModel::marginal() const {
  const double count = sample_.size();
  const double log_range = std::log(sample_.units().unit / units.unit);
  Marginal form{fit_.shape, estimate[1] - log_range, count};
  form.log_density = [this, count](double shape, double log_scale) {
    const double height = sample_.distances().height(shape, log_scale);
    return std::isfinite(height)
               ? height - count * sample_.log_intensity(shape, log_scale) + log_scale
               : -kInf;
  };
  form.third = {[count](double depth) { return -count * depth - std::exp(-depth); },
                -std::log(count), 1 / std::sqrt(count)};
  form.shift = [this](double shape, double log_scale) {
    return sample_.log_intensity(shape, log_scale);
  };
  form.point = [log_range](double shape, double log_scale, double depth) -> Vector {
    return Eigen::Vector3d(depth, log_scale + log_range, shape);
  };
  return form;
}

Records GevModel::residuals() const {
  return {sample_depths().unaryExpr([](double at) { return -gev_log_survival(at); })};
}

}  // namespace tailrisk
