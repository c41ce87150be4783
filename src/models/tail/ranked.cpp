#include "models/tail/ranked.h"

#include <algorithm>
#include <utility>

#include "numeric/order.h"

namespace tailrisk {

RankedLosses::RankedLosses(const ArrayView& descending, Records marks, ReportingLevels levels)
    : descending_(descending.data(), descending.size()),
      marks_(std::move(marks)),
      levels_(std::move(levels)) {
  if (marks_.censored.any() || marks_.weight.size() > 0) {
    curve_.emplace(Records{descending, marks_.censored, {}, marks_.weight});
  }
}

double RankedLosses::quantile(double prob) const {
  return curve_ ? curve_->quantile(1 - prob) : sample_quantile(descending_, prob);
}

Records RankedLosses::excesses_over(double threshold) const {
  const Index count = count_above(descending_, threshold);
  Records excess{descending_.head(count) - threshold};
  if (marks_.censored.size() > 0 && marks_.censored.head(count).any()) {
    excess.censored = marks_.censored.head(count);
  }
  if (marks_.entry.size() > 0 && (marks_.entry.head(count) > threshold).any()) {
    excess.entry = (marks_.entry.head(count) - threshold).max(0);
  }
  return excess;
}

ReportingLevels RankedLosses::levels_over(double threshold) const {
  if (levels_.empty() || !(levels_.groups.front().level > threshold).any()) {
    return {};
  }
  const Array& level = levels_.groups.front().level;
  Array count = Array::Zero(level.size());
  for (Index i = count_above(descending_, threshold) - 1; i >= 0; --i) {
    ++count[std::lower_bound(level.data(), level.data() + level.size() - 1, marks_.entry[i]) -
            level.data()];
  }
  return {{{level.max(threshold), levels_.groups.front().share, count, 1}}};
}

Exceedances RankedLosses::exceedances(double threshold, bool fixed_rate) const {
  const double size = descending_.size();
  if (!curve_) {
    return {threshold, count_above(descending_, threshold) / size, size, fixed_rate};
  }
  Exceedances found = estimated_exceedances(*curve_, threshold, size, fixed_rate);
  found.levels = levels_over(threshold);
  return found;
}

}  // namespace tailrisk
