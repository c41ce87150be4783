#include "models/filter/innovations.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "models/tail/gpd_estimate.h"
#include "numeric/order.h"
#include "numeric/student.h"

namespace tailrisk {
namespace {

// The multiple of the standard law that has the forecast's standard deviation.
Jet student_scale(const Parameters& theta) { return exp(theta[1]) * sqrt(1.0 - 2 * theta[2]); }

// Fewer values that still hold the `count` largest. Every eighth value gives a cautious guess of
// where those begin, which spares most of the time that selection takes.
Array candidates(const ArrayView& values, Index count) {
  constexpr Index kStride = 8;
  const Index rank = count / kStride + 2 + static_cast<Index>(0.6 * std::sqrt(count));
  if (3 * rank * kStride > values.size()) {
    return values;
  }
  const double guess = largest(
      Array::Map(values.data(), values.size() / kStride, Eigen::InnerStride<kStride>()), rank);
  Array kept(values.size());
  Index size = 0;
  for (Index i = 0; i < values.size(); ++i) {
    kept[size] = values[i];
    size += static_cast<Index>(values[i] >= guess);
  }
  return size < count ? Array(values) : Array(kept.head(size));
}

// The chances of a larger and of a smaller value.
std::pair<double, double> chances_beside(double signed_tail) {
  const auto lower_half = static_cast<double>(std::signbit(signed_tail));
  return {lower_half + signed_tail, 1 - lower_half - signed_tail};
}

}  // namespace

double past_ties(const ArrayView& residuals, double threshold) {
  return std::max(threshold,
                  (residuals <= threshold + 1e-8).select(residuals, threshold).maxCoeff());
}

std::optional<FittedTail> fit_tail(const ArrayView& values, Index k, bool residuals) {
  const Array top = candidates(values, k + 1);
  const double next = largest(top, k + 1);
  const double threshold = residuals ? past_ties(top, next) : next;
  const GpdSample sample(excesses(top, threshold));
  GpdEstimate fit = estimate_gpd(sample);
  const bool by_moments = residuals && fit.shape > kLargestResidualShape;
  if (by_moments) {
    fit = estimate_gpd(sample, Estimator::kPwm);
  }
  if (!has_estimate(fit.status)) {
    return std::nullopt;
  }
  return FittedTail{threshold, static_cast<double>(sample.size()) / values.size(), fit.shape,
                    fit.scale, by_moments};
}

Innovations::Innovations(const ArrayView& residuals, const std::optional<FittedTail>& upper)
    : ascending_(ascending(residuals)), upper_(upper) {
  if (upper) {
    const double share = std::min(upper->rate, 1 - upper->rate);
    lower_ = fit_tail(-residuals, std::llround(share * residuals.size()));
  }
}

Innovations::Innovations(const ArrayView& residuals, const std::optional<FittedTail>& upper,
                         const std::optional<FittedTail>& lower)
    : ascending_(ascending(residuals)), upper_(upper), lower_(lower) {}

// Residuals are drawn by inversion, so that close laws give close draws from the same stream.
double Innovations::draw(Random& random) const {
  if (ascending_.size() == 0) {
    return std::isinf(df_) ? random.normal() : std::sqrt(1 - 2 / df_) * random.student(df_);
  }
  const double p = random.uniform();
  return at(p > 0.5 ? 1 - p : -p);
}

double Innovations::at(double signed_tail) const {
  const auto [above, under] = chances_beside(signed_tail);
  if (upper_ && above < upper_->rate) {
    return upper_->quantile(above);
  }
  if (lower_ && under < lower_->rate) {
    return -lower_->quantile(under);
  }
  return ascending_[rank_at(under)];
}

Index Innovations::rank_at(double under) const {
  return std::min(static_cast<Index>(under * ascending_.size()), ascending_.size() - 1);
}

void Innovations::at_each(double* signed_tails, Index count) const {
  constexpr Index kRun = 256;
  const double upper_rate = upper_ ? upper_->rate : 0;
  const double lower_rate = lower_ ? lower_->rate : 0;
  std::array<Index, kRun> ranks;
  std::array<Index, kRun> in_tails;
  std::array<double, kRun> of_tails;
  for (Index first = 0; first < count; first += kRun) {
    double* values = signed_tails + first;
    const Index size = std::min(kRun, count - first);
    Index found = 0;
    for (Index i = 0; i < size; ++i) {
      const auto [above, under] = chances_beside(values[i]);
      ranks[i] = rank_at(under);
      in_tails[found] = i;
      found += static_cast<Index>(above < upper_rate) | static_cast<Index>(under < lower_rate);
    }
    // The residuals come from memory while the tails are worked out.
    const Index ahead = 1 + size / (found + 1);
    for (Index i = 0; i < found; ++i) {
      for (Index next = i * ahead; next < std::min(size, (i + 1) * ahead); ++next) {
        __builtin_prefetch(&ascending_[ranks[next]]);
      }
      of_tails[i] = at(values[in_tails[i]]);
    }
    for (Index i = 0; i < size; ++i) {
      values[i] = ascending_[ranks[i]];
    }
    for (Index i = 0; i < found; ++i) {
      values[in_tails[i]] = of_tails[i];
    }
  }
}

// Ties lie in the middle of their ranks.
double Innovations::signed_tail_of(double value) const {
  if (upper_ && value > upper_->threshold) {
    return std::exp(upper_->law().log_survival(value - upper_->threshold));
  }
  if (lower_ && -value > lower_->threshold) {
    return -std::exp(lower_->law().log_survival(-value - lower_->threshold));
  }
  const double* begin = ascending_.data();
  const auto [first, end] = std::equal_range(begin, begin + ascending_.size(), value);
  const double under =
      0.5 * static_cast<double>((first - begin) + (end - begin)) / ascending_.size();
  return under > 0.5 ? 1 - under : -under;
}

NextDayModel::NextDayModel(const Units& forecast, double df, double activity, Matrix covariance)
    : activity_(activity), covariance_(std::move(covariance)) {
  units = forecast;
  estimate = Eigen::Vector3d(0, 0, 1 / df);
}

Jet NextDayModel::move_log_survival(const Parameters& theta, const Jet& loss) const {
  const Jet z = (loss - theta[0]) / student_scale(theta);
  return normal() ? normal_log_survival(z) : student_log_survival(z, 1.0 / theta[2]);
}

Jet NextDayModel::move_quantile(const Parameters& theta, double p) const {
  const Jet z = normal() ? normal_upper_quantile(p) : student_upper_quantile(p, 1.0 / theta[2]);
  return theta[0] + student_scale(theta) * z;
}

Jet NextDayModel::log_survival(const Parameters& theta, double loss) const {
  const Jet moving = std::log(activity_) + move_log_survival(theta, loss);
  return activity_ == 1 || loss >= units.to_standard(0) ? moving
                                                        : log(exp(moving) + (1 - activity_));
}

Jet NextDayModel::quantile(const Parameters& theta, double p) const {
  if (activity_ == 1) {
    return move_quantile(theta, p);
  }
  const double zero = units.to_standard(0);
  const double losing = std::exp(log_survival(theta, zero).value);
  if (p >= losing && p <= losing + 1 - activity_) {
    return zero;
  }
  return move_quantile(theta, (p < losing ? p : p - (1 - activity_)) / activity_);
}

Jet NextDayModel::mean_excess(const Parameters& theta, const Jet& loss) const {
  const Jet z = (loss - theta[0]) / student_scale(theta);
  const Jet of_move =
      student_scale(theta) * (normal() ? exp(normal_log_density(z) - normal_log_survival(z)) - z
                                       : student_mean_excess(z, 1.0 / theta[2]));
  if (activity_ == 1 || loss.value >= units.to_standard(0)) {
    return of_move;
  }
  const Jet moving = activity_ * exp(move_log_survival(theta, loss));
  return (moving * of_move + (1 - activity_) * (units.to_standard(0) - loss)) /
         (moving + (1 - activity_));
}

// Where VaR is zero, only part of the worst days lie beyond it.
Jet NextDayModel::shortfall(const Parameters& theta, double p) const {
  const Jet var = quantile(theta, p);
  const bool still = activity_ < 1 && var.value == units.to_standard(0);
  return var + mean_excess(theta, var) * (still ? exp(log_survival(theta, var.value)) / p : Jet(1));
}

}  // namespace tailrisk
