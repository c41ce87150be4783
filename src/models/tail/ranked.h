// Losses from the largest down, for work that tries many thresholds.
#ifndef TAILRISK_MODELS_TAIL_RANKED_H
#define TAILRISK_MODELS_TAIL_RANKED_H

#include <optional>

#include "models/tail/gpd_likelihood.h"
#include "models/tail/incomplete.h"

namespace tailrisk {

class RankedLosses {
 public:
  // The losses must outlive this. At a tie the censored ones come first. `marks` has no values, and
  // has weights just if it has entries. `levels` has at most one group, whose levels ascend
  // and include each entry.
  explicit RankedLosses(const ArrayView& descending, Records marks = {},
                        ReportingLevels levels = {});

  ArrayView descending() const { return descending_; }
  const Records& marks() const { return marks_; }
  bool complete() const { return !curve_; }

  // Infinite if censoring hides it.
  double quantile(double prob) const;
  Records excesses_over(double threshold) const;
  Exceedances exceedances(double threshold, bool fixed_rate) const;

 private:
  ReportingLevels levels_over(double threshold) const;

  Eigen::Map<const Array> descending_;
  Records marks_;
  ReportingLevels levels_;
  std::optional<ProductLimit> curve_;
};

}  // namespace tailrisk

#endif
