// The posterior of the tail of a filter's residuals, and the predictive law that it implies.
#ifndef TAILRISK_RISK_FORECAST_PREDICTIVE_TAIL_H
#define TAILRISK_RISK_FORECAST_PREDICTIVE_TAIL_H

#include <vector>

#include "models/filter/innovations.h"
#include "models/posterior.h"
#include "risk/posterior/mixture.h"

namespace tailrisk {

class PredictiveTail {
 public:
  // `fitted` gives the threshold and a guess at the parameters. The residuals are those of a share
  // `activity` of the days.
  PredictiveTail(const ArrayView& residuals, const FittedTail& fitted, double activity,
                 const ShapePrior& prior, const Fineness& fineness);

  // False if the posterior does not exist.
  bool proper() const { return !nodes_.empty(); }
  bool has_mean() const { return has_mean_; }

  // The quantile and the mean excess of the predictive law of a residual.
  double quantile(double p) const { return threshold_ + mixture_.quantile(p); }
  double mean_excess(double residual) const;

  FittedTail draw(Random& random) const;

 private:
  double threshold_;
  bool has_mean_;
  std::vector<FittedTail> nodes_;
  std::vector<double> cumulative_weights_;
  Mixture<GpdTail<double>> mixture_;
};

}  // namespace tailrisk

#endif
