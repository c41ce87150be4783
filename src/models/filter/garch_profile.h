// A rough, quick profile of the GARCH(1,1) likelihood over beta, for given shocks. It only proposes
// where to climb, so it works in single precision, on eight values of beta at once.
#ifndef TAILRISK_MODELS_FILTER_GARCH_PROFILE_H
#define TAILRISK_MODELS_FILTER_GARCH_PROFILE_H

#include <array>

#include "numeric/types.h"

namespace tailrisk {

struct Sighting {
  double omega;
  double reaction;
  double memory;
  // The log-likelihood, up to a constant.
  double height;
};

// In ascending order of memory.
using ScoutProfile = std::array<Sighting, 16>;

// The variance reacts to `loss_share` of twice a squared loss and to the rest of twice a squared
// gain, so 1/2 is the plain model. Shocks have a variance near 1, and `df` may be infinite.
ScoutProfile scout_variance(const ArrayView& shocks, double loss_share, double df);

}  // namespace tailrisk

#endif
