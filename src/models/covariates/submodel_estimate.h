// Maximum likelihood with covariates.
#ifndef TAILRISK_MODELS_COVARIATES_SUBMODEL_ESTIMATE_H
#define TAILRISK_MODELS_COVARIATES_SUBMODEL_ESTIMATE_H

#include <vector>

#include "models/covariates/submodel.h"
#include "models/posterior.h"
#include "numeric/newton.h"
#include "numeric/parallel.h"

namespace tailrisk {

// With more losses than this, no simulated sample had a second peak.
inline constexpr double kManyLosses = 2000;

// The local maxima whose shapes are all above -1, best first. There may be none. With a prior, the
// maxima are those of the posterior density, kept clear of the prior's bounds.
std::vector<Maximum> submodel_maxima(const Submodel& submodel, const ShapePrior* prior,
                                     const Execution& execution);

// The local maximum uphill from a point. It has not converged unless it is a proper one.
Maximum maximise_submodel(const Submodel& submodel, const Vector& start);

// The log density of the prior, up to a constant. Coefficients of location and log scale are flat.
Taylor submodel_log_prior(const Submodel& submodel, const ShapePrior& prior, const Vector& point);

}  // namespace tailrisk

#endif
