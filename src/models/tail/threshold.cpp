#include "models/tail/threshold.h"

#include <cmath>

#include "numeric/newton.h"

namespace tailrisk {

double draw_count(double trials, double rate, bool poisson, Random& random) {
  if (poisson) {
    return random.poisson(trials * rate);
  }
  const double part = trials - std::floor(trials);
  const double count = random.binomial(trials, rate);
  return part > 0 && random.uniform() < rate ? count + part : count;
}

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
  const Jet excess_scale = scale(theta);
  if (exceedances_.fixed_rate) {
    return {theta[0], excess_scale, std::log(exceedances_.rate), top()};
  }
  // The parameter is that of the recorded exceedances, so it is orthogonal to the others.
  Jet working = theta[estimate.size() - 1];
  if (!exceedances_.levels.empty()) {
    working += exceedances_.log_recorded -
               exceedances_.levels.log_recorded(passing(theta[0], excess_scale));
  }
  return {theta[0], excess_scale, log_rate_of(working, exceedances_.poisson), top()};
}

Jet ThresholdModel::size_log_likelihood(const Parameters& theta) const {
  Jet sum = excess_log_likelihood(theta);
  if (!exceedances_.levels.empty() && std::isfinite(sum.value)) {
    sum += exceedances_.levels.log_likelihood(passing(theta[0], scale(theta)));
  }
  return sum;
}

bool ThresholdModel::maximise_jointly() {
  if (exceedances_.levels.empty()) {
    return true;
  }
  const Likelihood whole = likelihood();
  const Maximum top = maximise(whole.log_likelihood, whole.modes.front(), whole.box);
  if (top.converged) {
    estimate = top.point;
  }
  // A shape that runs to its bound from an estimate on that bound stays there.
  return top.converged || (estimate.array() <= whole.box.lower.array()).any();
}

double ThresholdModel::anchor_rate() {
  if (!exceedances_.levels.empty()) {
    exceedances_.log_recorded =
        exceedances_.levels.log_recorded(passing(estimate[0], scale(fitted()).value));
  }
  return exceedances_.log_recorded;
}

Jet ThresholdModel::log_likelihood(const Parameters& theta) const {
  Jet sum = size_log_likelihood(theta);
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

std::pair<Exceedances, Index> ThresholdModel::draw_exceedances(double size, Random& random) const {
  Exceedances drawn = exceedances_;
  if (!drawn.fixed_rate) {
    drawn.rate =
        draw_count(drawn.observations, drawn.rate, drawn.poisson, random) / drawn.observations;
  }
  if (!drawn.levels.empty()) {
    drawn.levels = drawn.levels.redrawn(passing(estimate[0], scale(fitted()).value), random);
  }
  return {drawn, std::llround(size * drawn.rate / exceedances_.rate)};
}

}  // namespace tailrisk
