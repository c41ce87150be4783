// A rough, quick profile of the GARCH(1,1) likelihood over beta, for given shocks. It only proposes
// starting points, so it works in single precision, on eight values of beta at once.
#ifndef TAILRISK_MODELS_FILTER_GARCH_PROFILE_H
#define TAILRISK_MODELS_FILTER_GARCH_PROFILE_H

#include <array>

#include "numeric/types.h"

namespace tailrisk {

struct StartingPoint {
  double omega;
  double alpha;
  double beta;
  // The log-likelihood, up to a constant.
  double log_likelihood;
};

// In ascending order of beta.
using BetaProfile = std::array<StartingPoint, 16>;

// Alpha multiplies 2 loss_share times a squared loss, and 2 (1 - loss_share) times a squared gain,
// so 1/2 is the model without leverage. Shocks have a variance near 1, and `df` may be infinite.
BetaProfile profile_over_beta(const ArrayView& shocks, double loss_share, double df);

}  // namespace tailrisk

#endif
