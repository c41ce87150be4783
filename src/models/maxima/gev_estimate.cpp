// For fixed theta = shape / local scale, log(1 + theta y) / theta is a Gumbel sample, whose
// likelihood has one maximum. That leaves one dimension, v = log(1 + theta). It is scanned as for
// the generalized Pareto law, so no start can miss a peak or stick at shape 0.
#include "models/maxima/gev_estimate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/maxima/gev_pwm.h"
#include "models/tail/gpd_law.h"
#include "numeric/newton.h"
#include "numeric/order.h"
#include "numeric/parallel.h"
#include "numeric/root.h"

namespace tailrisk {
namespace {

struct GevNode {
  double v;
  double shape;
  double log_scale;
  // Log-likelihood per maximum, up to a constant.
  double log_likelihood;
};

// The best Gumbel law for the transformed maxima, keeping shape >= -1. The rate is its inverse
// scale times the sample's mean: it changes slowly with v, so each node starts from the last.
GevNode node_at(const GevSample& sample, double v, double& log_rate) {
  const double theta = std::expm1(v);
  // No node lies near theta = 0 without being on it, so the scan can do without the slow log1p().
  Array t = sample.scaled();
  if (theta != 0) {
    t = (1 + theta * t).log() * (1 / theta);
  }
  const double mean = t.mean();
  t /= mean;
  Array weight;
  const auto score = [&](double at) {
    checkpoint_after(t.size());
    const double rate = std::exp(at);
    weight = (-rate * t).exp();
    const double total = weight.sum();
    const double first = (weight * t).sum() / total;
    const double variance = (weight * t.square()).sum() / total - first * first;
    return Tangent{1 / rate + first - 1, -1 / rate - rate * variance};
  };
  log_rate = find_root(score, -0.1, 10, log_rate, 1e-2);
  const double rate = std::max(std::exp(log_rate), -theta * mean);
  const double log_scale = std::log(mean / rate);
  const double log_likelihood =
      -log_scale - rate - theta * mean - std::log((-rate * t).exp().mean());
  return {v, theta * mean / rate, log_scale, log_likelihood};
}

// Downwards until the shape is -1. Upwards until the lower end point is far closer to the least
// maximum than the next one is: beyond that the likelihood only dips, then grows without bound.
std::vector<GevNode> scan(const GevSample& sample, double step) {
  const Array& y = sample.scaled();
  const double highest = 8 - std::log((y > 0).select(y, 1).minCoeff());
  const double lowest = std::max(-8 - 2 * std::log(static_cast<double>(sample.size())), -35.0);
  double log_rate = 0.5;
  std::vector<GevNode> nodes{node_at(sample, 0, log_rate)};
  const double middle_rate = log_rate;
  while (nodes.back().shape > -1 + 1e-12 && nodes.back().v > lowest) {
    nodes.push_back(node_at(sample, nodes.back().v - step, log_rate));
  }
  std::reverse(nodes.begin(), nodes.end());
  for (log_rate = middle_rate; nodes.back().v < highest;) {
    nodes.push_back(node_at(sample, nodes.back().v + step, log_rate));
  }
  return nodes;
}

GevEstimate estimate_at(const GevSample& sample, double shape, double log_scale) {
  const Units units = sample.units();
  return {shape, units.origin, units.unit * std::exp(log_scale),
          std::log(sample.intensity(shape, log_scale).value / sample.size()), shape_status(shape)};
}

NewtonOptions options_for(const GevSample& sample) {
  NewtonOptions options;
  options.noise = 1e-14 * sample.size();
  return options;
}

// Each peak of the scan, refined, with its log-likelihood.
std::vector<std::pair<double, GevEstimate>> peaks(const GevSample& sample, double step) {
  const auto shape_of = [](const Parameters& at) { return expm1(at[0]) * exp(at[1]); };
  const auto objective = [&](const Vector& point) {
    const Parameters at = Jet::variables(point);
    return shape_of(at).value > -1 ? sample.log_likelihood(shape_of(at), at[1]).taylor(2)
                                   : Taylor{};
  };
  const std::vector<GevNode> nodes = scan(sample, step);
  std::vector<std::pair<double, GevEstimate>> found;
  for (std::size_t j = 1; j + 1 < nodes.size(); ++j) {
    if (nodes[j].log_likelihood < nodes[j - 1].log_likelihood ||
        nodes[j].log_likelihood <= nodes[j + 1].log_likelihood) {
      continue;
    }
    Box box = Box::unbounded(2);
    box.lower[0] = nodes[j].v - 2;
    box.upper[0] = nodes[j].v + 2;
    const Maximum top = maximise(objective, Eigen::Vector2d(nodes[j].v, nodes[j].log_scale), box,
                                 options_for(sample));
    if (top.converged && top.point[0] > box.lower[0] && top.point[0] < box.upper[0]) {
      found.emplace_back(
          top.at.value,
          estimate_at(sample, shape_of(Jet::variables(top.point)).value, top.point[1]));
    }
  }
  return found;
}

// The log-likelihood with the shape held, maximised from a start inside the support.
Maximum fit_with_shape(const GevSample& sample, double shape) {
  const double typical = sample_quantile(sample.scaled(), 0.5);
  const double scale =
      std::max(shape > 0 && typical > 0 ? typical : sample.scaled().mean(), -1.5 * shape);
  const auto objective = [&](const Vector& point) {
    return sample.log_likelihood(shape, Jet::variable(point[0], 0)).taylor(1);
  };
  return maximise(objective, Vector::Constant(1, std::log(scale)), Box::unbounded(1),
                  options_for(sample));
}

}  // namespace

GevEstimate GevEstimate::anchored_at(double loss) const {
  return {shape, loss, scale + shape * (loss - anchor),
          reduced_variate + gpd_cumulative_hazard((loss - anchor) / scale, shape), status};
}

std::vector<GevEstimate> gev_maxima(const GevSample& sample) {
  // A peak that the first scan misses is a shallow one, beside a rise to one of the ends.
  auto found = peaks(sample, sample.size() < 25 ? 0.5 : 1);
  if (found.empty()) {
    found = peaks(sample, 0.04);
  }
  std::sort(found.begin(), found.end(),
            [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<GevEstimate> maxima;
  maxima.reserve(found.size() + 1);
  for (const auto& peak : found) {
    maxima.push_back(peak.second);
  }
  maxima.push_back(estimate_at(sample, -1, 0));
  return maxima;
}

GevEstimate estimate_gev(const GevSample& sample, const GevMethod& method) {
  GevEstimate none;
  if (sample.size() < kMinMaxima || sample.units().unit == 0) {
    none.status = sample.size() < kMinMaxima ? FitStatus::kTooFew : FitStatus::kAllEqual;
    return none;
  }
  const Array& y = sample.scaled();
  if (!std::isfinite(sample.units().unit) || (y > 0 && y < 1e-90).any()) {
    return none;
  }
  if (method.estimator == Estimator::kPwm) {
    return gev_pwm(sample, method.fixed_shape);
  }
  if (method.fixed_shape) {
    const Maximum best = fit_with_shape(sample, *method.fixed_shape);
    return best.converged ? estimate_at(sample, *method.fixed_shape, best.point[0]) : none;
  }
  const GevEstimate best = gev_maxima(sample).front();
  const bool rises_upwards =
      best.status == FitStatus::kBoundary &&
      sample.log_likelihood(-1, 0).value < fit_with_shape(sample, 0).at.value;
  return rises_upwards ? none : best;
}

}  // namespace tailrisk
