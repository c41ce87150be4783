// What the models of a tail above a threshold share: the generalized Pareto formulas, and the
// likelihood of the number of exceedances.
#ifndef TAILRISK_MODELS_TAIL_THRESHOLD_H
#define TAILRISK_MODELS_TAIL_THRESHOLD_H

#include <utility>

#include "models/levels.h"
#include "models/loss_model.h"
#include "models/tail/gpd_law.h"

namespace tailrisk {

struct Exceedances {
  double threshold;
  // Exceedances per observation.
  double rate;
  // The number of observations. For censored or truncated data, the size of a complete sample whose
  // rate would have the same error.
  double observations;
  // Whether the intervals take the rate as known.
  bool fixed_rate;
  // Whether their number, rate * observations, is Poisson and not binomial.
  bool poisson = false;
  // If some lie above the threshold. The rate then includes the exceedances that went unrecorded,
  // and holds where the chance of being recorded has the logarithm `log_recorded`.
  ReportingLevels levels{};
  double log_recorded = 0;
  // The largest possible loss, at which the law is truncated.
  double maximum = kInf;
};

// The log of the rate, from its working parameter: its logit, or for a Poisson count its log.
inline Jet log_rate_of(const Jet& working, bool poisson) {
  return poisson ? working : -log1p(exp(-working));
}

// The log-likelihood of `hits` in `trials`, in that parameter.
template <class T>
T count_log_likelihood(const T& working, double hits, double trials, bool poisson) {
  return hits * working - trials * (poisson ? exp(working) : log1p(exp(working)));
}

// Jeffreys' prior for the rate, in that parameter.
template <class T>
T jeffreys_log_density(const T& working, bool poisson) {
  return count_log_likelihood(working, 0.5, poisson ? 0 : 1, poisson);
}

// Draws a binomial or Poisson count. A fractional trial adds its fraction if it succeeds.
double draw_count(double trials, double rate, bool poisson, Random& random);

// The threshold is the origin of the standardised losses. Unless the rate is fixed, its working
// parameter is the last.
class ThresholdModel : public LossModel {
 public:
  Jet log_survival(const Parameters& theta, double loss) const override {
    return tail(theta).log_survival(loss);
  }
  Jet quantile(const Parameters& theta, double p) const override { return tail(theta).quantile(p); }
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override {
    return tail(theta).mean_excess(loss);
  }
  Jet log_layer(const Parameters& theta, double attachment, double limit) const override {
    return tail(theta).log_layer(attachment, limit);
  }
  Jet shape(const Parameters& theta) const override { return theta[0]; }
  std::optional<GpdTail<double>> plain_tail(const Parameters& theta) const override {
    const GpdTail<Jet> law = tail(theta);
    return GpdTail<double>{law.shape.value, law.scale.value, law.log_rate.value, law.top};
  }
  double maximum() const override { return exceedances_.maximum; }
  bool counts_events() const override { return exceedances_.poisson; }
  Jet support_slack(const Parameters& theta, double loss) const override {
    return 1 + theta[0] * loss / scale(theta);
  }
  Jet log_likelihood(const Parameters& theta) const override;

  // With reporting levels, moves the estimate from the maximum for the sizes alone to the joint
  // one. False if there is none.
  bool maximise_jointly();
  // Takes the rate as the one that holds at the estimate. Returns `log_recorded`.
  double anchor_rate();

 protected:
  // `tail_estimate` holds the parameters of the excesses, the shape first.
  ThresholdModel(const Exceedances& exceedances, double unit, const Vector& tail_estimate);

  virtual Jet scale(const Parameters& theta) const = 0;
  virtual Jet excess_log_likelihood(const Parameters& theta) const = 0;

  // That of the excesses, and of how they divide among any reporting levels.
  Jet size_log_likelihood(const Parameters& theta) const;
  // The law of an excess.
  template <class T>
  GpdTail<T> excess_law(const T& shape, const T& excess_scale) const {
    return {shape, excess_scale, 0, top()};
  }
  // The maximum, standardised.
  double top() const { return units.to_standard(exceedances_.maximum); }
  // The log of the chance that an exceedance passes a level, as a function of the level.
  template <class T>
  auto passing(const T& shape, const T& excess_scale) const {
    return [law = excess_law(shape, excess_scale), to = units](double level) {
      return law.log_survival(to.to_standard(level));
    };
  }

  GpdTail<Jet> tail(const Parameters& theta) const;
  const Exceedances& exceedances() const { return exceedances_; }
  // The variance of the rate's working parameter.
  double rate_variance() const;
  // The exceedances of one bootstrap sample, and how many it has for the `size` that the data have.
  std::pair<Exceedances, Index> draw_exceedances(double size, Random& random) const;

 private:
  Exceedances exceedances_;
};

}  // namespace tailrisk

#endif
