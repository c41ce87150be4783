// Goodness-of-fit tests with a parametric bootstrap.
#ifndef TAILRISK_RISK_VALIDATION_GOODNESS_H
#define TAILRISK_RISK_VALIDATION_GOODNESS_H

#include "models/model.h"
#include "risk/inference/bootstrap.h"

namespace tailrisk {

enum class Distance { kAndersonDarling, kCramerVonMises };

struct TestResult {
  double statistic;
  double p_value;
  // The bootstrap samples that could be fitted.
  Index reps;
};

// Each bootstrap sample is fitted anew, so the p-value allows for the estimation.
TestResult goodness_of_fit(const Model& model, Distance distance, const Resampling& resampling,
                           const Execution& execution);

}  // namespace tailrisk

#endif
