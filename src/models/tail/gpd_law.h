// The generalized Pareto law. T is double, or Jet where derivatives are wanted.
#ifndef TAILRISK_MODELS_TAIL_GPD_LAW_H
#define TAILRISK_MODELS_TAIL_GPD_LAW_H

#include <cmath>

#include "numeric/elementary.h"

namespace tailrisk {

// log(1 + shape z) / shape: minus the log survival function of a standard excess z. Infinite, with
// the sign of z, outside the support.
template <class T>
T gpd_cumulative_hazard(const T& z, const T& shape) {
  const T x = shape * z;
  if (value_of(x) <= -1 || std::isinf(value_of(z))) {
    return std::copysign(kInf, value_of(z));
  }
  if (std::isinf(value_of(x))) {
    return (log(shape * std::copysign(1.0, value_of(z))) + std::log(std::abs(value_of(z)))) / shape;
  }
  return z * log1p_ratio(x);
}

// The inverse of gpd_cumulative_hazard().
template <class T>
T gpd_excess(const T& cumulative_hazard, const T& shape) {
  if (std::isinf(value_of(cumulative_hazard))) {
    return value_of(shape) * value_of(cumulative_hazard) < 0 ? -1.0 / shape
                                                             : T(value_of(cumulative_hazard));
  }
  return cumulative_hazard * expm1_ratio(shape * cumulative_hazard);
}

// Positive just when z lies under the upper end point, for z of either sign: when shape > -1 / z,
// as angles. 1 + shape z would also fall to zero at the lower end point, and cutting it off there
// leaves a kink in which a search stalls.
template <class T>
T gpd_end_point_slack(const T& z, const T& shape) {
  return atan(shape) + (value_of(z) > 1 ? atan(1.0 / z) : 0.5 * kPi - atan(z));
}

// The log density of a standard excess strictly inside the support.
template <class T>
T gpd_log_density_inside(const T& z, const T& shape) {
  return -(1.0 + shape) * gpd_cumulative_hazard(z, shape);
}

// The same for any z.
inline double gpd_log_density(double z, double shape) {
  if (z < 0 || std::isinf(z) || shape * z < -1) {
    return -kInf;
  }
  return shape == -1 ? 0 : gpd_log_density_inside(z, shape);
}

// Losses that exceed zero with probability exp(log_rate), by generalized Pareto amounts.
template <class T>
struct GpdTail {
  T shape;
  T scale;
  T log_rate;

  T log_survival(const T& loss) const {
    return log_rate - gpd_cumulative_hazard<T>(loss / scale, shape);
  }

  // Loss exceeded with probability p. For p above the rate it continues smoothly under zero.
  T quantile(double p) const { return scale * gpd_excess<T>(log_rate - std::log(p), shape); }

  // The scale of the excesses over a higher threshold.
  T scale_at(const T& loss) const { return scale + shape * loss; }

  // The loss that one above `entry` exceeds with the probability exp(-cumulative_hazard).
  T beyond(double entry, double cumulative_hazard) const {
    return entry + scale_at(entry) * gpd_excess<T>(cumulative_hazard, shape);
  }

  // The slope in the loss of its log density, or of its log survival function if it is censored.
  T likelihood_slope(double loss, bool censored) const {
    return (censored ? T(-1.0) : -1.0 - shape) / scale_at(loss);
  }

  T mean_excess(const T& loss) const {
    if (value_of(shape) >= 1) {
      return kInf;
    }
    return value_of(scale_at(loss)) > 0 ? scale_at(loss) / (1.0 - shape) : T(0.0);
  }

  T shortfall(double p) const { return quantile(p) + mean_excess(quantile(p)); }

  T log_layer(const T& attachment, double limit) const {
    const T scale_above = scale_at(attachment);
    if (value_of(scale_above) <= 0) {
      return -kInf;
    }
    const T cumulative_hazard = gpd_cumulative_hazard<T>(limit / scale_above, shape);
    return log_survival(attachment) +
           log(scale_above * gpd_excess<T>(cumulative_hazard, shape - 1.0));
  }
};

}  // namespace tailrisk

#endif
