#include "models/garch_estimate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/normal.h"

namespace tailrisk {
namespace {

// The sums of the alphas and of the betas at which a climb starts.
struct Start {
  double reaction;
  double memory;
};

constexpr std::array<Start, 3> kUsualStarts{{{0.08, 0.88}, {0.02, 0.975}, {0.2, 0.4}}};
constexpr std::array<Start, 7> kRareStarts{
    {{0, 0.9995}, {0.003, 0.99}, {0.01, 0.93}, {0.03, 0.7}, {0.05, 0}, {0.8, 0.1}, {0.3, 0.69}}};

// A fit is in doubt if it gains less than this over a constant variance, or leaves a residual
// beyond that.
constexpr double kClearGain = 20;
constexpr double kWildResidual = 7;

// A moving sample is searched afresh after so many refits, or when its peak has moved by this much
// log-likelihood. Peaks further than kReach under the best are not followed.
constexpr Index kSearchEvery = 16;
constexpr double kJump = 0.5;
constexpr double kReach = 15;

// Whether a climb has come to where a peak's own quadratic model describes the likelihood.
bool is_on_slope_of(const Maximum& peak, const Maximum& climber) {
  const double drop = peak.at.value - climber.at.value;
  if (!peak.converged || drop > 2 || drop < -1e-7) {
    return false;
  }
  const Vector offset = climber.point - peak.point;
  const Vector bend = peak.at.hessian.lazyProduct(offset);
  const double tolerance = 0.2 * drop + 1e-7;
  return std::abs(drop + offset.dot(peak.at.gradient + 0.5 * bend)) < tolerance &&
         std::abs(offset.dot(climber.at.gradient - peak.at.gradient - bend)) < 2 * tolerance;
}

}  // namespace

Vector ewma_coefficients(double lambda) {
  // Omega only keeps the variance off zero in a very long run of zero losses.
  return Eigen::Vector3d(1e-150, 1 - lambda, lambda);
}

// The mean and df are those of the best peak so far, and the long-run variance is the sample's.
Vector GarchEstimator::start(double reaction, double memory, bool last_lag) const {
  const GarchOrder& order = likelihood_.order();
  Vector theta = Vector::Zero(order.size());
  if (!peaks_.empty()) {
    theta = estimate();
  } else if (order.student) {
    theta[order.df_at()] = 8;
  }
  theta.segment(order.alpha_at(), order.df_at() - order.alpha_at()).setZero();
  theta[order.alpha_at() + (last_lag ? order.arch - 1 : 0)] = reaction;
  theta[order.omega_at()] = 1 - reaction;
  if (order.garch > 0) {
    theta[order.beta_at() + (last_lag ? order.garch - 1 : 0)] = memory;
    theta[order.omega_at()] -= memory;
  }
  return space_.point(theta);
}

void GarchEstimator::climb(const Vector& start) {
  if (poll_) {
    poll_();
  }
  const auto objective = [this](const Vector& point) {
    return space_.allows(point) ? space_.pull_back(point, likelihood_(space_.coefficients(point)))
                                : Taylor{};
  };
  const auto is_known = [this](const Maximum& climber) {
    return std::any_of(peaks_.begin(), peaks_.end(),
                       [&](const Maximum& peak) { return is_on_slope_of(peak, climber); });
  };
  NewtonOptions options;
  options.trusted_gain = 1e-7;
  options.max_step = 0.5;
  options.abandon = is_known;
  Maximum top = maximise(objective, start, space_.box(), options);
  if (std::isfinite(top.at.value) && !is_known(top)) {
    const auto place = std::find_if(peaks_.begin(), peaks_.end(), [&](const Maximum& peak) {
      return peak.at.value < top.at.value;
    });
    peaks_.insert(place, std::move(top));
  }
}

bool GarchEstimator::is_doubtful() {
  const double constant = likelihood_.size() * normal_log_density(1.0);
  return peaks_.empty() || peaks_.front().at.value < constant + kClearGain ||
         path().residuals.abs().maxCoeff() > kWildResidual;
}

void GarchEstimator::search_variance(bool widely) {
  const GarchOrder& order = likelihood_.order();
  const auto climb_from = [&](const Start& from) {
    climb(start(from.reaction, from.memory, false));
    if (order.arch > 1 || order.garch > 1) {
      climb(start(from.reaction, from.memory, true));
    }
  };
  if (widely) {
    std::for_each(kRareStarts.begin(), kRareStarts.end(), climb_from);
  } else {
    std::for_each(kUsualStarts.begin(), kUsualStarts.end(), climb_from);
  }
}

// Where an autoregressive and a moving-average root nearly cancel, there are peaks along the ridge.
void GarchEstimator::search_mean() {
  const GarchOrder& order = likelihood_.order();
  if (order.ar == 0 || order.ma == 0 || peaks_.empty()) {
    return;
  }
  for (const double root : {-0.99, -0.9, -0.6, 0.6, 0.9, 0.99}) {
    Vector point = peaks_.front().point;
    point.head(order.omega_at()).setZero();
    point[order.ar_at()] = root;
    point[order.ma_at()] = -root;
    climb(point);
  }
}

void GarchEstimator::search() {
  refits_since_search_ = 0;
  search_variance(false);
  if (is_doubtful()) {
    search_variance(true);
  }
  search_mean();
}

FitStatus GarchEstimator::status() const {
  if (peaks_.empty()) {
    return FitStatus::kNoMaximum;
  }
  const Maximum& best = peaks_.front();
  if (!best.converged) {
    return FitStatus::kIrregular;
  }
  const bool inside = (best.point.array() > space_.box().lower.array()).all() &&
                      (best.point.array() < space_.box().upper.array()).all();
  return inside ? FitStatus::kRegular : FitStatus::kBoundary;
}

FitStatus GarchEstimator::fit(const ArrayView& losses, const std::function<void()>& poll) {
  peaks_.clear();
  poll_ = poll;
  if (likelihood_.set_losses(losses)) {
    search();
  }
  return status();
}

FitStatus GarchEstimator::refit(const ArrayView& losses) {
  if (peaks_.empty()) {
    return fit(losses);
  }
  std::vector<Vector> starts;
  for (const Maximum& peak : peaks_) {
    if (peak.at.value > peaks_.front().at.value - kReach && (peak.converged || starts.empty())) {
      starts.push_back(likelihood_.to_user(peak.point));
    }
  }
  const Matrix curvature = peaks_.front().at.hessian;
  peaks_.clear();
  if (!likelihood_.set_losses(losses)) {
    return status();
  }
  for (Vector& point : starts) {
    point = likelihood_.to_standard(point);
    climb(point);
  }
  if (peaks_.empty()) {
    return fit(losses);
  }
  const Vector move = peaks_.front().point - starts.front();
  if (++refits_since_search_ >= kSearchEvery || !peaks_.front().converged ||
      std::abs(move.dot(curvature.lazyProduct(move))) > 2 * kJump || is_doubtful()) {
    search();
  }
  return status();
}

GarchPath GarchEstimator::path_over(const ArrayView& losses) {
  const Vector coefficients = likelihood_.to_user(estimate());
  peaks_.clear();
  likelihood_.set_losses(losses);
  return likelihood_.path(likelihood_.to_standard(coefficients));
}

std::array<GarchCovariance, 2> GarchEstimator::covariances() {
  const GarchOrder& order = likelihood_.order();
  const Vector& point = peaks_.front().point;
  const Vector theta = estimate();
  Matrix hessian = space_.pull_back(point, likelihood_(theta)).hessian;
  Matrix slopes = space_.jacobian(point);
  for (Index i = 0; i < point.size(); ++i) {
    if (point[i] <= space_.box().lower[i] || point[i] >= space_.box().upper[i]) {
      slopes.col(i).setZero();
      hessian.row(i).setZero();
      hessian.col(i).setZero();
      hessian(i, i) = -1;
    }
  }
  const auto transform = [](const Matrix& by, const Matrix& covariance) -> Matrix {
    const Matrix half = by.lazyProduct(covariance);
    const Matrix whole = half.lazyProduct(by.transpose());
    return whole.selfadjointView<Eigen::Lower>();
  };
  Matrix forecast = Matrix::Zero(3, point.size());
  forecast.topRows(2) = likelihood_.forecast_gradients();
  if (order.student) {
    forecast(2, order.df_at()) = -point[order.df_at()] * point[order.df_at()];
  }
  const auto report = [&](const Matrix& covariance) {
    return GarchCovariance{transform(likelihood_.user_jacobian(), covariance),
                           transform(forecast, covariance)};
  };
  const Matrix plain = transform(slopes, inverse_information(hessian));
  return {report(plain), report(transform(plain, likelihood_.score_products(theta)))};
}

}  // namespace tailrisk
