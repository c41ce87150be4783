#include "models/baseline/truncated_lognormal.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "numeric/newton.h"
#include "numeric/normal.h"

namespace tailrisk {
namespace {

// With this many times the standard deviation of the log losses, the law is Pareto's in effect.
constexpr double kLargestSpread = 30;

// As NormalModel takes them.
Parameters mean_and_log_spread(const Parameters& theta) {
  return {theta[0] * exp(2 * theta[1]), theta[1], 0};
}

Units exact_log_moments(const Records& records) {
  std::vector<Index> exact;
  for (Index i = 0; i < records.size(); ++i) {
    if (!records.is_censored(i)) {
      exact.push_back(i);
    }
  }
  return normal_moments(records.subset(exact).value.log());
}

Atoms survivors_of(const Records& records) {
  std::map<double, double> weights;
  for (Index i = 0; i < records.size(); ++i) {
    if (records.is_censored(i)) {
      ++weights[records.value[i]];
    }
    if (records.entry_of(i) > 0) {
      --weights[records.entry_of(i)];
    }
  }
  Atoms atoms{Array(weights.size()), Array(weights.size())};
  Index next = 0;
  for (const auto& [value, weight] : weights) {
    atoms.value[next] = value;
    atoms.weight[next++] = weight;
  }
  return atoms;
}

}  // namespace

TruncatedLognormal::TruncatedLognormal(Records records, double floor, ReportingLevels levels)
    : NormalModel(exact_log_moments(records), records.size() - records.censored.count(), true),
      records_(std::move(records)),
      floor_(floor),
      levels_(std::move(levels)),
      survivors_(survivors_of(records_)),
      limits_(std::make_shared<PolicyLimits>(records_)) {}

Jet TruncatedLognormal::log_survival(const Parameters& theta, double loss) const {
  const Parameters whole = mean_and_log_spread(theta);
  const double floor = units.to_standard(floor_);
  return NormalModel::log_survival(whole, std::max(loss, floor)) -
         NormalModel::log_survival(whole, floor);
}

// Newton's steps from the root leave its value, and two of them give it exact derivatives.
Jet TruncatedLognormal::whole_quantile(const Parameters& theta, const Jet& log_chance) const {
  if (std::isinf(log_chance.value) || log_chance.value == 0) {
    return log_chance.value == 0 ? 0 : kInf;
  }
  const auto equation = [&](double z) {
    return Tangent{normal_log_survival(z) - log_chance.value, -normal_hazard(z)};
  };
  const double reach = std::sqrt(-2 * log_chance.value);
  Jet z = find_root(equation, -40, reach + 1, reach);
  for (int step = 0; step < 2; ++step) {
    const Jet log_tail = normal_log_survival(z);
    z += (log_tail - log_chance) * exp(log_tail - normal_log_density(z));
  }
  return loss_at(mean_and_log_spread(theta), z);
}

Jet TruncatedLognormal::quantile(const Parameters& theta, double p) const {
  return whole_quantile(theta, std::log(p) + NormalModel::log_survival(mean_and_log_spread(theta),
                                                                       units.to_standard(floor_)));
}

Jet TruncatedLognormal::mean_excess(const Parameters& theta, const Jet& loss) const {
  const double floor = units.to_standard(floor_);
  const Jet from = loss.value < floor ? Jet(floor) : loss;
  return NormalModel::mean_excess(mean_and_log_spread(theta), from) + (from - loss);
}

Coefficient TruncatedLognormal::coefficient(const Parameters& theta, Index which) const {
  return NormalModel::coefficient(mean_and_log_spread(theta), which);
}

Jet TruncatedLognormal::log_likelihood(const Parameters& theta) const {
  const Parameters whole = mean_and_log_spread(theta);
  Jet sum = NormalModel::log_likelihood(whole);
  for (Index i = 0; i < survivors_.value.size(); ++i) {
    sum += survivors_.weight[i] *
           NormalModel::log_survival(whole, units.to_standard(survivors_.value[i]));
  }
  return levels_.empty() ? sum : sum + levels_.log_likelihood(passing(theta));
}

Box TruncatedLognormal::box() const {
  Box bounds = Box::unbounded(2);
  bounds.upper[1] = std::log(kLargestSpread);
  return bounds;
}

FitStatus TruncatedLognormal::maximise_likelihood() {
  NewtonOptions options;
  options.noise = 1e-12 * static_cast<double>(records_.size());
  const Maximum top = maximise(likelihood().log_likelihood, Vector::Zero(2), box(), options);
  estimate = top.point;
  return top.converged && estimate[1] < box().upper[1] ? FitStatus::kRegular
                                                       : FitStatus::kNoMaximum;
}

std::unique_ptr<Model> TruncatedLognormal::replicate(Random& random) const {
  const Parameters best = fitted();
  Records drawn = records_;
  for (Index i = 0; i < drawn.size(); ++i) {
    const Jet entered = NormalModel::log_survival(
        mean_and_log_spread(best), units.to_standard(std::max(drawn.entry_of(i), 0.0)));
    const double loss =
        units.to_user(whole_quantile(best, entered.value - random.exponential()).value);
    const double limit = limits_->draw(drawn.value[i], drawn.is_censored(i), random);
    drawn.value[i] = std::min(loss, limit);
    if (drawn.censored.size() > 0) {
      drawn.censored[i] = loss > limit;
    }
  }
  if (drawn.size() - drawn.censored.count() < 2) {
    return nullptr;
  }
  auto model = std::make_unique<TruncatedLognormal>(
      std::move(drawn), floor_, levels_.empty() ? levels_ : levels_.redrawn(passing(best), random));
  // A sample that ends at Pareto's law belongs to the bootstrap's spread like any other.
  model->maximise_likelihood();
  return model;
}

}  // namespace tailrisk
