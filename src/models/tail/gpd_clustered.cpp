#include "models/tail/gpd_clustered.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {

ClusteredGpdModel::ClusteredGpdModel(GpdModel fit, std::vector<Stretch> stretches)
    : GpdModel(std::move(fit)), stretches_(std::move(stretches)), naive_(GpdModel::covariance()) {
  const Parameters theta = fitted();
  const Jet precision = exp(-theta[1]);
  const Jet log_kept = tail(theta).log_kept(0.0);
  const Index size = estimate.size();
  const double count = stretches_.size();
  sandwich_ = Matrix::Zero(size, size);
  Index next = 0;
  for (const Stretch& stretch : stretches_) {
    starts_.push_back(next);
    Jet sum = -static_cast<double>(stretch.exceedances) * log_kept;
    for (const Index end = next + stretch.exceedances; next < end; ++next) {
      sum += gpd_log_density_inside<Jet>(sample().scaled()[next] * precision, theta[0]) - theta[1];
    }
    sum.gradient[2] = stretch.exceedances - exceedances().rate * stretch.observations;
    const Vector influence = product(naive_, sum.taylor(size).gradient);
    sandwich_ += count / (count - 1) * influence.lazyProduct(influence.transpose());
  }
}

Matrix ClusteredGpdModel::covariance() const { return sandwich_; }

// Clusters add no information, so a ratio under 1 is noise. It is also 1 where it does not exist.
double ClusteredGpdModel::variance_inflation(const Vector& gradient) const {
  const double ratio = quadratic_form(gradient, sandwich_) / quadratic_form(gradient, naive_);
  return ratio > 1 ? ratio : 1;
}

void ClusteredGpdModel::confine(Likelihood& likelihood, double root) const {
  const Quantity shape{[this](const Vector& point) { return coefficient_at(point, 0).value; }};
  const double inflation = variance_inflation(shape.value(estimate).gradient);
  const double limit = profile_limit(likelihood, shape, root * std::sqrt(inflation)).value;
  // The shape's limit covers too little itself, so the bound lies halfway from there to 1.
  if (limit < 1) {
    likelihood.box.upper[0] = std::min(likelihood.box.upper[0], 0.5 * (1 + limit));
  }
}

std::unique_ptr<Model> ClusteredGpdModel::replicate(Random& random) const {
  std::vector<double> excess;
  Exceedances drawn = exceedances();
  drawn.observations = 0;
  for (std::size_t i = 0; i < stretches_.size(); ++i) {
    const Index pick = random.index(stretches_.size());
    const double* first = sample().scaled().data() + starts_[pick];
    excess.insert(excess.end(), first, first + stretches_[pick].exceedances);
    drawn.observations += stretches_[pick].observations;
  }
  if (!drawn.fixed_rate) {
    drawn.rate = excess.size() / drawn.observations;
  }
  auto model = fit_gpd(drawn, units.unit * Eigen::Map<Array>(excess.data(), excess.size()));
  if (model) {
    model->report_scale_at(reported_scale_at());
  }
  return model;
}

}  // namespace tailrisk
