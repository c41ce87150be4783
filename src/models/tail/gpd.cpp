#include "models/tail/gpd.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/parallel.h"

namespace tailrisk {
namespace {

// Peaks further than this under the best are outside an interval of any usual confidence.
constexpr double kModeMaxDrop = 12;

double working_unit(const GpdSample& sample, const GpdEstimate& fit) {
  return sample.size() > 0 ? sample.unit() : fit.scale;
}

// Excesses in ascending order: the spacings of exponential order statistics are
// themselves exponential.
Array draw_excesses(Index size, const GpdTail<double>& law, Random& random) {
  Array excess(size);
  double cumulative_hazard = 0;
  for (Index i = 0; i < size; ++i) {
    cumulative_hazard += random.exponential() / static_cast<double>(size - i);
    excess[i] = law.beyond(0, cumulative_hazard);
  }
  return excess;
}

// Each simulated excess takes the truncation point and the policy limit of a random record of the
// sample.
Records draw_records(const Records& sample, const PolicyLimits& limits, Index size,
                     const GpdTail<double>& law, Random& random) {
  std::vector<Index> rows(size);
  std::generate(rows.begin(), rows.end(), [&] { return random.index(sample.size()); });
  Records drawn = sample.subset(rows);
  for (Index i = 0; i < size; ++i) {
    const double excess = law.beyond(std::max(drawn.entry_of(i), 0.0), random.exponential());
    const double limit = limits.draw(drawn.value[i], drawn.is_censored(i), random);
    drawn.value[i] = std::min(excess, limit);
    if (drawn.censored.size() > 0) {
      drawn.censored[i] = excess > limit;
    }
  }
  return drawn;
}

}  // namespace

GpdModel::GpdModel(const Exceedances& exceedances, GpdSample sample, const GpdEstimate& fit,
                   Estimator estimator)
    : ThresholdModel(exceedances, working_unit(sample, fit),
                     Eigen::Vector2d(fit.shape, std::log(fit.scale / working_unit(sample, fit)))),
      sample_(std::move(sample)),
      estimator_(estimator),
      anchor_(exceedances.threshold) {
  if (!sample_.complete()) {
    limits_ = std::make_shared<PolicyLimits>(sample_.records());
  }
  if (truncated()) {
    truncation_ = Truncation(sample_.records());
  }
}

Jet GpdModel::excess_log_likelihood(const Parameters& theta) const {
  Jet sum = sample_.log_likelihood(theta[0], theta[1]);
  if (truncated() && std::isfinite(sum.value)) {
    sum += truncation_.log_likelihood(excess_law(theta[0], scale(theta)));
  }
  return sum;
}

std::vector<Vector> GpdModel::truncated_peaks() const {
  const auto objective = [this](const Vector& point) {
    return log_likelihood(Jet::variables(point)).taylor(point.size());
  };
  return truncated_maxima(objective, box(), estimate, sample_.exact_size());
}

bool GpdModel::complete_fit() {
  if (!truncated()) {
    return maximise_jointly();
  }
  const std::vector<Vector> peaks = truncated_peaks();
  if (!peaks.empty()) {
    estimate = peaks.front();
  }
  return !peaks.empty();
}

FitStatus GpdModel::status() const {
  const bool on_bound = truncated() && (estimate.array() >= box().upper.array()).any();
  return on_bound ? FitStatus::kBoundary : shape_status(estimate[0]);
}

double GpdModel::fitted_log_likelihood() const {
  return size_log_likelihood(fitted()).value - sample_.exact_size() * std::log(units.unit);
}

Coefficient GpdModel::coefficient(const Parameters& theta, Index which) const {
  if (which == 0) {
    return {theta[0]};
  }
  return {tail(theta).scale_at(units.to_standard(anchor_)), {0, units.unit}};
}

// A truncated law has bounds only to keep the search finite. So a limit of a coefficient that comes
// within 0.01 of its bound is reported as infinite.
std::vector<Edge> GpdModel::coefficient_edges(Index which) const {
  if (!truncated()) {
    return LossModel::coefficient_edges(which);
  }
  const auto room = [which, most = box().upper[which] - 0.01](const Vector& point) {
    return (most - Jet::variables(point)[which]).taylor(point.size());
  };
  return {{room, 1}};
}

Box GpdModel::box() const {
  Box bounds = LossModel::box();
  bounds.lower[0] = -1;
  if (truncated()) {
    bounds.upper.head(2) << kLargestTruncatedShape, std::log(kLargestTruncatedScale * top());
  }
  return bounds;
}

std::vector<Vector> GpdModel::modes() const {
  if (truncated()) {
    std::vector<Vector> points = truncated_peaks();
    for (Vector& point : points) {
      point = point.cwiseMin(Vector(box().upper.array() - 1e-4));
      point[0] = std::max(point[0], inside_shape_bound(sample_.size()));
    }
    return points;
  }
  if (!exceedances().levels.empty()) {
    Vector point = estimate;
    point[0] = std::max(point[0], inside_shape_bound(sample_.size()));
    return {point};
  }
  std::vector<Vector> points;
  for (const GpdEstimate& peak : gpd_maxima(sample_, kModeMaxDrop)) {
    if (!has_estimate(peak.status)) {
      continue;
    }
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
  if (status() != FitStatus::kRegular) {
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
  const auto [drawn, count] = draw_exceedances(sample_.size(), random);
  const GpdTail<double> law = excess_law(estimate[0], std::exp(estimate[1]));
  Records excess = limits_ ? draw_records(sample_.records(), *limits_, count, law, random)
                           : Records{draw_excesses(count, law, random)};
  excess.value *= units.unit;
  excess.entry *= units.unit;
  auto model = fit_gpd(drawn, GpdSample(std::move(excess)), estimator_);
  if (model) {
    model->report_scale_at(anchor_);
  }
  return model;
}

Records GpdModel::residuals() const {
  const Records& scaled = sample_.records();
  const GpdTail<double> law = excess_law(estimate[0], std::exp(estimate[1]));
  const auto cumulative_hazard = [&](double y) { return -law.log_survival(y); };
  Records result{scaled.value.unaryExpr(cumulative_hazard), scaled.censored};
  if (scaled.entry.size() > 0) {
    result.value -= scaled.entry.unaryExpr(cumulative_hazard);
  }
  return result;
}

Parameters GpdModel::canonical(const Parameters& theta) const {
  const GpdTail<Jet> best = tail(fitted());
  const GpdTail<Jet> here = tail(theta);
  const Records& scaled = sample_.records();
  const Array cumulative_hazards = residuals().value;
  // The rate's working parameter is the canonical one of its count.
  Parameters phi{0, 0, theta[2]};
  for (Index i = 0; i < cumulative_hazards.size(); ++i) {
    checkpoint_at(i, 65536);
    const Jet moved = best.beyond(std::max(scaled.entry_of(i), 0.0), cumulative_hazards[i]);
    const Jet slope = here.likelihood_slope(scaled.value[i], scaled.is_censored(i));
    phi[0] += moved.gradient[0] * slope;
    phi[1] += moved.gradient[1] * slope;
  }
  return phi;
}

Marginal GpdModel::marginal() const {
  Marginal form{estimate[0], estimate[1], static_cast<double>(sample_.exact_size())};
  form.log_density = [this](double shape, double log_scale) {
    double sum = sample_.log_likelihood_value(shape, log_scale);
    if (truncated() && std::isfinite(sum)) {
      sum += truncation_.log_likelihood(excess_law(shape, std::exp(log_scale))) +
             truncated_scale_log_prior(log_scale, top());
    }
    const ReportingLevels& levels = exceedances().levels;
    return levels.empty() || !std::isfinite(sum)
               ? sum
               : sum + levels.log_likelihood(passing(shape, std::exp(log_scale)));
  };
  const Exceedances count = exceedances();
  if (!count.fixed_rate) {
    const auto log_density = [count](double working) {
      return count_log_likelihood(working, count.rate * count.observations, count.observations,
                                  count.poisson) +
             jeffreys_log_density(working, count.poisson);
    };
    form.third = {log_density, estimate[2], std::sqrt(rate_variance())};
  }
  form.point = [size = estimate.size()](double shape, double log_scale, double rate) -> Vector {
    return Eigen::Vector3d(shape, log_scale, rate).head(size);
  };
  return form;
}

std::unique_ptr<GpdModel> fit_gpd(const Exceedances& exceedances, GpdSample sample,
                                  Estimator estimator) {
  const GpdEstimate fit = estimate_gpd(sample, estimator);
  if (!has_estimate(fit.status)) {
    return nullptr;
  }
  auto model = std::make_unique<GpdModel>(exceedances, std::move(sample), fit, estimator);
  return model->complete_fit() ? std::move(model) : nullptr;
}

}  // namespace tailrisk
