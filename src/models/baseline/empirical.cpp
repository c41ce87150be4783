#include "models/baseline/empirical.h"

#include <algorithm>
#include <cmath>

#include "numeric/order.h"

namespace tailrisk {

double empirical_shortfall(const ArrayView& ascending, double p) {
  const double count = p * static_cast<double>(ascending.size());
  const Index whole = std::min(static_cast<Index>(count), ascending.size() - 1);
  const double border = ascending[ascending.size() - 1 - whole];
  return border + (ascending.tail(whole) - border).sum() / count;
}

Index EmpiricalModel::count_above(double loss) const {
  return losses_.size() - count_up_to(losses_, loss);
}

Jet EmpiricalModel::log_survival(const Parameters& /*theta*/, double loss) const {
  return std::log(count_above(loss) / static_cast<double>(losses_.size()));
}

Jet EmpiricalModel::quantile(const Parameters& /*theta*/, double p) const {
  return sorted_quantile(losses_, 1 - p);
}

Jet EmpiricalModel::shortfall(const Parameters& /*theta*/, double p) const {
  return empirical_shortfall(losses_, p);
}

Jet EmpiricalModel::mean_excess(const Parameters& /*theta*/, const Jet& loss) const {
  const Index count = count_above(loss.value);
  return count > 0 ? (losses_.tail(count) - loss.value).mean() : 0;
}

Jet EmpiricalModel::log_layer(const Parameters& /*theta*/, double attachment, double limit) const {
  const double paid = (losses_.tail(count_above(attachment)) - attachment).min(limit).sum();
  return std::log(paid / losses_.size());
}

std::unique_ptr<Model> EmpiricalModel::replicate(Random& random) const {
  return std::make_unique<EmpiricalModel>(random.resample_in_order(losses_));
}

}  // namespace tailrisk
