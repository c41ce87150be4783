#include "models/filter/garch_estimate.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {
namespace {

constexpr Sighting kUsualStart{0.03, 0.09, 0.88, 0};
constexpr Sighting kStrongReaction{0.5, 0.97, 0, 0};
constexpr std::array<Sighting, 8> kRareStarts{{{1e-5, 0, 0.9995, 0},
                                               {0.007, 0.003, 0.99, 0},
                                               {0.06, 0.01, 0.93, 0},
                                               {0.27, 0.03, 0.7, 0},
                                               {0.4, 0.2, 0.4, 0},
                                               {0.8, 0.05, 0, 0},
                                               kStrongReaction,
                                               {0.03, 0.3, 0.69, 0}}};

// In units of log-likelihood. Peaks further than kReach under the best are left alone. A profile
// with a range under kFlat is flat. A refit that moves the best peak by kJump may have made
// another.
constexpr double kReach = 8;
constexpr double kFlat = 6;
constexpr double kJump = 0.5;
// This near its top, the profile is too rough to tell a slope from a shallow peak.
constexpr double kShallow = 0.15;
// This near it, a shoulder that is level to within kLevel can be a peak at another mean.
constexpr double kShoulder = 0.6;
constexpr double kLevel = 0.06;
// A refit looks at the profile again the next day, so a new peak can wait until it is this near.
constexpr double kDailyReach = 1.5;

// The scout holds the mean and df fixed, which can hide a peak in a short sample, or where one
// squared residual is this share of the sample size.
constexpr Index kShortSample = 400;
constexpr double kWildShare = 0.1;
// Of the persistence, for a reaction.
constexpr double kStrongShare = 0.15;
constexpr double kFewDf = 2.6;
constexpr double kShortMemory = 0.35;
// Of a residual.
constexpr double kLargeSquare = 50;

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

void GarchEstimator::fit_arma(bool arma) {
  if (arma != arma_) {
    arma_ = arma;
    space_ = GarchSpace(likelihood_.order(), arma);
    peaks_.clear();
  }
}

// The mean and df are those of the best peak so far.
Vector GarchEstimator::start(const Sighting& from, double loss_share, bool last_lag) const {
  const GarchOrder& order = likelihood_.order();
  Vector theta = Vector::Zero(order.size());
  if (!peaks_.empty()) {
    theta = estimate();
  } else if (order.student) {
    theta[order.df_at()] = 8;
  }
  theta.segment(order.alpha_at(), order.df_at() - order.alpha_at()).setZero();
  theta[order.omega_at()] = from.omega;
  const Index lag = last_lag ? order.arch - 1 : 0;
  theta[order.alpha_at() + lag] = 2 * from.reaction * (1 - loss_share);
  if (order.leverage) {
    theta[order.gamma_at() + lag] = 2 * from.reaction * (2 * loss_share - 1);
  }
  if (order.garch > 0) {
    theta[order.beta_at() + (last_lag ? order.garch - 1 : 0)] = from.memory;
  } else {
    theta[order.omega_at()] /= 1 - from.memory;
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

void GarchEstimator::climb_from(const Sighting& from, double loss_share) {
  climb(start(from, loss_share, false));
  if (likelihood_.order().arch > 1 || likelihood_.order().garch > 1) {
    climb(start(from, loss_share, true));
  }
}

// Only in the scout's own model does the memory tell a peak.
bool GarchEstimator::has_peak_between(double least_memory, double most_memory) const {
  const GarchOrder& order = likelihood_.order();
  return order.arch == 1 && order.garch == 1 && !order.leverage && !order.student &&
         std::any_of(peaks_.begin(), peaks_.end(), [&](const Maximum& peak) {
           const double memory = space_.coefficients(peak.point)[order.beta_at()];
           return peak.converged && memory > least_memory && memory < most_memory;
         });
}

// Returns whether the memory hardly matters.
bool GarchEstimator::scout(bool thoroughly) {
  const GarchOrder& order = likelihood_.order();
  const double df = path().process.df();
  const Array shocks = likelihood_.shocks();
  const auto lower = [](const Sighting& a, const Sighting& b) { return a.height < b.height; };
  const double reach = thoroughly ? kReach : kDailyReach;
  double top = -kInf;
  double bottom = kInf;
  for (const double loss_share : {0.5, 0.99, 0.01}) {
    const ScoutProfile profile = scout_variance(shocks, loss_share, df);
    top = std::max(top, std::max_element(profile.begin(), profile.end(), lower)->height);
    bottom = std::min(bottom, std::min_element(profile.begin(), profile.end(), lower)->height);
    for (auto at = profile.begin(); at != profile.end(); ++at) {
      const Sighting& left = at == profile.begin() ? *at : at[-1];
      const Sighting& right = at + 1 == profile.end() ? *at : at[1];
      const double rise = at->height - std::max(left.height, right.height);
      const bool known = !thoroughly && rise > 0 && has_peak_between(left.memory, right.memory);
      const bool shoulder = rise > -kLevel && 2 * at->height > left.height + right.height;
      if (!known && at->height > top - (rise >= 0 ? reach : shoulder ? kShoulder : kShallow)) {
        climb_from(*at, loss_share);
      }
    }
    if (!order.leverage) {
      break;
    }
  }
  return top - bottom < kFlat;
}

void GarchEstimator::search_widely() {
  for (const Sighting& from : kRareStarts) {
    climb_from(from, 0.5);
    if (likelihood_.order().leverage && from.reaction > 0.1) {
      climb_from(from, 0.99);
      climb_from(from, 0.01);
    }
  }
}

// A large shock can be put down to the mean or to the variance.
void GarchEstimator::search_mean() {
  const GarchOrder& order = likelihood_.order();
  const Index coefficients = std::min<Index>(arma_ ? order.ma_at() : order.ar_at(), 2);
  for (const Vector& from : {Vector(peaks_.front().point), start(kStrongReaction, 0.5, false)}) {
    for (Index k = 0; k < coefficients; ++k) {
      for (const double change : {-0.3, 0.3}) {
        climb(from + change * Vector::Unit(from.size(), k));
      }
    }
  }
}

// Where an autoregressive and a moving-average root nearly cancel, there are peaks along the ridge.
void GarchEstimator::search_ridge() {
  const GarchOrder& order = likelihood_.order();
  if (order.ar == 0 || order.ma == 0 || !arma_) {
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

// A strong reaction with a persistence of 1 is the mark of jumps. Those can leave a second peak
// along that bound, at another mean, which the scout cannot see.
void GarchEstimator::search_bound() {
  const GarchOrder& order = likelihood_.order();
  if (order.arch != 1 || order.garch != 1) {
    return;
  }
  const Vector best = estimate();
  const double reaction = 1 - best[order.beta_at()];
  if (peaks_.front().point[order.beta_at()] < space_.box().upper[order.beta_at()] ||
      reaction < kStrongShare) {
    return;
  }
  for (const double factor : {0.5, 2.0}) {
    const double other = std::min(factor * reaction, 1.0);
    climb_from({best[order.omega_at()] * factor * factor, other, 1 - other, 0}, 0.5);
  }
}

// With a short memory, the few days after a large shock decide it, and the peaks can lie closer
// together than the scout's steps.
void GarchEstimator::search_short_memory() {
  const GarchOrder& order = likelihood_.order();
  if (order.arch != 1 || order.garch != 1) {
    return;
  }
  const Vector best = estimate();
  const double memory = best[order.beta_at()];
  Vector point = peaks_.front().point;
  if (point[order.alpha_at()] == space_.box().upper[order.alpha_at()]) {
    // The reaction leaves nothing to share out, so the other end of the memory's share is the same
    // model, with other ways out.
    point[order.beta_at()] = point[order.beta_at()] > 0 ? 0 : 1;
    Maximum corner = std::move(peaks_.front());
    peaks_.erase(peaks_.begin());
    climb(point);
    if (peaks_.empty() || peaks_.front().at.value < corner.at.value + 1e-7) {
      peaks_.insert(peaks_.begin(), std::move(corner));
    }
  } else if (memory < kShortMemory && path().residuals.square().maxCoeff() > kLargeSquare) {
    for (const double other : {memory > 0 ? 0 : 0.12, memory + 0.2}) {
      Vector theta = best;
      theta[order.beta_at()] = other;
      theta[order.omega_at()] *= (1 - other) / (1 - memory);
      climb(space_.point(theta));
    }
  }
}

// With so few degrees of freedom the variance hardly exists, and the peaks differ in df as much as
// in memory.
void GarchEstimator::search_df(bool thoroughly) {
  const GarchOrder& order = likelihood_.order();
  if (!order.student || estimate()[order.df_at()] > kFewDf) {
    return;
  }
  for (const Sighting& from : kRareStarts) {
    if (thoroughly || from.memory == 0.99) {
      Vector point = start(from, 0.5, false);
      point[order.omega_at()] = 0.5 * from.omega;
      point[order.df_at()] = 0.25;
      climb(point);
    }
  }
}

void GarchEstimator::search(bool thoroughly) {
  if (peaks_.empty()) {
    return;
  }
  const bool flat = scout(thoroughly);
  if (thoroughly) {
    const GarchOrder& order = likelihood_.order();
    const Index size = likelihood_.losses().size();
    const bool wild = path().residuals.square().maxCoeff() > kWildShare * size;
    if (wild || flat || size < kShortSample || order.arch > 1 || order.garch != 1 ||
        !peaks_.front().converged) {
      search_widely();
    }
    if (wild) {
      search_mean();
    }
    search_ridge();
  }
  search_bound();
  search_short_memory();
  search_df(thoroughly);
}

FitStatus GarchEstimator::status() const {
  if (peaks_.empty()) {
    return FitStatus::kNoMaximum;
  }
  const Maximum& best = peaks_.front();
  if (!best.converged) {
    return FitStatus::kIrregular;
  }
  const auto point = best.point.array();
  const auto lower = space_.box().lower.array();
  const auto upper = space_.box().upper.array();
  const bool inside = ((point > lower && point < upper) || lower == upper).all();
  return inside ? FitStatus::kRegular : FitStatus::kBoundary;
}

FitStatus GarchEstimator::fit(const ArrayView& losses, const std::function<void()>& poll) {
  peaks_.clear();
  poll_ = poll;
  if (likelihood_.set_losses(losses)) {
    climb_from(kUsualStart, 0.5);
    search(true);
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
  const bool upset =
      !peaks_.front().converged || std::abs(move.dot(curvature.lazyProduct(move))) > 2 * kJump;
  search(upset);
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
