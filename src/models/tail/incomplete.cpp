#include "models/tail/incomplete.h"

namespace tailrisk {

Exceedances estimated_exceedances(const ProductLimit& curve, double threshold, double records,
                                  bool fixed_rate) {
  const ProductLimit::Step step = curve.at(threshold);
  const bool inside = step.survival > 0 && step.survival < 1;
  return {threshold, step.survival, inside ? step.effective_size() : records, fixed_rate};
}

Completion complete_counts(const Records& records, const ProductLimit& curve, double threshold) {
  const double rate = curve.at(threshold).survival;
  Completion counts{Array(records.size()), Array(records.size())};
  for (Index i = 0; i < records.size(); ++i) {
    const double entry = records.entry_of(i);
    counts.losses[i] = 1 / curve.before(entry).survival;
    if (entry > threshold) {
      counts.exceedances[i] = rate * counts.losses[i];
    } else if (records.value[i] > threshold) {
      counts.exceedances[i] = 1;
    } else {
      counts.exceedances[i] =
          records.is_censored(i) && rate > 0 ? rate / curve.at(records.value[i]).survival : 0;
    }
  }
  return counts;
}

PolicyLimits::PolicyLimits(const Records& records)
    : curve_(records.censored.size() > 0 ? Records{records.value, !records.censored, records.entry}
                                         : Records{}) {}

}  // namespace tailrisk
