// The generalized extreme value law. Its distribution function is exp(-exp(-depth)), with the
// depth of the generalized Pareto law continued to negative arguments.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_LAW_H
#define TAILRISK_MODELS_MAXIMA_GEV_LAW_H

#include <cmath>

#include "models/tail/gpd_law.h"

namespace tailrisk {

// The likelihood grows without bound once the shape passes the sample size, so searches stop well
// short of that.
inline double largest_gev_shape(double size) { return std::fmin(0.5 * size, 10); }

// log(1 - exp(-exp(-depth))), without underflow far in the tail.
template <class T>
T gev_log_survival(const T& depth) {
  if (value_of(depth) < -7) {
    return -std::exp(-std::exp(-value_of(depth)));
  }
  const T intensity = exp(-depth);
  return value_of(depth) > 0 ? log(expm1_ratio(-intensity)) - depth : log1m_exp<T>(-intensity);
}

// The inverse of gev_log_survival().
inline double gev_depth(double log_survival) {
  if (log_survival < -1) {
    return -log_survival - std::log(log1p_ratio(-std::exp(log_survival)));
  }
  return -std::log(-log1m_exp(log_survival));
}

// The log density at a standard value of the given depth.
template <class T>
T gev_log_density_at_depth(const T& depth, const T& shape) {
  return -(1.0 + shape) * depth - exp(-depth);
}

// The slope in the loss of its log density, given the mean number of larger losses in a block and
// the scale of their excesses.
template <class T>
T gev_likelihood_slope(const T& intensity, const T& shape, const T& local_scale) {
  return (intensity - 1.0 - shape) / local_scale;
}

inline double gev_log_density(double z, double shape) {
  const double depth = gpd_depth(z, shape);
  if (std::isinf(z) || shape * z < -1 || depth == -kInf) {
    return -kInf;
  }
  return shape == -1 ? -std::exp(-depth) : gev_log_density_at_depth(depth, shape);
}

}  // namespace tailrisk

#endif
