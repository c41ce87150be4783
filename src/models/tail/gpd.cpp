#include "models/tail/gpd.h"

#include <cmath>
#include <utility>

#include "numeric/order.h"

namespace tailrisk {
namespace {

// Peaks further than this under the best are outside an interval of any usual confidence.
constexpr double kModeReach = 12;

double working_unit(const GpdSample& sample, const GpdEstimate& fit) {
  return sample.size() > 0 ? sample.unit() : fit.scale;
}

// Excesses with scale 1, in ascending order: the spacings of exponential order statistics are
// themselves exponential.
Array draw_excesses(Index size, double shape, Random& random) {
  Array excess(size);
  double depth = 0;
  for (Index i = 0; i < size; ++i) {
    depth += random.exponential() / static_cast<double>(size - i);
    excess[i] = gpd_excess(depth, shape);
  }
  return excess;
}

}  // namespace

GpdModel::GpdModel(const Exceedances& exceedances, GpdSample sample, const GpdEstimate& fit,
                   Estimator estimator)
    : ThresholdModel(exceedances, working_unit(sample, fit),
                     Eigen::Vector2d(fit.shape, std::log(fit.scale / working_unit(sample, fit)))),
      sample_(std::move(sample)),
      estimator_(estimator),
      anchor_(exceedances.threshold) {}

double GpdModel::fitted_log_likelihood() const {
  return excess_log_likelihood(fitted()).value - sample_.size() * std::log(units.unit);
}

Coefficient GpdModel::coefficient(const Parameters& theta, Index which) const {
  if (which == 0) {
    return {theta[0]};
  }
  return {tail(theta).scale_at(units.to_standard(anchor_)), {0, units.unit}};
}

Box GpdModel::box() const {
  Box bounds = LossModel::box();
  bounds.lower[0] = -1;
  return bounds;
}

std::vector<Vector> GpdModel::modes() const {
  std::vector<Vector> points;
  for (const GpdEstimate& peak : gpd_maxima(sample_, kModeReach)) {
    Vector point = estimate;
    point[0] =
        peak.status == FitStatus::kBoundary ? inside_shape_bound(sample_.size()) : peak.shape;
    point[1] = std::log(peak.scale / units.unit);
    points.push_back(std::move(point));
  }
  return points;
}

Matrix GpdModel::covariance() const {
  const Index size = estimate.size();
  if (shape_status(estimate[0]) != FitStatus::kRegular) {
    return Matrix::Constant(size, size, kNaN);
  }
  if (estimator_ == Estimator::kMle) {
    return LossModel::covariance();
  }
  Matrix result = Matrix::Zero(size, size);
  result.topLeftCorner<2, 2>() = gpd_pwm_covariance(estimate[0], sample_.size());
  if (size > 2) {
    result(2, 2) = rate_variance();
  }
  return result;
}

std::unique_ptr<Model> GpdModel::replicate(Random& random) const {
  const auto [drawn, count] = draw_exceedances(random);
  const double user_scale = units.unit * std::exp(estimate[1]);
  auto model = fit_gpd(drawn, user_scale * draw_excesses(count, estimate[0], random), estimator_);
  if (model) {
    model->report_scale_at(anchor_);
  }
  return model;
}

Residuals GpdModel::residuals() const {
  return {(sample_.shares() * std::exp(-estimate[1])).unaryExpr([&](double z) {
    return gpd_depth(z, estimate[0]);
  })};
}

Parameters GpdModel::canonical(const Parameters& theta) const {
  const GpdTail<Jet> best = tail(fitted());
  const GpdTail<Jet> here = tail(theta);
  const Array depths = residuals().value;
  // The rate's working parameter is the canonical one of its count.
  Parameters phi{0, 0, theta[2]};
  for (Index i = 0; i < depths.size(); ++i) {
    const Jet moved = best.scale * gpd_excess<Jet>(depths[i], best.shape);
    const Jet slope = -(1 + here.shape) / here.scale_at(sample_.shares()[i]);
    phi[0] += moved.gradient[0] * slope;
    phi[1] += moved.gradient[1] * slope;
  }
  return phi;
}

std::unique_ptr<GpdModel> fit_gpd(const Exceedances& exceedances, Array excess,
                                  Estimator estimator) {
  GpdSample sample(std::move(excess));
  const GpdEstimate fit = estimate_gpd(sample, estimator);
  if (!has_estimate(fit.status)) {
    return nullptr;
  }
  return std::make_unique<GpdModel>(exceedances, std::move(sample), fit, estimator);
}

std::unique_ptr<GpdModel> fit_gpd_sorted(const ArrayView& descending, double threshold,
                                         bool fixed_rate, Estimator estimator) {
  const Index count = count_above(descending, threshold);
  const double size = descending.size();
  return fit_gpd({threshold, count / size, size, fixed_rate}, descending.head(count) - threshold,
                 estimator);
}

}  // namespace tailrisk
