// Quantiles of a smooth function of up to three independent standard normal variables.
#ifndef TAILRISK_NUMERIC_NORMAL_QUANTILES_H
#define TAILRISK_NUMERIC_NORMAL_QUANTILES_H

#include <functional>

#include "numeric/types.h"

namespace tailrisk {

// The function may be infinite. Unused variables are 0.
Array normal_quantiles(const std::function<double(const Eigen::Vector3d&)>& value, int variables,
                       const ArrayView& probs);

}  // namespace tailrisk

#endif
