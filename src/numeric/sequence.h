// The loops over long sequences in which a volatility filter spends its time.
#ifndef TAILRISK_NUMERIC_SEQUENCE_H
#define TAILRISK_NUMERIC_SEQUENCE_H

#include "numeric/types.h"

namespace tailrisk {

// y[t] += weights[0] y[t - step] + weights[1] y[t - 2 step] + ..., for t = 0, step, 2 step, ... and
// `size` terms in all. `step` is 1 or -1, and the terms before the first must be readable.
void autoregress(double* y, Index size, Index step, const Eigen::Ref<const Vector>& weights);

// The sum of a[t] b[t].
double dot(const double* a, const double* b, Index size);

// The sum of log(x[t]), with one logarithm for the product of many terms.
double sum_of_logs(const double* x, Index size);

}  // namespace tailrisk

#endif
