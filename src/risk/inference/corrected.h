// Profile limits with the third-order correction r* of Fraser, Reid and Wu (1999). It removes the
// bias and skewness that small samples give the signed root of the deviance.
#ifndef TAILRISK_RISK_INFERENCE_CORRECTED_H
#define TAILRISK_RISK_INFERENCE_CORRECTED_H

#include <functional>

#include "risk/questions/target.h"

namespace tailrisk {

// The target's plain profile limit at a root.
using LimitSearch = std::function<Limit(double)>;

// The value of the target at which r* equals `root`. A limit at infinity is not corrected.
//
// Each component of the model counts by its share of the root. One without a canonical parameter
// adds no correction, nor does one that the limit puts on a bound. For one that was fitted on a
// bound r* does not exist, and it widens the limit by the largest correction that is allowed.
Limit corrected_limit(const Model& model, const Likelihood& likelihood, const Target& target,
                      const LimitSearch& search, double root);

}  // namespace tailrisk

#endif
