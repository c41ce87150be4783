// The estimators that a simulation study compares.
#ifndef TAILRISK_RISK_VALIDATION_STUDY_H
#define TAILRISK_RISK_VALIDATION_STUDY_H

#include <vector>

#include "numeric/parallel.h"

namespace tailrisk {

// A column for each sample, which are the columns of `samples`. It holds five runs over the
// ascending `k`: the GPD and the Hill shape, then the GPD, the Hill and the empirical quantile at
// tail probability p. An estimate that does not exist is NaN.
Matrix study_estimates(const Eigen::Ref<const Matrix>& samples, const std::vector<Index>& k,
                       double p, bool from_kth, const Execution& execution);

}  // namespace tailrisk

#endif
