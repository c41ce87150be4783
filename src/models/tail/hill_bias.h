// The leading bias of Hill's estimator, which Caeiro, Gomes and Pestana (2005) remove at no cost in
// variance. At the k largest of n positive losses it is shape * beta * (n / k)^rho / (1 - rho).
#ifndef TAILRISK_MODELS_TAIL_HILL_BIAS_H
#define TAILRISK_MODELS_TAIL_HILL_BIAS_H

#include <cmath>

#include "numeric/types.h"

namespace tailrisk {

struct HillBias {
  double rho = -1;
  double beta = 0;
  double size = 0;

  // What corrects the estimate at k.
  double factor(double k) const {
    return beta == 0 ? 1 : 1 - beta * std::pow(size / k, rho) / (1 - rho);
  }
};

// From nearly all of the losses, which are positive. NaN if they are too tied.
HillBias estimate_hill_bias(const ArrayView& descending);

}  // namespace tailrisk

#endif
