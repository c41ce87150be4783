// A profile limit from a few evaluations, for a likelihood that is close to quadratic.
#ifndef TAILRISK_NUMERIC_PROFILE_NEWTON_H
#define TAILRISK_NUMERIC_PROFILE_NEWTON_H

#include "numeric/profile.h"

namespace tailrisk {

// The extreme of the quantity on `side` where the log-likelihood is `floor`, from a start near the
// maximum. Its value is NaN unless the steps shrink fast, and end at a proper extreme within the
// bounds.
Limit limit_by_newton(const Likelihood& likelihood, double floor, const Objective& quantity,
                      int side, Vector point);

}  // namespace tailrisk

#endif
