// The generalized Pareto law. T is double, or Jet where derivatives are wanted.
#ifndef TAILRISK_MODELS_TAIL_GPD_LAW_H
#define TAILRISK_MODELS_TAIL_GPD_LAW_H

#include <cmath>

#include "numeric/elementary.h"
#include "numeric/gauss.h"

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

// Losses that exceed zero with probability exp(log_rate), by generalized Pareto amounts. A finite
// `top` truncates their law: the mass beyond it is taken away, and the rest scaled up.
template <class T>
struct GpdTail {
  T shape;
  T scale;
  T log_rate;
  double top = kInf;

  bool truncated() const { return top < kInf; }

  T log_survival(const T& loss) const {
    const T whole = log_rate - gpd_cumulative_hazard<T>(loss / scale, shape);
    return truncated() ? whole + (log_kept(loss) - log_kept(0.0)) : whole;
  }

  // Loss exceeded with probability p. For p above the rate it continues smoothly under zero.
  T quantile(double p) const {
    const T cumulative_hazard = log_rate - std::log(p);
    return truncated() ? beyond(0, cumulative_hazard)
                       : scale * gpd_excess<T>(cumulative_hazard, shape);
  }

  // The scale of the excesses over a higher threshold.
  T scale_at(const T& loss) const { return scale + shape * loss; }

  // Of the losses above this one, the log of the share that the truncation keeps.
  T log_kept(const T& loss) const {
    if (truncated() && value_of(loss) >= top) {
      return -kInf;
    }
    const T rest = hazard_to_top(loss);
    return value_of(rest) == kInf ? T(0.0) : log1m_exp<T>(-rest);
  }

  // The loss that one above `entry` exceeds with the probability exp(-cumulative_hazard).
  T beyond(double entry, const T& cumulative_hazard) const {
    const T whole =
        truncated() ? hazard_before_truncation(entry, cumulative_hazard) : cumulative_hazard;
    const T loss = entry + scale_at(entry) * gpd_excess<T>(whole, shape);
    return value_of(loss) > top ? T(top) : loss;
  }

  // The slope in the loss of its log density, or of its log survival function if it is censored.
  T likelihood_slope(double loss, bool censored) const {
    return (censored ? -exp(-log_kept(loss)) : -1.0 - shape) / scale_at(loss);
  }

  T mean_excess(const T& loss) const {
    if (value_of(shape) >= 1 && !truncated()) {
      return kInf;
    }
    if (value_of(scale_at(loss)) <= 0 || value_of(loss) >= top) {
      return 0.0;
    }
    return truncated() ? layer_above(loss, top - loss) : scale_at(loss) / (1.0 - shape);
  }

  T shortfall(double p) const {
    const T loss = quantile(p);
    return loss + mean_excess(loss);
  }

  T log_layer(const T& attachment, double limit) const {
    if (value_of(scale_at(attachment)) <= 0 || value_of(attachment) >= top) {
      return -kInf;
    }
    const T width = value_of(attachment) + limit > top ? top - attachment : T(limit);
    return log_survival(attachment) + log(layer_above(attachment, width));
  }

 private:
  // The cumulative hazard from a loss to the top, of the law without truncation.
  T hazard_to_top(const T& loss) const {
    return truncated() && value_of(scale_at(loss)) > 0
               ? gpd_cumulative_hazard<T>((top - loss) / scale_at(loss), shape)
               : T(kInf);
  }

  // For the loss at which the truncated law has this cumulative hazard from `entry` on: that of the
  // law without truncation.
  T hazard_before_truncation(double entry, const T& cumulative_hazard) const {
    const T rest = hazard_to_top(entry);
    if (value_of(rest) == kInf || value_of(cumulative_hazard) == kInf) {
      return cumulative_hazard;
    }
    // Without truncation, the chance of a loss up to that one. Either it or its complement keeps
    // its digits.
    const T under = expm1(-rest) * expm1(-cumulative_hazard);
    return value_of(under) < 0.5
               ? -log1p(-under)
               : -log(exp(-cumulative_hazard) - exp(-rest) * expm1(-cumulative_hazard));
  }

  // E[min(X - attachment, width) | X > attachment], for a layer that ends at the top or under it.
  T layer_above(const T& attachment, const T& width) const {
    const T scale_above = scale_at(attachment);
    const T rest = hazard_to_top(attachment);
    // Close under the top the closed form cancels, and the survival function is nearly straight.
    if (value_of(rest) * (1 + std::abs(value_of(shape))) < 0.1) {
      const auto passing = [&](double share) {
        const T hazard = gpd_cumulative_hazard<T>(share * width / scale_above, shape);
        return expm1(rest - hazard) / expm1(rest);
      };
      return width * gauss_panel(passing, 0, 1);
    }
    const T hazard = gpd_cumulative_hazard<T>(width / scale_above, shape);
    const T whole = scale_above * gpd_excess<T>(hazard, shape - 1.0);
    return value_of(rest) == kInf ? whole : (width * exp(-rest) - whole) / expm1(-rest);
  }
};

}  // namespace tailrisk

#endif
