#include "models/innovations.h"

#include <cmath>
#include <utility>

#include "models/gpd_estimate.h"
#include "numeric/order.h"
#include "numeric/student.h"

namespace tailrisk {
namespace {

// The multiple of the standard law that has the forecast's standard deviation.
Jet stretch(const Parameters& theta) { return exp(theta[1]) * sqrt(1.0 - 2 * theta[2]); }

}  // namespace

std::optional<FittedTail> fit_tail(const ArrayView& values, Index k) {
  const double threshold = largest(values, k + 1);
  const GpdSample sample(excesses(values, threshold));
  const GpdEstimate fit = estimate_gpd(sample);
  if (!has_estimate(fit.status)) {
    return std::nullopt;
  }
  return FittedTail{threshold, static_cast<double>(sample.size()) / values.size(), fit.shape,
                    fit.scale};
}

Innovations::Innovations(const ArrayView& residuals, const std::optional<FittedTail>& upper)
    : ascending_(ascending(residuals)), upper_(upper) {
  if (upper) {
    const double share = std::min(upper->rate, 1 - upper->rate);
    lower_ = fit_tail(-residuals, std::lround(share * residuals.size()));
  }
}

// Residuals are drawn by inversion, so that close laws give close draws from the same stream.
double Innovations::draw(Random& random) const {
  if (ascending_.size() == 0) {
    return std::isinf(df_) ? random.normal() : std::sqrt(1 - 2 / df_) * random.student(df_);
  }
  const double p = random.uniform();
  if (upper_ && 1 - p < upper_->rate) {
    return upper_->quantile(1 - p);
  }
  if (lower_ && p < lower_->rate) {
    return -lower_->quantile(p);
  }
  return ascending_[static_cast<Index>(p * ascending_.size())];
}

NextDayModel::NextDayModel(const Units& forecast, double df, Matrix covariance)
    : covariance_(std::move(covariance)) {
  units = forecast;
  estimate = Eigen::Vector3d(0, 0, 1 / df);
}

Jet NextDayModel::log_survival(const Parameters& theta, double loss) const {
  const Jet z = (loss - theta[0]) / stretch(theta);
  return normal() ? normal_log_survival(z) : student_log_survival(z, 1.0 / theta[2]);
}

Jet NextDayModel::quantile(const Parameters& theta, double p) const {
  const Jet z = normal() ? normal_upper_quantile(p) : student_upper_quantile(p, 1.0 / theta[2]);
  return theta[0] + stretch(theta) * z;
}

Jet NextDayModel::mean_excess(const Parameters& theta, const Jet& loss) const {
  const Jet z = (loss - theta[0]) / stretch(theta);
  return stretch(theta) * (normal() ? exp(normal_log_density(z) - normal_log_survival(z)) - z
                                    : student_mean_excess(z, 1.0 / theta[2]));
}

}  // namespace tailrisk
