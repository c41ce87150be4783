// Tests of whether the violations of a VaR are independent, each with the chance p.
#ifndef TAILRISK_RISK_VALIDATION_VIOLATION_TESTS_H
#define TAILRISK_RISK_VALIDATION_VIOLATION_TESTS_H

#include <vector>

#include "risk/inference/bootstrap.h"

namespace tailrisk {

// `days` are the ascending positions of the violations among the forecasts `var`. The rows are the
// tests of Kupiec (1995), of independence and of conditional coverage (Christoffersen, 1998), the
// dynamic quantile test (Engle and Manganelli, 2004) and the duration test (Christoffersen and
// Pelletier, 2004). The columns are the statistic and its p-value, which is exact for the first
// and from simulated violations for the others. Ties count against rejection.
Matrix violation_tests(const std::vector<Index>& days, const ArrayView& var, double p,
                       const Resampling& resampling, const Execution& execution);

}  // namespace tailrisk

#endif
