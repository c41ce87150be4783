// Bounds a filter's forecast by multiples of the sample's own moves. After a jump of hundreds of
// standard deviations, as when a currency peg is reset, the recursions would extrapolate far beyond
// the data.
#ifndef TAILRISK_MODELS_FILTER_FORECAST_BOUNDS_H
#define TAILRISK_MODELS_FILTER_FORECAST_BOUNDS_H

#include "models/filter/garch_likelihood.h"

namespace tailrisk {

class ForecastBounds {
 public:
  ForecastBounds() = default;
  // The path must be the likelihood's last evaluation.
  ForecastBounds(const GarchLikelihood& likelihood, const GarchPath& path);

  // Clamps the coming day's mean and volatility. False if they were already within the bounds.
  bool hold(GarchProcess& process) const;

 private:
  // The sample's mean loss, and the mean distance of the fitted means from it.
  double centre_ = 0;
  double drift_ = kInf;
  // Mean absolute values.
  double shock_ = 1;
  double residual_ = 1;
};

}  // namespace tailrisk

#endif
