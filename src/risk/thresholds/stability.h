// Generalized Pareto answers across thresholds.
#ifndef TAILRISK_RISK_THRESHOLDS_STABILITY_H
#define TAILRISK_RISK_THRESHOLDS_STABILITY_H

#include <vector>

#include "models/tail/ranked.h"
#include "risk/inference/interval.h"

namespace tailrisk {

struct Sweep {
  // As answer() gives them: all thresholds for the first question, then for the next.
  Matrix answers;
  std::vector<Index> counts;
  std::vector<FitStatus> status;
};

// The scale coefficient is the modified one, scale - shape * threshold.
Sweep sweep_thresholds(const RankedLosses& losses, const ArrayView& thresholds,
                       const std::vector<Question>& questions, bool fixed_rate,
                       const IntervalOptions& options, const Execution& execution);

}  // namespace tailrisk

#endif
