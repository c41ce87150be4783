// The generalized extreme value law. Its distribution function is exp(-exp(-y)), where the Gumbel
// reduced variate y is the generalized Pareto cumulative hazard, continued to negative arguments.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_LAW_H
#define TAILRISK_MODELS_MAXIMA_GEV_LAW_H

#include <cmath>

#include "models/tail/gpd_law.h"

namespace tailrisk {

// The likelihood grows without bound once the shape passes the sample size, so searches stop well
// short of that.
inline double largest_gev_shape(double size) { return std::fmin(0.5 * size, 10); }

// log(1 - exp(-exp(-y))) for the reduced variate y, without underflow far in the tail.
template <class T>
T gev_log_survival(const T& reduced_variate) {
  if (value_of(reduced_variate) < -7) {
    return -std::exp(-std::exp(-value_of(reduced_variate)));
  }
  const T intensity = exp(-reduced_variate);
  return value_of(reduced_variate) > 0 ? log(expm1_ratio(-intensity)) - reduced_variate
                                       : log1m_exp<T>(-intensity);
}

// The inverse of gev_log_survival().
inline double gev_reduced_variate(double log_survival) {
  if (log_survival < -1) {
    return -log_survival - std::log(log1p_ratio(-std::exp(log_survival)));
  }
  return -std::log(-log1m_exp(log_survival));
}

// The log density of the standard law at the value with this reduced variate.
template <class T>
T gev_log_density_at_variate(const T& reduced_variate, const T& shape) {
  return -(1.0 + shape) * reduced_variate - exp(-reduced_variate);
}

// The slope in the loss of its log density, given the mean number of larger losses in a block and
// the scale of their excesses.
template <class T>
T gev_likelihood_slope(const T& intensity, const T& shape, const T& local_scale) {
  return (intensity - 1.0 - shape) / local_scale;
}

inline double gev_log_density(double z, double shape) {
  const double reduced_variate = gpd_cumulative_hazard(z, shape);
  if (std::isinf(z) || shape * z < -1 || reduced_variate == -kInf) {
    return -kInf;
  }
  return shape == -1 ? -std::exp(-reduced_variate)
                     : gev_log_density_at_variate(reduced_variate, shape);
}

}  // namespace tailrisk

#endif
