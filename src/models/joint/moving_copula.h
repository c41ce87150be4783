// Draws from a t copula whose correlations move on with the days that are drawn.
#ifndef TAILRISK_MODELS_JOINT_MOVING_COPULA_H
#define TAILRISK_MODELS_JOINT_MOVING_COPULA_H

#include "models/joint/moving_correlation.h"

namespace tailrisk {

std::shared_ptr<const Dependence> moving_copula(const CorrelationPath& history);

}  // namespace tailrisk

#endif
