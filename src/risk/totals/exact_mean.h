// The mean of an amount whose law must be simulated. Means add up, so each treaty's can be exact.
#ifndef TAILRISK_RISK_TOTALS_EXACT_MEAN_H
#define TAILRISK_RISK_TOTALS_EXACT_MEAN_H

#include <vector>

#include "risk/totals/account.h"

namespace tailrisk {

// NaN if some treaty's payment has no exact mean.
double exact_mean(const Account& account, const std::vector<Claims>& lines);

}  // namespace tailrisk

#endif
