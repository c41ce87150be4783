#include "models/tail/threshold.h"

#include <cmath>

namespace tailrisk {

ThresholdModel::ThresholdModel(const Exceedances& exceedances, double unit,
                               const Vector& tail_estimate)
    : exceedances_(exceedances) {
  // When every loss exceeds, the threshold is the floor of the data and the rate is no estimate.
  exceedances_.fixed_rate =
      exceedances.fixed_rate || (exceedances.rate >= 1 && !exceedances.poisson);
  units = {exceedances.threshold, unit};
  estimate.resize(tail_estimate.size() + (exceedances_.fixed_rate ? 0 : 1));
  estimate.head(tail_estimate.size()) = tail_estimate;
  if (!exceedances_.fixed_rate) {
    estimate[tail_estimate.size()] =
        std::log(exceedances.rate / (exceedances.poisson ? 1 : 1 - exceedances.rate));
  }
}

GpdTail<Jet> ThresholdModel::tail(const Parameters& theta) const {
  const Jet log_rate = exceedances_.fixed_rate
                           ? Jet(std::log(exceedances_.rate))
                           : log_rate_of(theta[estimate.size() - 1], exceedances_.poisson);
  return {theta[0], scale(theta), log_rate};
}

Jet ThresholdModel::log_likelihood(const Parameters& theta) const {
  Jet sum = excess_log_likelihood(theta);
  if (!exceedances_.fixed_rate) {
    sum += count_log_likelihood(theta[estimate.size() - 1],
                                exceedances_.rate * exceedances_.observations,
                                exceedances_.observations, exceedances_.poisson);
  }
  return sum;
}

double ThresholdModel::rate_variance() const {
  const double rate = exceedances_.rate;
  return 1 / (exceedances_.observations * rate * (exceedances_.poisson ? 1 : 1 - rate));
}

std::pair<Exceedances, Index> ThresholdModel::draw_exceedances(Random& random) const {
  Exceedances drawn = exceedances_;
  Index count = std::lround(drawn.rate * drawn.observations);
  if (!drawn.fixed_rate) {
    count = drawn.poisson ? random.poisson(drawn.rate * drawn.observations)
                          : random.binomial(drawn.observations, drawn.rate);
  }
  drawn.rate = count / drawn.observations;
  return {drawn, count};
}

}  // namespace tailrisk
