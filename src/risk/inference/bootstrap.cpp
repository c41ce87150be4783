#include "risk/inference/bootstrap.h"

#include <algorithm>
#include <cmath>

#include "numeric/normal.h"
#include "numeric/order.h"

namespace tailrisk {

Matrix bootstrap(const Resampling& resampling, Index size, const Execution& execution,
                 const std::function<Vector(Random&)>& statistic) {
  Matrix replicates = Matrix::Constant(resampling.reps, size, kNaN);
  parallel_for(resampling.reps, execution, [&](Index i) {
    Random random(resampling.seed, i);
    const Vector row = statistic(random);
    if (row.size() == size) {
      replicates.row(i) = row;
    }
  });
  return replicates;
}

Interval bootstrap_interval(const ArrayView& replicates, double estimate, double conf,
                            bool correct_bias) {
  Array kept = replicates;
  const Index count = std::remove_if(kept.data(), kept.data() + kept.size(),
                                     [](double x) { return std::isnan(x); }) -
                      kept.data();
  if (count == 0 || 2 * count < replicates.size()) {
    return {};
  }
  kept = ascending(kept.head(count));
  // Ties count half, and half a replicate on each side keeps the share off 0 and 1. An estimate
  // that most replicates equal, such as an infinite one, says nothing about bias.
  const double ties = (kept == estimate).count();
  const double share_above = ((kept > estimate).count() + 0.5 * ties + 0.5) / (count + 1.0);
  const double bias = !correct_bias || ties > 0.1 * count ? 0 : normal_upper_quantile(share_above);
  const double z = normal_critical_value(conf);
  return {std::min(estimate, sorted_quantile(kept, normal_cdf(2 * bias - z))),
          std::max(estimate, sorted_quantile(kept, normal_cdf(2 * bias + z)))};
}

}  // namespace tailrisk
