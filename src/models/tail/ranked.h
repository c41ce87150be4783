// Losses from the largest down, for work that tries many thresholds.
#ifndef TAILRISK_MODELS_TAIL_RANKED_H
#define TAILRISK_MODELS_TAIL_RANKED_H

#include <optional>

#include "models/tail/gpd_likelihood.h"
#include "models/tail/incomplete.h"

namespace tailrisk {

class RankedLosses {
 public:
  // The losses must outlive this. At a tie the censored ones come first.
  explicit RankedLosses(const ArrayView& descending, Flags censored = {});

  ArrayView descending() const { return descending_; }
  bool complete() const { return !curve_; }
  bool is_censored(Index i) const { return curve_ && censored_[i]; }

  // Infinite if censoring hides it.
  double quantile(double prob) const;
  Records excesses_over(double threshold) const;
  Exceedances exceedances(double threshold, bool fixed_rate) const;

 private:
  Eigen::Map<const Array> descending_;
  Flags censored_;
  std::optional<ProductLimit> curve_;
};

}  // namespace tailrisk

#endif
