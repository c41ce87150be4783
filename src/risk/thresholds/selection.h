// Automatic choice of a threshold, and the bootstrap that repeats it.
#ifndef TAILRISK_RISK_THRESHOLDS_SELECTION_H
#define TAILRISK_RISK_THRESHOLDS_SELECTION_H

#include <memory>
#include <vector>

#include "models/tail/gpd.h"
#include "models/tail/ranked.h"
#include "risk/inference/bootstrap.h"

namespace tailrisk {

enum class SelectionMethod { kStable, kDiscrepancy, kGoodness, kQuantile, kNormal };

struct SelectionRule {
  SelectionMethod method;
  // The probability of a quantile, the size of the tests, or the chance that a band misses.
  double probability;
  Resampling resampling;
};

// An estimate and its band at each candidate, from the lowest threshold up. NaN where there is
// none.
struct Bands {
  Array estimate{};
  Array lower{};
  Array upper{};
};

// Lepski's method: the first estimate that lies within all later bands, or -1 if there is none.
Index first_stable(const Bands& bands);

struct Selection {
  // NaN if no candidate has a fit.
  double threshold = kNaN;
  // For each candidate: its discrepancy, or its p-value and the ForwardStop mean up to it.
  Array score{};
  Array forward_stop{};
  // For the stable rule, which chooses by these alone.
  Bands shapes{};
};

// The candidates ascend. The quantile and the normal rule have none.
Selection select_threshold(const RankedLosses& losses, const ArrayView& candidates,
                           const SelectionRule& rule, const Execution& execution);

// A fit whose bootstrap resamples all losses and selects the threshold anew, among candidates of
// the same ranks.
class ReselectedModel : public GpdModel {
 public:
  ReselectedModel(GpdModel fit, Array descending, const ArrayView& candidates,
                  const SelectionRule& rule);

  std::unique_ptr<Model> replicate(Random& random) const override;

 private:
  Array descending_;
  std::vector<Index> ranks_;
  SelectionRule rule_;
};

}  // namespace tailrisk

#endif
