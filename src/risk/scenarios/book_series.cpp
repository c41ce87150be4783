#include "risk/scenarios/book_series.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/baseline/empirical.h"
#include "models/baseline/normal.h"
#include "models/filter/path_dependent_filter.h"
#include "models/joint/moving_correlation.h"
#include "numeric/linear.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

// The constants here were chosen on real books; see docs/calibration.md.

// The normal prior of the weight of the series' own forecast beside that of the assets. The data
// outweigh it only where the two often differ much, as for a very tight hedge.
constexpr double kOwnWeight = 0.5;
constexpr double kOwnWeightSpread = 0.15;

// What all assets together show sooner than any one filter, on each day and on the coming one: the
// recent size of their residuals, and their recent direction. Each has the mean zero.
Matrix market_signals(const MarketHistory& history) {
  constexpr double kLargestSquare = 9;
  const Eigen::RowVector2d forgetting(0.2, 0.1);
  const Index days = history.residuals.rows();
  Matrix daily(days, 2);
  daily << history.residuals.array().square().min(kLargestSquare).rowwise().sum().matrix(),
      history.residuals.rowwise().sum();
  daily /= std::max<double>((history.next_sigma > 0).count(), 1);
  daily.rowwise() -= daily.topRows(history.fitted).colwise().mean().eval();
  Matrix signals = Matrix::Zero(days + 1, 2);
  for (Index day = 0; day < days; ++day) {
    signals.row(day + 1) =
        signals.row(day) + forgetting.cwiseProduct(daily.row(day) - signals.row(day));
  }
  return signals;
}

// The factor by which the `market` signals and the `gap`, the log ratio of the own forecast to the
// assets', change the scale of a series with these `residuals`. Its log is their regression under a
// normal prior, by a few scoring steps for a Student law.
Array scale_factor(const Matrix& market, const Array& gap, const Array& residuals) {
  constexpr double kDf = 7;
  const Eigen::Vector3d prior_mean(0.07, 0, kOwnWeight);
  const Eigen::Vector3d prior_precision = Eigen::Array3d(0.1, 0.15, kOwnWeightSpread).pow(-2);
  Matrix signals(market.rows(), 3);
  signals << market, (gap - gap.head(residuals.size()).mean()).matrix();
  const Matrix known = signals.topRows(residuals.size());
  Matrix information = 2 * kDf / (kDf + 3) * inner_products(known, {});
  information.diagonal() += prior_precision;
  Vector weights = prior_mean;
  for (int step = 0; step < 3; ++step) {
    const Array squares = residuals.square() * (-2 * product(known, weights).array()).exp();
    const Array score = (kDf + 1) * squares / ((kDf - 2) * squares.mean() + squares);
    const Vector slope = known.transpose().lazyProduct((score - score.mean()).matrix());
    weights += solve(information, slope - prior_precision.cwiseProduct(weights - prior_mean)).x;
  }
  return product(signals, weights).array().exp();
}

// The weight of the own mean, by the regression of the `errors` of the assets' mean on the `gaps`
// between the two. Both are standardised.
double own_mean_weight(const Array& errors, const Array& gaps) {
  const double precision = errors.square().mean() / (kOwnWeightSpread * kOwnWeightSpread);
  return std::clamp(
      (precision * kOwnWeight + (errors * gaps).sum()) / (precision + gaps.square().sum()), 0.0,
      1.0);
}

// The mean and the standard deviation of each day and of the coming one, by a filter that is fitted
// to the first days.
struct OwnForecasts {
  Array mean;
  Array sigma;
};

OwnForecasts run_over(Filter& filter, const Array& losses, Index fitted) {
  const Index days = losses.size();
  OwnForecasts found{Array(days + 1), Array(days + 1)};
  Forecast forecast;
  forecast.adopt(filter.path(), 0);
  found.sigma.head(fitted) = filter.sigma();
  found.mean.head(fitted) = losses.head(fitted) - found.sigma.head(fitted) * forecast.residuals;
  for (Index day = fitted; day <= days; ++day) {
    found.mean[day] = forecast.process->mean();
    found.sigma[day] = forecast.process->sigma();
    if (day < days) {
      forecast.observe(losses[day]);
    }
  }
  found.sigma *= normal_moments(forecast.residuals).unit;
  return found;
}

}  // namespace

BookSeries::BookSeries(const MarketHistory& history, const DependenceFit& fit, const Array& weights)
    : history_(history),
      weights_((history.next_sigma > 0).select(weights, 0)),
      mean_(history.losses.rows() + 1, weights.size()),
      spread_(mean_.rows(), mean_.cols()),
      signals_(market_signals(history)),
      losses_(product(history.losses, weights_)),
      steady_(((weights - weights_) * history.next_mean).sum()) {
  mean_ << history.losses - history.sigma.cwiseProduct(history.residuals),
      history.next_mean.matrix().transpose();
  spread_ << history.sigma, history.next_sigma.matrix().transpose();
  for (Index j = 0; j < weights.size(); ++j) {
    spread_.col(j) *= normal_moments(history.residuals.col(j).head(history.fitted)).unit;
  }
  const Matrix exposures = weights_.matrix().asDiagonal() * spread_.transpose();
  covariance_ = spread_.cwiseProduct(
      CorrelationPath(fit, history.residuals, history.fitted).times(exposures).transpose());
  book_mean_ = product(mean_, weights_);
  book_variance_ = product(covariance_, weights_);
  // Positions that cancel leave only rounding errors.
  if ((book_variance_ > 1e-12 * exposures.colwise().squaredNorm().transpose().array()).all()) {
    outlook_ = outlook_with(0, 0);
  }
}

std::optional<Outlook> BookSeries::outlook_with(Index asset, double more) const {
  const Index fitted = history_.fitted;
  const Index coming = losses_.size();
  const Array losses = losses_ + more * history_.losses.col(asset).array();
  const auto sample = losses.head(fitted);
  const std::unique_ptr<Filter> filter = path_dependent_filter();
  if (!has_estimate(filter->fit(sample, false))) {
    return std::nullopt;
  }
  const OwnForecasts own = run_over(*filter, losses, fitted);
  const Array by_assets = (book_variance_ + more * (2 * covariance_.col(asset).array() +
                                                    more * spread_.col(asset).array().square()))
                              .sqrt();
  Array mean = book_mean_ + more * mean_.col(asset).array();
  const auto own_sigma = own.sigma.head(fitted);
  const Array gap = own.mean - mean;
  mean +=
      gap * own_mean_weight((sample - mean.head(fitted)) / own_sigma, gap.head(fitted) / own_sigma);
  const Array shocks = sample - mean.head(fitted);
  const Array excess =
      scale_factor(signals_, (own.sigma / by_assets).log(), shocks / by_assets.head(fitted));
  const Array scale = by_assets * excess;
  const Array residuals = shocks / scale.head(fitted);
  if (!residuals.allFinite()) {
    return std::nullopt;
  }
  const Outlook found(
      steady_ + mean[coming],
      std::log(scale[coming] * empirical_shortfall(ascending(residuals), kAnchorShare)),
      std::log(excess[coming]) - excess.head(fitted).log().mean());
  return found.allFinite() ? std::optional(found) : std::nullopt;
}

Array BookSeries::slopes() const {
  return covariance_.bottomRows<1>().transpose() / book_variance_[losses_.size()];
}

// By central differences, each with the series' filter fitted again.
Matrix BookSeries::gradient(const Execution& execution) const {
  // The share by which a step changes the series.
  constexpr double kStep = 0.01;
  const double book_size = book_variance_.sqrt().mean();
  Matrix slopes = Matrix::Zero(OutlookEntry::kCount, weights_.size());
  parallel_for(weights_.size(), execution, [&](Index j) {
    if (!(history_.next_sigma[j] > 0)) {
      slopes(OutlookEntry::kMean, j) = history_.next_mean[j];
      return;
    }
    const double step = kStep * book_size / spread_.col(j).mean();
    const Outlook up = outlook_with(j, step).value_or(*outlook_);
    slopes.col(j) = (up - outlook_with(j, -step).value_or(*outlook_)) / (2 * step);
  });
  return slopes;
}

}  // namespace tailrisk
