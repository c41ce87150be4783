// Probability-weighted moment estimates of the generalized extreme value law (Hosking, Wallis and
// Wood, 1985), with the equation for the shape solved exactly.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_PWM_H
#define TAILRISK_MODELS_MAXIMA_GEV_PWM_H

#include <optional>
#include <vector>

#include "models/maxima/gev_estimate.h"

namespace tailrisk {

// The estimate is anchored at the location.
GevEstimate gev_pwm(const GevSample& sample, std::optional<double> fixed_shape);

// The estimates with each maximum left out in turn. Linear time after the sort.
std::vector<GevEstimate> gev_pwm_jackknife(const GevSample& sample,
                                           std::optional<double> fixed_shape);

}  // namespace tailrisk

#endif
