// Profile-likelihood limits for a quantity that is costly to evaluate, or not smooth.
#ifndef TAILRISK_NUMERIC_PROFILE_SLOPES_H
#define TAILRISK_NUMERIC_PROFILE_SLOPES_H

#include "numeric/profile.h"

namespace tailrisk {

// As profile_limit(), from a handful of evaluations and to `tolerance` of the distance covered. Of
// the derivatives it needs only the direction of the gradient, but that also where the value is
// infinite. The edges must be on the upper side. The time grows in proportion to the
// factors of the likelihood.
Limit profile_limit_by_slopes(const Likelihood& likelihood, const Quantity& quantity, double root,
                              double tolerance);

}  // namespace tailrisk

#endif
