// The laws of a filter's innovations.
#ifndef TAILRISK_MODELS_FILTER_INNOVATIONS_H
#define TAILRISK_MODELS_FILTER_INNOVATIONS_H

#include <optional>

#include "models/loss_model.h"
#include "models/tail/gpd_law.h"

namespace tailrisk {

// A generalized Pareto tail that a share `rate` of the values reaches.
struct FittedTail {
  double threshold;
  double rate;
  double shape;
  double scale;
  // Whether probability-weighted moments stood in for maximum likelihood.
  bool by_moments = false;

  double quantile(double p) const { return threshold + law().quantile(p); }
  double shortfall(double p) const { return threshold + law().shortfall(p); }
  GpdTail<double> law() const { return {shape, scale, std::log(rate)}; }
};

// Residuals have a finite variance, so a larger shape comes from near ties at their threshold, or
// from one outlier. Probability-weighted moments are then used, because they keep the mean excess.
inline constexpr double kLargestResidualShape = 0.8;

// Ticks leave residuals that differ by rounding alone. This moves a threshold past those that tie
// with it, so that their last digits do not decide how many exceed it.
double past_ties(const ArrayView& residuals, double threshold);

// The tail of the values above the (k + 1)th largest, if they have a fit. For residuals,
// past_ties() and kLargestResidualShape apply.
std::optional<FittedTail> fit_tail(const ArrayView& values, Index k, bool residuals = true);

// Draws innovations.
class Innovations {
 public:
  // Student t with variance 1; normal for infinite df.
  explicit Innovations(double df) : df_(df) {}
  // The empirical law of the residuals. With `upper`, that is its upper tail, and a lower tail is
  // fitted to as many gains.
  Innovations(const ArrayView& residuals, const std::optional<FittedTail>& upper);
  // The same with a lower tail that is fitted already, to the negated residuals.
  Innovations(const ArrayView& residuals, const std::optional<FittedTail>& upper,
              const std::optional<FittedTail>& lower);

  double draw(Random& random) const;

  // The quantile function and its inverse, for a law with residuals. A signed tail probability is
  // P(Z > z) in the upper half of the law and -P(Z < z) in the lower, which keeps its digits in
  // both tails.
  double at(double signed_tail) const;
  // at() for many, in place.
  void at_each(double* signed_tails, Index count) const;
  double signed_tail_of(double value) const;

  void set_tails(const std::optional<FittedTail>& upper, const std::optional<FittedTail>& lower) {
    upper_ = upper;
    lower_ = lower;
  }
  const std::optional<FittedTail>& upper() const { return upper_; }
  const std::optional<FittedTail>& lower() const { return lower_; }

 private:
  Index rank_at(double under) const;

  double df_ = kInf;
  Array ascending_;
  std::optional<FittedTail> upper_;
  std::optional<FittedTail> lower_;
};

// The next day's loss under normal or Student innovations. The units are its mean and standard
// deviation. The parameters are an error in that mean, one in the log of that deviation, and
// 1 / df, which is zero for the normal law. The loss follows that law with the chance `activity`,
// and is else zero.
class NextDayModel : public LossModel {
 public:
  NextDayModel(const Units& forecast, double df, double activity = 1, Matrix covariance = {});

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Jet shortfall(const Parameters& theta, double p) const override;
  Jet shape(const Parameters& theta) const override { return theta[2]; }
  Coefficient coefficient(const Parameters& theta, Index which) const override {
    return {theta[which]};
  }
  Matrix covariance() const override { return covariance_; }
  // The filter is refitted by refit_forecast(), which knows the losses.
  std::unique_ptr<Model> replicate(Random& /*random*/) const override { return nullptr; }

 private:
  bool normal() const { return estimate[2] == 0; }

  // The same on a day on which the price moves.
  Jet move_log_survival(const Parameters& theta, const Jet& loss) const;
  Jet move_quantile(const Parameters& theta, double p) const;

  double activity_;
  Matrix covariance_;
};

}  // namespace tailrisk

#endif
