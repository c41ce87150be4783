#include "models/tail/incomplete.h"

#include <algorithm>

namespace tailrisk {

Exceedances estimated_exceedances(const ProductLimit& curve, double threshold, double records,
                                  bool fixed_rate) {
  const ProductLimit::Step step = curve.at(threshold);
  const bool inside = step.survival > 0 && step.survival < 1;
  return {threshold, step.survival, inside ? step.effective_size() : records, fixed_rate};
}

Completion complete_counts(const Records& records, const ProductLimit& curve,
                           const ArrayView& floor, const ArrayView& threshold) {
  Completion counts{Array(records.size()), Array::Zero(records.size())};
  for (Index i = 0; i < records.size(); ++i) {
    const double entry = records.entry_of(i);
    const double weight = records.weight_of(i);
    const auto unrecorded = [&](double survival) {
      return survival / curve.entering(entry).survival;
    };
    counts.losses[i] = entry > floor[i] ? unrecorded(curve.entering(floor[i]).survival) : weight;
    if (entry > threshold[i]) {
      counts.exceedances[i] =
          std::min(unrecorded(curve.at(threshold[i]).survival), counts.losses[i]);
    } else if (records.value[i] > threshold[i]) {
      counts.exceedances[i] = weight;
    } else if (records.is_censored(i)) {
      const double rate = curve.at(threshold[i]).survival;
      counts.exceedances[i] = rate > 0 ? weight * rate / curve.at(records.value[i]).survival : 0;
    }
  }
  return counts;
}

PolicyLimits::PolicyLimits(const Records& records)
    : curve_(records.censored.size() > 0 ? Records{records.value, !records.censored, records.entry}
                                         : Records{}) {}

}  // namespace tailrisk
