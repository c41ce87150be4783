// Estimators of the generalized extreme value law.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_ESTIMATE_H
#define TAILRISK_MODELS_MAXIMA_GEV_ESTIMATE_H

#include <optional>
#include <vector>

#include "models/maxima/gev_likelihood.h"
#include "models/tail/gpd_estimate.h"

namespace tailrisk {

inline constexpr Index kMinMaxima = 5;

// The law parametrised at the loss `anchor`, where it has this reduced variate and local scale. A
// loss x has the reduced variate reduced_variate + gpd_cumulative_hazard((x - anchor) / scale,
// shape). If that of the anchor is 0, the anchor is the usual location.
struct GevEstimate {
  double shape = kNaN;
  double anchor = kNaN;
  double scale = kNaN;
  double reduced_variate = 0;
  FitStatus status = FitStatus::kNoMaximum;

  // The same law, parametrised at another loss inside its support.
  GevEstimate anchored_at(double loss) const;
};

struct GevMethod {
  Estimator estimator = Estimator::kMle;
  std::optional<double> fixed_shape{};
};

// Maximum likelihood gives the best local maximum with shape > -1, anchored at the least maximum.
// Without one, it gives the fit at shape -1 if the likelihood rises that way, and else no fit.
GevEstimate estimate_gev(const GevSample& sample, const GevMethod& method = {});

// The local maxima with shape > -1, best first, and last the one at shape -1.
std::vector<GevEstimate> gev_maxima(const GevSample& sample);

}  // namespace tailrisk

#endif
