#include "risk/thresholds/curves.h"

#include <algorithm>
#include <cmath>

#include "models/tail/hill.h"
#include "models/tail/hill_bias.h"
#include "numeric/order.h"
#include "numeric/parallel.h"

namespace tailrisk {
namespace {

// The mean of the exponential law under which `sum`, of `count` draws, lies z standard normal
// units above its median. Wilson and Hilferty's cube root stands in for the gamma quantile.
double exponential_limit(double sum, double count, double z) {
  const double step = 1 / (3 * std::sqrt(count));
  const double root = 1 + step * (z - step);
  return root > 0 ? sum / (count * root * root * root) : kInf;
}

// The asymptotic variance of the moment estimator, times k.
double moment_variance(double shape) {
  if (shape >= 0) {
    return 1 + shape * shape;
  }
  return (1 - shape) * (1 - shape) * (1 - 2 * shape) * (1 - shape + 6 * shape * shape) /
         ((1 - 3 * shape) * (1 - 4 * shape));
}

}  // namespace

void mean_excess_path(const RankedLosses& losses, const ArrayView& thresholds, double z,
                      Path& path) {
  const ArrayView descending = losses.descending();
  // Sums are kept in units of the range, so that their squares stay within floating point.
  const double range = descending[0] - descending[descending.size() - 1];
  const double unit = range > 0 ? std::ldexp(1, std::ilogb(range)) : 1;
  const double per_unit = 1 / unit;
  const Records& marks = losses.marks();
  ExcessSums sums;
  double squared_weights = 0;
  double level = descending[0];
  Index taken = 0;
  for (Index row = thresholds.size() - 1; row >= 0; --row) {
    for (; taken < descending.size() && descending[taken] > thresholds[row]; ++taken) {
      sums.lower_threshold((level - descending[taken]) * per_unit);
      level = descending[taken];
      const double weight = marks.weight_of(taken);
      squared_weights += weight * weight;
      if (marks.is_censored(taken)) {
        sums.add_censored(weight);
      } else {
        sums.add(weight);
      }
    }
    const double mean = unit * sums.mean() + (level - thresholds[row]);
    const double effective_size = sums.count / squared_weights * sums.count;
    const double margin = z * unit * std::sqrt(sums.squares / (sums.count * (effective_size - 1)));
    checkpoint_at(row, 65536);
    path.partner[row] = taken;
    path.estimate[row] = mean;
    path.lower[row] = std::max(mean - margin, 0.0);
    path.upper[row] = mean + margin;
  }
}

void hill_path(const RankedLosses& losses, const Eigen::Ref<const Eigen::ArrayXi>& k, bool from_kth,
               ShapeEstimator estimator, double z, Path& path) {
  HillWalk walk(losses.descending(), from_kth);
  const HillBias bias = estimator == ShapeEstimator::kCorrected
                            ? estimate_hill_bias(losses.descending())
                            : HillBias{};
  double censored = 0;
  // A loss that was recorded only from above the threshold has its log excess from there.
  const Array entries = ascending(losses.marks().entry).reverse();
  Index late = 0;
  double log_entries = 0;
  for (Index row = 0, seen = 0; row < k.size(); ++row) {
    walk.advance_to(k[row]);
    for (; seen < k[row]; ++seen) {
      censored += static_cast<double>(losses.marks().is_censored(seen));
    }
    for (; late < entries.size() && entries[late] > walk.threshold(); ++late) {
      log_entries += std::log(entries[late]);
    }
    const double unrecorded = late > 0 ? log_entries - late * std::log(walk.threshold()) : 0;
    path.partner[row] = walk.threshold();
    if (estimator == ShapeEstimator::kMoment) {
      const double shape = walk.moment_shape();
      const double margin = z * std::sqrt(moment_variance(shape) / k[row]);
      path.estimate[row] = shape;
      path.lower[row] = shape - margin;
      path.upper[row] = shape + margin;
    } else {
      const double exact = k[row] - censored;
      const double spacings = from_kth ? exact - 1 : exact;
      const double total = (walk.sums().sum - unrecorded) * bias.factor(k[row]);
      const double sum = total > 0 && spacings > 0 ? total : kNaN;
      path.estimate[row] = exact > 0 && total >= 0 ? total / exact : kNaN;
      path.lower[row] = exponential_limit(sum, spacings, z);
      path.upper[row] = exponential_limit(sum, spacings, -z);
    }
  }
}

}  // namespace tailrisk
