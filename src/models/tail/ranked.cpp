#include "models/tail/ranked.h"

#include <utility>

#include "numeric/order.h"

namespace tailrisk {

RankedLosses::RankedLosses(const ArrayView& descending, Flags censored)
    : descending_(descending.data(), descending.size()), censored_(std::move(censored)) {
  if (censored_.any()) {
    curve_.emplace(Records{descending, censored_});
  }
}

double RankedLosses::quantile(double prob) const {
  return curve_ ? curve_->quantile(1 - prob) : sample_quantile(descending_, prob);
}

Records RankedLosses::excesses_over(double threshold) const {
  const Index count = count_above(descending_, threshold);
  Records excess{descending_.head(count) - threshold};
  if (curve_ && censored_.head(count).any()) {
    excess.censored = censored_.head(count);
  }
  return excess;
}

Exceedances RankedLosses::exceedances(double threshold, bool fixed_rate) const {
  const double size = descending_.size();
  return curve_
             ? estimated_exceedances(*curve_, threshold, size, fixed_rate)
             : Exceedances{threshold, count_above(descending_, threshold) / size, size, fixed_rate};
}

}  // namespace tailrisk
