#include "models/maxima/gev.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/maxima/gev_law.h"
#include "models/maxima/gev_pwm.h"

namespace tailrisk {

GevModel::GevModel(GevSample sample, const GevEstimate& fit, const GevMethod& method)
    : sample_(std::move(sample)), fit_(fit), method_(method) {
  units = {fit.anchor, fit.scale * std::exp(-fit.shape * fit.reduced_variate)};
  estimate = point_of(fit);
}

Vector GevModel::point_of(const GevEstimate& fit) const {
  const Eigen::Vector3d point(fit.reduced_variate, std::log(fit.scale / units.unit), fit.shape);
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

Array GevModel::sample_variates() const {
  const Units range = sample_.units();
  return sample_.scaled().unaryExpr([&](double y) {
    return fit_.reduced_variate +
           gpd_cumulative_hazard((range.origin - fit_.anchor + range.unit * y) / fit_.scale,
                                 fit_.shape);
  });
}

double GevModel::fitted_log_likelihood() const {
  if (fit_.status == FitStatus::kInfeasible) {
    return -kInf;
  }
  const double standard =
      method_.estimator == Estimator::kMle
          ? log_likelihood(fitted()).value
          : sample_variates()
                .unaryExpr([&](double at) { return gev_log_density_at_variate(at, fit_.shape); })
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
    points.col(i) = point_of(left_out[i].anchored_at(fit_.anchor));
  }
  const Vector mean = points.rowwise().mean();
  points.colwise() -= mean;
  return points.lazyProduct(points.transpose()) * ((count - 1) / count);
}

std::unique_ptr<Model> GevModel::replicate(Random& random) const {
  Array maxima(sample_.size());
  for (Index i = 0; i < maxima.size(); ++i) {
    const double drawn = -std::log(random.exponential());
    maxima[i] = fit_.anchor + fit_.scale * gpd_excess(drawn - fit_.reduced_variate, fit_.shape);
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
  const Array variates = sample_variates();
  Parameters phi;
  for (Index i = 0; i < variates.size(); ++i) {
    const Jet moved = loss_at(best, variates[i] + std::log(draws()));
    const Jet slope =
        gev_likelihood_slope<Jet>(draws() * exp(-reduced_variate(theta, moved.value)), shape(theta),
                                  exp(theta[1]) + shape(theta) * moved.value);
    for (Index j = 0; j < estimate.size(); ++j) {
      phi[j] += moved.gradient[j] * slope;
    }
  }
  return phi;
}

// In these parameters, a flat prior for location and log scale has a density proportional to the
// local scale. Given that scale and the shape, exp(-reduced variate) times the intensity has a
// gamma law.
Marginal GevModel::marginal() const {
  const double count = sample_.size();
  const double log_range = std::log(sample_.units().unit / units.unit);
  Marginal form{fit_.shape, estimate[1] - log_range, count};
  form.log_density = [this, count](double shape, double log_scale) {
    const double value = sample_.distances().log_likelihood_value(shape, log_scale);
    return std::isfinite(value)
               ? value - count * sample_.log_intensity(shape, log_scale) + log_scale
               : -kInf;
  };
  form.third = {[count](double reduced_variate) {
                  return -count * reduced_variate - std::exp(-reduced_variate);
                },
                -std::log(count), 1 / std::sqrt(count)};
  form.shift = [this](double shape, double log_scale) {
    return sample_.log_intensity(shape, log_scale);
  };
  form.point = [log_range](double shape, double log_scale, double reduced_variate) -> Vector {
    return Eigen::Vector3d(reduced_variate, log_scale + log_range, shape);
  };
  return form;
}

Records GevModel::residuals() const {
  return {sample_variates().unaryExpr([](double at) { return -gev_log_survival(at); })};
}

}  // namespace tailrisk
