// Estimates along all thresholds of a sample, each in one pass over the sorted losses.
#ifndef TAILRISK_RISK_THRESHOLDS_CURVES_H
#define TAILRISK_RISK_THRESHOLDS_CURVES_H

#include "models/tail/ranked.h"

namespace tailrisk {

// Columns to fill. They belong to the caller, since a path can have ten million rows.
struct Path {
  Eigen::Map<Array> estimate;
  Eigen::Map<Array> lower;
  Eigen::Map<Array> upper;
  // The count for each threshold, or the threshold for each count.
  Eigen::Map<Array> partner;
};

// The mean excess over each of the ascending thresholds, with a normal interval of z standard
// errors. Where too few losses exceed, results are NaN.
void mean_excess_path(const RankedLosses& losses, const ArrayView& thresholds, double z,
                      Path& path);

enum class ShapeEstimator { kHill, kMoment, kCorrected };

// The shape at each of the ascending k. Only Hill's estimator allows for censored losses.
void hill_path(const RankedLosses& losses, const Eigen::Ref<const Eigen::ArrayXi>& k, bool from_kth,
               ShapeEstimator estimator, double z, Path& path);

}  // namespace tailrisk

#endif
