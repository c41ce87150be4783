// Profile limits with the third-order correction r* of Fraser, Reid and Wu (1999). It removes the
// bias and skewness that small samples give the signed root of the deviance.
#ifndef TAILRISK_RISK_INFERENCE_CORRECTED_H
#define TAILRISK_RISK_INFERENCE_CORRECTED_H

#include "models/model.h"
#include "numeric/profile.h"

namespace tailrisk {

// The value of the quantity at which r* equals `root`. A limit on a bound of the parameters or at
// infinity is not corrected. For a fit on a bound r* does not exist, and the limit is widened by
// the largest correction that is allowed.
Limit corrected_limit(const Model& model, const Likelihood& likelihood, const Quantity& quantity,
                      double root);

}  // namespace tailrisk

#endif
