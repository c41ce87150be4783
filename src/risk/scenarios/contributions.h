// Euler contributions: each position's mean loss where the portfolio is at or beyond its VaR.
#ifndef TAILRISK_RISK_SCENARIOS_CONTRIBUTIONS_H
#define TAILRISK_RISK_SCENARIOS_CONTRIBUTIONS_H

#include "risk/scenarios/scenarios.h"

namespace tailrisk {

// `totals` come from extend_totals() with the same days and seed, and are finite. The result has a
// row for each quantile or shortfall and asset, the asset changing fastest, with the estimate and
// its simulation error. Those of one question add up to its simulated_answers().
Matrix contributions(const Portfolio& portfolio, Index days, std::uint64_t seed,
                     const Array& totals, const std::vector<Question>& questions,
                     const Execution& execution);

}  // namespace tailrisk

#endif
