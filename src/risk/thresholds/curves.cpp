#include "risk/thresholds/curves.h"

#include <algorithm>
#include <cmath>

#include "models/tail/hill.h"
#include "models/tail/hill_bias.h"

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
  ExcessSums sums;
  double level = descending[0];
  Index taken = 0;
  for (Index row = thresholds.size() - 1; row >= 0; --row) {
    for (; taken < descending.size() && descending[taken] > thresholds[row]; ++taken) {
      sums.lower_threshold((level - descending[taken]) * per_unit);
      level = descending[taken];
      if (losses.is_censored(taken)) {
        sums.add_censored();
      } else {
        sums.add();
      }
    }
    const double mean = unit * sums.mean() + (level - thresholds[row]);
    const double margin = z * unit * std::sqrt(sums.squares / (sums.count * (sums.count - 1)));
    path.partner[row] = sums.count;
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
  for (Index row = 0, seen = 0; row < k.size(); ++row) {
    walk.advance_to(k[row]);
    for (; seen < k[row]; ++seen) {
      censored += static_cast<double>(losses.is_censored(seen));
    }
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
      const double total = walk.sums().sum * bias.factor(k[row]);
      const double sum = total > 0 && spacings > 0 ? total : kNaN;
      path.estimate[row] = exact > 0 && total >= 0 ? total / exact : kNaN;
      path.lower[row] = exponential_limit(sum, spacings, z);
      path.upper[row] = exponential_limit(sum, spacings, -z);
    }
  }
}

}  // namespace tailrisk
