#include "models/baseline/normal.h"

#include <cmath>

#include "numeric/normal.h"

namespace tailrisk {

Units normal_moments(const ArrayView& values) {
  const double size = values.size();
  const double mean = values[0] + ((values - values[0]) / size).sum();
  const double reach = (values - mean).abs().maxCoeff();
  return {mean, reach > 0 ? reach * std::sqrt(((values - mean) / reach).square().mean()) : 0};
}

NormalModel::NormalModel(const Units& moments, double size, bool lognormal)
    : moments_(moments), size_(size), lognormal_(lognormal) {
  units = lognormal ? Units{0, std::exp(moments.origin)} : moments;
  estimate = Vector::Zero(2);
}

Jet NormalModel::score(const Parameters& theta, const Jet& loss) const {
  return ((lognormal_ ? log(loss) / moments_.unit : loss) - theta[0]) * exp(-theta[1]);
}

Jet NormalModel::log_survival(const Parameters& theta, double loss) const {
  return lognormal_ && loss <= 0 ? 0 : normal_log_survival(score(theta, loss));
}

Jet NormalModel::loss_at(const Parameters& theta, const Jet& z) const {
  const Jet value = theta[0] + exp(theta[1]) * z;
  return lognormal_ ? exp(moments_.unit * value) : value;
}

Jet NormalModel::quantile(const Parameters& theta, double p) const {
  return loss_at(theta, normal_upper_quantile(p));
}

Jet NormalModel::mean_excess(const Parameters& theta, const Jet& loss) const {
  const Jet z = score(theta, loss);
  if (!lognormal_) {
    return exp(theta[1]) * (exp(normal_log_density(z) - normal_log_survival(z)) - z);
  }
  const Jet sigma = moments_.unit * exp(theta[1]);
  Jet log_mean = moments_.unit * theta[0] + 0.5 * sigma * sigma;
  if (loss.value > 0) {
    log_mean += normal_log_survival(z - sigma) - normal_log_survival(z);
  }
  return exp(log_mean) - loss;
}

Coefficient NormalModel::coefficient(const Parameters& theta, Index which) const {
  return which == 0 ? Coefficient{theta[0], moments_}
                    : Coefficient{exp(theta[1]), {0, moments_.unit}};
}

Jet NormalModel::log_likelihood(const Parameters& theta) const {
  const Jet root_mean_square = sqrt(1 + theta[0] * theta[0]) * exp(-theta[1]);
  return size_ * (normal_log_density(root_mean_square) - theta[1]);
}

double NormalModel::fitted_log_likelihood() const {
  const double log_jacobian = std::log(moments_.unit) + (lognormal_ ? moments_.origin : 0);
  return log_likelihood(fitted()).value - size_ * log_jacobian;
}

std::unique_ptr<Model> NormalModel::replicate(Random& random) const {
  const double mean = moments_.to_user(random.normal() / std::sqrt(size_));
  const double spread = moments_.unit * std::sqrt(2 * random.gamma(0.5 * (size_ - 1)) / size_);
  return std::make_unique<NormalModel>(Units{mean, spread}, size_, lognormal_);
}

}  // namespace tailrisk
