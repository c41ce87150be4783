// For fixed theta = shape / scale the best scale is MeanHazards::exposed, which leaves one
// dimension. That profile can have two peaks, so it is scanned between bounds that hold for every
// sample, and each peak is refined. The variable is v = log(1 + theta), in which every term of the
// likelihood curves on a scale of about 1.
#include "models/tail/gpd_estimate.h"

#include <algorithm>
#include <cmath>

#include "numeric/order.h"
#include "numeric/root.h"

namespace tailrisk {
namespace {

struct GpdNode {
  double v;
  double theta;
  double scale;
  // As gpd_mean_log_likelihood().
  double log_likelihood;
};

// The best scale that keeps the shape at -1 or more.
template <class T>
T profile_scale(const T& theta, const MeanHazards<T>& mean_hazards) {
  return value_of(theta) * value_of(mean_hazards.exposed) < -1 ? T(-1.0) / theta
                                                               : mean_hazards.exposed;
}

template <class T>
T profile_log_likelihood(const T& theta, const T& scale, const MeanHazards<T>& mean_hazards) {
  return gpd_mean_log_likelihood(theta, log(scale), T(1.0) / scale, mean_hazards);
}

GpdNode node_at(double v, double theta, const MeanHazards<double>& mean_hazards) {
  const double scale = profile_scale(theta, mean_hazards);
  return {v, theta, scale, profile_log_likelihood(theta, scale, mean_hazards)};
}

GpdNode node_at(const GpdSample& sample, double v) {
  const double theta = std::expm1(v);
  return node_at(v, theta, sample.mean_hazards(theta));
}

// At a stationary point, theta * harmonic mean <= 1 + log(1 + theta * mean). The scan is finished
// at the first node past that, or where theta nears the end of the floating-point range.
void scan_up(const GpdSample& sample, double step, std::vector<GpdNode>& nodes) {
  const double harmonic = 1 / sample.scaled().inverse().mean();
  for (double theta = 0; theta < 1e300; theta = nodes.back().theta) {
    const bool past =
        theta * harmonic > 1 && theta * harmonic > 1 + std::log1p(theta * sample.mean());
    nodes.push_back(node_at(sample, nodes.back().v + step));
    if (past) {
      break;
    }
  }
}

// To the left of a node with theta <= 0, the log-likelihood exceeds the node's by at most (1 +
// theta) * scale. Nor can a peak with 1 + theta < 1 / size^2 beat the uniform law.
void scan_down(const GpdSample& sample, double step, double floor, std::vector<GpdNode>& nodes) {
  const double lowest = -2 * std::log(static_cast<double>(sample.size()));
  std::reverse(nodes.begin(), nodes.end());
  for (bool finished = false; !finished;) {
    const GpdNode last = nodes.back();
    finished = last.v < lowest || last.theta * last.scale <= -1 ||
               last.log_likelihood + (1 + last.theta) * last.scale < floor;
    nodes.push_back(node_at(sample, last.v - step));
  }
  std::reverse(nodes.begin(), nodes.end());
}

// The bounds of the two scans above do not hold for incomplete data. This one runs on until every
// term of the likelihood has reached its limit.
std::vector<GpdNode> scan_whole(const GpdSample& sample, double step) {
  const double lowest = -6 - 2 * std::log(static_cast<double>(sample.size()));
  const double highest = 9 - std::log(sample.scaled().minCoeff());
  std::vector<GpdNode> nodes;
  for (int j = static_cast<int>(lowest / step); j * step < highest; ++j) {
    nodes.push_back(node_at(sample, j * step));
  }
  return nodes;
}

GpdNode refine(const GpdSample& sample, const GpdNode& left, const GpdNode& peak,
               const GpdNode& right) {
  using Jet1 = BasicJet<1>;
  double theta = 0;
  MeanHazards<Derivatives> hazards{};
  const auto score = [&](double v) {
    const Jet1 at = expm1(Jet1::variable(v, 0));
    theta = at.value;
    hazards = sample.mean_hazard_derivatives(theta);
    const MeanHazards<Jet1> mean_hazards{at.chain(hazards.exposed), at.chain(hazards.exact)};
    const Jet1 log_likelihood =
        profile_log_likelihood(at, profile_scale(at, mean_hazards), mean_hazards);
    return Tangent{log_likelihood.gradient[0], log_likelihood.hessian(0, 0)};
  };
  const double curvature = left.log_likelihood - 2 * peak.log_likelihood + right.log_likelihood;
  const double vertex =
      0.5 * (right.v - peak.v) * (left.log_likelihood - right.log_likelihood) / curvature;
  const double v =
      find_root(score, left.v, right.v, curvature < 0 ? peak.v + vertex : peak.v, 1e-7);
  const double move = std::expm1(v) - theta;
  const GpdNode top = node_at(v, theta + move,
                              {hazards.exposed.value + move * hazards.exposed.first,
                               hazards.exact.value + move * hazards.exact.first});
  return top.log_likelihood >= peak.log_likelihood - 1e-12 ? top : peak;
}

GpdEstimate probability_weighted(const GpdSample& sample) {
  const Index size = sample.size();
  // Estimates E[Y (1 - F(Y))].
  const double weighted =
      (ascending(sample.scaled()) * Array::LinSpaced(size, 1, 0)).sum() / static_cast<double>(size);
  const double ratio = sample.mean() / (sample.mean() - 2 * weighted);
  const double shape = 2 - ratio;
  const double scale = 2 * weighted * ratio;
  return {shape, scale * sample.unit(),
          scale + shape > 0 ? shape_status(shape) : FitStatus::kInfeasible};
}

}  // namespace

std::vector<GpdEstimate> gpd_maxima(const GpdSample& sample, double max_drop) {
  const auto lower = [](const GpdNode& a, const GpdNode& b) {
    return a.log_likelihood < b.log_likelihood;
  };
  const double slack = max_drop / static_cast<double>(sample.exact_size());
  // Small samples have the shallow peaks, and can afford the finer scan.
  const double step = sample.size() < 40 ? 0.25 : 1;
  std::vector<GpdNode> nodes;
  std::vector<GpdNode> peaks{{-kInf, -1, 1, sample.uniform_log_likelihood() / sample.exact_size()}};
  if (sample.complete()) {
    nodes.reserve(64);
    nodes.push_back(node_at(sample, 0));
    scan_up(sample, step, nodes);
    scan_down(sample, step,
              std::max_element(nodes.begin(), nodes.end(), lower)->log_likelihood - slack, nodes);
  } else {
    nodes = scan_whole(sample, 0.5 * step);
    // If all losses are left-truncated, the likelihood can keep rising as the scale falls to zero.
    if (nodes.back().log_likelihood > nodes[nodes.size() - 2].log_likelihood) {
      peaks.push_back({kInf, kNaN, kNaN, nodes.back().log_likelihood});
    }
  }
  for (std::size_t j = 1; j + 1 < nodes.size(); ++j) {
    if (nodes[j].log_likelihood >= nodes[j - 1].log_likelihood &&
        nodes[j].log_likelihood > nodes[j + 1].log_likelihood) {
      peaks.push_back(refine(sample, nodes[j - 1], nodes[j], nodes[j + 1]));
    }
  }
  std::sort(peaks.rbegin(), peaks.rend(), lower);
  std::vector<GpdEstimate> maxima;
  for (const GpdNode& peak : peaks) {
    if (peak.log_likelihood >= peaks.front().log_likelihood - slack) {
      const bool on_bound = peak.theta * peak.scale < -1 + 4 * kEpsilon;
      const double shape = on_bound ? -1 : peak.theta * peak.scale;
      maxima.push_back(peak.v == kInf
                           ? GpdEstimate{}
                           : GpdEstimate{shape, peak.scale * sample.unit(), shape_status(shape)});
    }
  }
  return maxima;
}

GpdEstimate estimate_gpd(const GpdSample& sample, Estimator estimator) {
  if (sample.exact_size() < kMinExceedances) {
    return {kNaN, kNaN, FitStatus::kTooFew};
  }
  // Beyond a ratio of 1e100 between excesses the derivatives leave the floating-point range.
  const double least = sample.scaled().minCoeff();
  if (!std::isfinite(sample.unit()) || !(least > 1e-100)) {
    return {};
  }
  if (least > 1 - 1e-12) {
    return {kNaN, kNaN, FitStatus::kAllEqual};
  }
  return estimator == Estimator::kPwm ? probability_weighted(sample)
                                      : gpd_maxima(sample, 0).front();
}

Eigen::Matrix2d gpd_pwm_covariance(double shape, Index size) {
  const double k = -shape;
  const double divisor = shape < 0.5 ? size * (1 + 2 * k) * (3 + 2 * k) : kNaN;
  const double cross = -(2 + k) * (2 + k * (6 + k * (7 + 2 * k)));
  Eigen::Matrix2d covariance;
  covariance << (1 + k) * (2 + k) * (2 + k) * (1 + k + 2 * k * k), cross, cross,
      7 + k * (18 + k * (11 + 2 * k));
  return covariance / divisor;
}

}  // namespace tailrisk
