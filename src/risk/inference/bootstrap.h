// The bootstrap of every model and test.
#ifndef TAILRISK_RISK_INFERENCE_BOOTSTRAP_H
#define TAILRISK_RISK_INFERENCE_BOOTSTRAP_H

#include <cstdint>
#include <functional>

#include "numeric/parallel.h"
#include "numeric/random.h"

namespace tailrisk {

struct Resampling {
  Index reps = 0;
  std::uint64_t seed = 0;
};

struct Interval {
  double lower = kNaN;
  double upper = kNaN;
};

// A row of `size` statistics for each replicate. `statistic` draws its own sample, and returns an
// empty vector if that sample has no fit; the row is then NaN.
Matrix bootstrap(const Resampling& resampling, Index size, const Execution& execution,
                 const std::function<Vector(Random&)>& statistic);

// Efron's bias-corrected percentile interval from the replicates that are not NaN. It is NaN if
// more than half are.
Interval bootstrap_interval(const ArrayView& replicates, double estimate, double conf,
                            bool correct_bias);

}  // namespace tailrisk

#endif
