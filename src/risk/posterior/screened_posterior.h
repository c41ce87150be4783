// A sample of a posterior, for functions that are costly to evaluate.
#ifndef TAILRISK_RISK_POSTERIOR_SCREENED_POSTERIOR_H
#define TAILRISK_RISK_POSTERIOR_SCREENED_POSTERIOR_H

#include <functional>
#include <vector>

#include "risk/posterior/posterior_sample.h"

namespace tailrisk {

// A quantile of the sample needs the function's value only at the points near it; of the others it
// is enough to know on which side they lie. A regression on the points evaluated so far tells that
// for most. Where it cannot tell, as among ties or infinite values, points are evaluated. Now and
// then it misplaces a point, and the quantile is then that of a neighbouring rank.
class ScreenedPosterior : public SampledPosterior {
 public:
  // `guide` is a cheap function that explains much of the costly ones.
  ScreenedPosterior(const WeightedPoints& sample,
                    const std::function<double(const Vector&)>& guide);

  Array quantiles(const std::function<double(const Vector&)>& value,
                  const ArrayView& probs) const override;

 private:
  // The regressors, with a column for each point.
  Matrix regressors_;
  // The points that are always evaluated.
  std::vector<Index> pilot_;
};

}  // namespace tailrisk

#endif
