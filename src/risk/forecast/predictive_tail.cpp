#include "risk/forecast/predictive_tail.h"

#include <algorithm>
#include <cmath>

#include "models/tail/gpd.h"
#include "numeric/order.h"
#include "risk/posterior/posterior_grid.h"

namespace tailrisk {

PredictiveTail::PredictiveTail(const ArrayView& residuals, const FittedTail& fitted,
                               double activity, const ShapePrior& prior, const Fineness& fineness)
    : threshold_(fitted.threshold), has_mean_(prior.upper < 1) {
  const GpdSample sample(excesses(residuals, threshold_));
  const GpdModel model({threshold_, fitted.rate, 0, true}, sample,
                       GpdEstimate{fitted.shape, fitted.scale});
  const PosteriorGrid grid(model.marginal(), prior, fineness);
  if (!grid.proper()) {
    return;
  }
  // The chance of a loss is linear in the rate, so its mean under Jeffreys' prior will do.
  const double log_rate = std::log((sample.size() + 0.5) / (residuals.size() + activity));
  double total = 0;
  for (const PosteriorGrid::Node& node : grid.nodes(std::exp(-fineness.log_drop))) {
    const double scale = sample.unit() * std::exp(node.log_scale);
    nodes_.push_back({threshold_, fitted.rate, node.shape, scale});
    cumulative_weights_.push_back(total += node.weight);
    mixture_.add({node.shape, scale, log_rate}, node.weight);
  }
}

double PredictiveTail::mean_excess(double residual) const {
  return has_mean_ ? mixture_.mean_excess(residual - threshold_) : kInf;
}

FittedTail PredictiveTail::draw(Random& random) const {
  const auto& sums = cumulative_weights_;
  return nodes_[std::lower_bound(sums.begin(), sums.end(), random.uniform() * sums.back()) -
                sums.begin()];
}

}  // namespace tailrisk
