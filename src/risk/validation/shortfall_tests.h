// One-sided bootstrap tests of whether forecasts of expected shortfall are too low. Both return a
// p-value, and take only the days on which the loss exceeded its VaR.
#ifndef TAILRISK_RISK_VALIDATION_SHORTFALL_TESTS_H
#define TAILRISK_RISK_VALIDATION_SHORTFALL_TESTS_H

#include "risk/inference/bootstrap.h"

namespace tailrisk {

// McNeil and Frey (2000): (loss - ES) / sigma has mean zero. The statistic is studentised, so fewer
// than two different residuals are no evidence.
double mcneil_frey_test(const ArrayView& residuals, const Resampling& resampling,
                        const Execution& execution);

// The second test of Acerbi and Szekely (2014): the ratios loss / ES add up to days * p. Under the
// null hypothesis their number is binomial, and they are the observed ones scaled to mean 1.
double acerbi_szekely_test(const ArrayView& ratios, double days, double p,
                           const Resampling& resampling, const Execution& execution);

}  // namespace tailrisk

#endif
