// Maximum likelihood with covariates.
#ifndef TAILRISK_MODELS_COVARIATES_SUBMODEL_ESTIMATE_H
#define TAILRISK_MODELS_COVARIATES_SUBMODEL_ESTIMATE_H

#include <vector>

#include "models/covariates/submodel.h"
#include "models/posterior.h"
#include "numeric/newton.h"

namespace tailrisk {

// The local maxima whose shapes are all above -1, best first. There may be none. With a prior, the
// maxima are those of the posterior density, kept clear of the prior's bounds.
std::vector<Maximum> part_maxima(const Part& part, const ShapePrior* prior = nullptr);

// The local maximum uphill from a point. It has not converged unless it is a proper one.
Maximum climb_part(const Part& part, const Vector& start);

// The log density of the prior, up to a constant. Coefficients of location and log scale are flat.
Taylor part_log_prior(const Part& part, const ShapePrior& prior, const Vector& point);

}  // namespace tailrisk

#endif
