// What the models of a tail need to know of censored and truncated losses.
#ifndef TAILRISK_MODELS_TAIL_INCOMPLETE_H
#define TAILRISK_MODELS_TAIL_INCOMPLETE_H

#include "models/tail/threshold.h"
#include "numeric/product_limit.h"

namespace tailrisk {

// The product-limit rate, and as many observations as would give a count the same error.
Exceedances estimated_exceedances(const ProductLimit& curve, double threshold, double records,
                                  bool fixed_rate);

// What each record stands for in a sample that is complete from its `floor` on: itself and the
// losses that went unrecorded beside it, and among them the expected exceedances of its
// `threshold`.
struct Completion {
  Array losses;
  Array exceedances;
};

Completion complete_counts(const Records& records, const ProductLimit& curve,
                           const ArrayView& floor, const ArrayView& threshold);

// The policy limits behind a sample, for its bootstrap. A censored value shows its limit; that of
// an exact one is drawn from the estimated law of the limits, beyond the value.
class PolicyLimits {
 public:
  explicit PolicyLimits(const Records& records);

  double draw(double value, bool censored, Random& random) const {
    return censored ? value : curve_.quantile(curve_.before(value).survival * random.uniform());
  }

 private:
  ProductLimit curve_;
};

}  // namespace tailrisk

#endif
