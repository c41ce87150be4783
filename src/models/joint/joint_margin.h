// One margin of a joint model: a generalized Pareto tail, or the GEV law of a block maximum.
#ifndef TAILRISK_MODELS_JOINT_JOINT_MARGIN_H
#define TAILRISK_MODELS_JOINT_JOINT_MARGIN_H

#include <cmath>

#include "models/joint/copula.h"

namespace tailrisk {

// In the user's units. For a tail the location is the threshold; maxima have the rate 1.
struct Margin {
  double shape;
  double location;
  double scale;
  double rate;

  bool of_maxima() const { return rate == 1; }
  Units units() const { return {location, scale}; }
};

// log(-log(1 - p)), from log p.
inline double log_intensity_of(double log_p) { return -gev_reduced_variate(log_p); }

template <int N>
BasicJet<N> log_intensity_of(const BasicJet<N>& log_p) {
  const double s = log_intensity_of(log_p.value);
  const double odds_factor = -1 / std::expm1(log_p.value);
  const double slope = std::exp(log_p.value - s) * odds_factor;
  return log_p.chain({s, slope, slope * (odds_factor - slope)});
}

// The law at working parameters, for losses standardised by `reference`. They are the shape, the
// log scale and the place: the logit of a tail's rate, or the location of maxima.
template <class T>
class MarginLaw {
 public:
  MarginLaw(const Margin& reference, const T& shape, const T& log_scale, const T& place)
      : maxima_(reference.of_maxima()),
        units_(reference.units()),
        shape_(shape),
        precision_(exp(-log_scale)),
        location_(maxima_ ? place : T(0.0)),
        log_rate_(maxima_ ? T(0.0) : -softplus(-place)),
        log_rate_over_scale_(log_rate_ - log_scale) {}

  // The cumulative hazard from the threshold, or for maxima the Gumbel reduced variate, of a loss
  // in the user's units. Infinite outside the support.
  T cumulative_hazard(double loss) const {
    return gpd_cumulative_hazard<T>(standardised(loss), shape_);
  }

  // Positive just when the loss is inside the support.
  T support_slack(double loss) const { return 1.0 + shape_ * standardised(loss); }

  T log_intensity(const T& cumulative_hazard) const {
    return maxima_ ? -cumulative_hazard : log_intensity_of(log_rate_ - cumulative_hazard);
  }

  // The log of the rate at which the intensity falls with the standardised loss: the density over
  // the distribution function.
  T log_jacobian(const T& cumulative_hazard, const T& log_intensity) const {
    const T power = log_rate_over_scale_ - (1.0 + shape_) * cumulative_hazard;
    return maxima_ ? power : power + exp(log_intensity);
  }

  // The standardised loss with this log intensity. It continues smoothly under a threshold.
  T loss_at(const T& log_intensity) const {
    const T cumulative_hazard =
        maxima_ ? -log_intensity : log_rate_ - gev_log_survival<T>(-log_intensity);
    return location_ + gpd_excess<T>(cumulative_hazard, shape_) / precision_;
  }

 private:
  T standardised(double loss) const { return (units_.to_standard(loss) - location_) * precision_; }

  bool maxima_;
  Units units_;
  T shape_;
  T precision_;
  T location_;
  T log_rate_;
  T log_rate_over_scale_;
};

// The place at which the working law is the margin itself; the log scale is then 0.
inline double place_of(const Margin& margin) {
  return margin.of_maxima() ? 0 : std::log(margin.rate / (1 - margin.rate));
}

inline MarginLaw<double> law_of(const Margin& margin) {
  return {margin, margin.shape, 0, place_of(margin)};
}

}  // namespace tailrisk

#endif
