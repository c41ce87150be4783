// Estimators of the generalized Pareto law.
#ifndef TAILRISK_MODELS_TAIL_GPD_ESTIMATE_H
#define TAILRISK_MODELS_TAIL_GPD_ESTIMATE_H

#include <vector>

#include "models/loss_model.h"
#include "models/tail/gpd_likelihood.h"

namespace tailrisk {

inline constexpr Index kMinExceedances = 5;

enum class Estimator { kMle, kPwm };

struct GpdEstimate {
  double shape = kNaN;
  // In the unit of the excesses.
  double scale = kNaN;
  FitStatus status = FitStatus::kNoMaximum;
};

// The status that a shape implies, for the GPD and the GEV law alike.
inline FitStatus shape_status(double shape) {
  if (shape <= -1) {
    return FitStatus::kBoundary;
  }
  return shape < -0.5 ? FitStatus::kIrregular : FitStatus::kRegular;
}

// A shape just above -1, at which a sample of this size has nearly the likelihood of the bound.
inline double inside_shape_bound(Index size) { return -1 + 1e-5 / static_cast<double>(size); }

// Maximum likelihood is global over shape >= -1. Probability-weighted moments are the unbiased
// ones.
GpdEstimate estimate_gpd(const GpdSample& sample, Estimator estimator = Estimator::kMle);

// The local maxima of the log-likelihood that lie within `max_drop` of the best, best first. A
// supremum at infinity counts as one, and has no estimate.
std::vector<GpdEstimate> gpd_maxima(const GpdSample& sample, double max_drop);

// The large-sample covariance of the moment estimates of shape and log scale (Hosking and Wallis,
// 1987). It exists for shape < 1/2.
Eigen::Matrix2d gpd_pwm_covariance(double shape, Index size);

}  // namespace tailrisk

#endif
