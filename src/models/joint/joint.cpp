#include "models/joint/joint.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "models/maxima/gev_estimate.h"
#include "numeric/linear.h"
#include "numeric/newton.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

// The positions in a point of the parameters that vary.
using Free = std::vector<Index>;

bool is_rate(const JointLaw& model, Index i) { return !model.of_maxima() && i % kPerMargin == 2; }

Free free_parameters(const JointLaw& model, bool rates, bool strength = true) {
  Free free;
  for (Index i = 0; i < kPerMargin * model.sample.series() + (strength ? 1 : 0); ++i) {
    if (rates || !is_rate(model, i)) {
      free.push_back(i);
    }
  }
  return free;
}

// The matrix that picks the free parameters from a point.
Matrix selection(const Free& free, Index size) {
  Matrix pick = Matrix::Zero(free.size(), size);
  for (Index i = 0; i < pick.rows(); ++i) {
    pick(i, free[i]) = 1;
  }
  return pick;
}

Vector gather(const Vector& whole, const Free& free) {
  return Vector::NullaryExpr(free.size(), [&](Index i) { return whole[free[i]]; });
}

Vector scatter(const Vector& values, const Free& free, Vector whole) {
  for (Index i = 0; i < values.size(); ++i) {
    whole[free[i]] = values[i];
  }
  return whole;
}

// The function with the other parameters held.
Taylor restricted(const Taylor& at, const Free& free) {
  if (!std::isfinite(at.value)) {
    return {at.value};
  }
  const auto entry = [&](Index i, Index j) { return at.hessian(free[i], free[j]); };
  const Index size = at.hessian.size() == 0 ? 0 : free.size();
  return {at.value, gather(at.gradient, free), Matrix::NullaryExpr(size, size, entry)};
}

Box bounds(const JointLaw& model, const Free& free) {
  const Index last = kPerMargin * model.sample.series();
  Box box = Box::unbounded(last + 1);
  for (Index i = 0; i < last; i += kPerMargin) {
    box.lower[i] = -1;
  }
  box.lower[last] = least_strength(model.family);
  box.upper[last] = kMostStrength;
  return {gather(box.lower, free), gather(box.upper, free)};
}

// The margin's own fit, moved to a shape at which the joint likelihood is well behaved.
std::optional<Margin> start_margin(const JointSample& sample, Index j, double threshold) {
  constexpr double kLeastShape = -0.7;
  const Array seen = sample.seen(j);
  if (threshold == -kInf) {
    const GevEstimate fit = estimate_gev(GevSample(seen));
    if (!has_estimate(fit.status)) {
      return {};
    }
    const GevEstimate law =
        fit.anchored_at(fit.anchor + fit.scale * gpd_excess(-fit.reduced_variate, fit.shape));
    return Margin{std::max(law.shape, kLeastShape), law.anchor, law.scale, 1};
  }
  const GpdEstimate fit = estimate_gpd(GpdSample(seen - threshold));
  if (!has_estimate(fit.status) || seen.size() == sample.observations) {
    return {};
  }
  return Margin{std::max(fit.shape, kLeastShape), threshold, fit.scale,
                seen.size() / sample.observations};
}

// A start for the strength, from how often neither of a pair exceeds its threshold or, for maxima,
// its median.
double start_strength(const JointSample& sample, bool maxima) {
  JointSample cut;
  if (maxima) {
    Array medians(sample.series());
    for (Index j = 0; j < medians.size(); ++j) {
      medians[j] = sample_quantile(sample.seen(j), 0.5);
    }
    cut = censor(sample.losses.transpose(), medians);
  }
  const JointSample& tails = maxima ? cut : sample;
  const auto intensity = [&](Index a, Index b) {
    return -std::log((tails.neither(a, b) + 0.5) / (tails.observations + 1));
  };
  double chi = 0;
  for (Index a = 1; a < sample.series(); ++a) {
    chi += 2 - 2 * intensity(a - 1, a) / (intensity(a - 1, a - 1) + intensity(a, a));
  }
  return -std::log1p(-std::clamp(chi / (sample.series() - 1), 0.02, 0.9));
}

void move_to(const Vector& point, JointLaw& model) {
  for (Index j = 0; j < model.sample.series(); ++j) {
    Margin& margin = model.margins[j];
    const auto theta = point.segment<kPerMargin>(kPerMargin * j);
    margin.shape = theta[0];
    margin.location += margin.of_maxima() ? margin.scale * theta[2] : 0;
    margin.scale *= std::exp(theta[1]);
  }
  const double strength = point[point.size() - 1];
  model.dependence = strength <= least_strength(model.family)
                         ? independence(model.family)
                         : dependence_at(model.family, strength).value;
}

// The covariance of the logits of the shares of exceedances, in their places in a point.
Matrix rate_covariance(const JointLaw& model) {
  const Index size = kPerMargin * model.sample.series() + 1;
  const Copula<double> copula = make_copula(model.family, model.dependence);
  Matrix covariance = Matrix::Zero(size, size);
  for (Index a = 0; a < model.sample.series(); ++a) {
    for (Index b = 0; b < model.sample.series(); ++b) {
      const double p = model.margins[a].rate;
      const double q = model.margins[b].rate;
      const double both = a == b ? p
                                 : std::exp(copula.log_both_exceed(log_intensity_of(std::log(p)),
                                                                   log_intensity_of(std::log(q))));
      covariance(kPerMargin * a + 2, kPerMargin * b + 2) =
          (both - p * q) / (model.sample.observations * p * (1 - p) * q * (1 - q));
    }
  }
  return covariance;
}

double log_units(const JointLaw& model) {
  double sum = 0;
  for (Index j = 0; j < model.sample.series(); ++j) {
    const double seen = model.sample.observations - model.sample.neither(j, j);
    sum += seen * std::log(model.margins[j].scale);
  }
  return (model.sample.series() - 1) * sum;
}

}  // namespace

Vector JointLaw::estimate() const {
  Vector point(kPerMargin * sample.series() + 1);
  for (Index j = 0; j < sample.series(); ++j) {
    point.segment<kPerMargin>(kPerMargin * j) << margins[j].shape, 0, place_of(margins[j]);
  }
  const double chi = make_copula(family, dependence).chi();
  point[point.size() - 1] = std::max(least_strength(family), -std::log1p(-chi));
  return point;
}

Matrix JointLaw::draw(Index size, Random& random) const {
  const Copula<double> copula = make_copula(family, dependence);
  Matrix losses(size, sample.series());
  Array s(sample.series());
  for (Index i = 0; i < size; ++i) {
    draw_copula(copula, random, s);
    losses.row(i) = s.transpose();
  }
  for (Index j = 0; j < losses.cols(); ++j) {
    const MarginLaw<double> law = law_of(margins[j]);
    const double floor = of_maxima() ? kInf : law.log_intensity(0);
    losses.col(j) = losses.col(j).unaryExpr([&](double drawn) {
      return margins[j].units().to_user(drawn < floor ? law.loss_at(drawn) : 0);
    });
  }
  return losses;
}

JointModel::JointModel(JointLaw law, bool fixed_rates)
    : law_(std::move(law)),
      fixed_rates_(fixed_rates),
      free_(free_parameters(law_, !fixed_rates)),
      held_(law_.estimate()) {
  estimate = gather(held_, free_);
}

Vector JointModel::whole(const Vector& point) const { return scatter(point, free_, held_); }

Taylor JointModel::restrict(const Taylor& at) const { return restricted(at, free_); }

// The shares of exceedances lie close to the rates that would maximise the likelihood. A linear
// term in the rates closes the gap, so that intervals are centred on the reported fit.
Likelihood JointModel::likelihood() const {
  const Taylor top = law_.log_likelihood(held_);
  const Vector tilt = Vector::NullaryExpr(estimate.size(), [&](Index i) {
    return is_rate(law_, free_[i]) ? top.gradient[free_[i]] : 0;
  });
  const Objective tilted = [this, tilt](const Vector& point) {
    Taylor at = restrict(law_.log_likelihood(whole(point)));
    if (std::isfinite(at.value)) {
      at.value -= tilt.dot(point - estimate);
      at.gradient -= tilt;
    }
    return at;
  };
  Vector mode = estimate;
  mode[mode.size() - 1] = std::max(mode[mode.size() - 1], 1e-3 / law_.sample.observations);
  return {tilted, bounds(law_, free_), top.value, {mode}};
}

Matrix JointModel::covariance() const {
  const Matrix all = joint_uncertainty(law_, fixed_rates_).covariance;
  return restrict({0, held_, all}).hessian;
}

std::unique_ptr<Model> JointModel::replicate(Random& random) const {
  const Array thresholds = Array::NullaryExpr(law_.sample.series(), [&](Index j) {
    return law_.of_maxima() ? -kInf : law_.margins[j].location;
  });
  const Matrix losses = law_.draw(static_cast<Index>(law_.sample.observations), random);
  JointFit fit = fit_joint(censor(losses, thresholds), thresholds, law_.family);
  if (fit.status != JointStatus::kFitted) {
    return nullptr;
  }
  return std::make_unique<JointModel>(std::move(fit.model), fixed_rates_);
}

// The inverse information, or Godambe's sandwich for a pairwise likelihood. The error of the rates
// is uncorrelated with the scores, so it adds a term of its own.
JointUncertainty joint_uncertainty(const JointLaw& model, bool fixed_rates) {
  const Vector point = model.estimate();
  const Taylor top = model.log_likelihood(point);
  const Index size = point.size();
  const Matrix pick = selection(free_parameters(model, false, !model.is_independent()), size);
  const Matrix inverse =
      sandwich(pick.transpose(), inverse_information(sandwich(pick, top.hessian)));
  JointUncertainty result{inverse, static_cast<double>(pick.rows()), top.value - log_units(model)};
  if (model.sample.series() > 2) {
    const Matrix products = joint_score_products(model.sample, model.family, model.margins, point);
    result.covariance = sandwich(inverse, products);
    result.parameters = inverse.cwiseProduct(products).sum();
  }
  if (!fixed_rates && !model.of_maxima()) {
    const Matrix response = inverse.lazyProduct(top.hessian) + Matrix::Identity(size, size);
    result.covariance += sandwich(response, rate_covariance(model));
  }
  if (model.is_independent()) {
    result.parameters += 1;
    result.covariance.row(size - 1).fill(kNaN);
    result.covariance.col(size - 1).fill(kNaN);
  }
  for (const Margin& margin : model.margins) {
    if (shape_status(margin.shape) != FitStatus::kRegular) {
      result.covariance.fill(kNaN);
    }
  }
  return result;
}

JointFit fit_joint(JointSample sample, const ArrayView& thresholds, Family family) {
  JointLaw model{std::move(sample), family, {}, independence(family)};
  for (Index j = 0; j < thresholds.size(); ++j) {
    const std::optional<Margin> margin = start_margin(model.sample, j, thresholds[j]);
    if (!margin) {
      return {JointStatus::kNoMargin, std::move(model)};
    }
    model.margins.push_back(*margin);
  }
  Vector start = model.estimate();
  start[start.size() - 1] = start_strength(model.sample, model.of_maxima());
  const Free free = free_parameters(model, false);
  const Objective objective = [&](const Vector& values) {
    return restricted(model.log_likelihood(scatter(values, free, start)), free);
  };
  NewtonOptions options;
  options.tolerance = 1e-14;
  options.trusted_gain = 1e-8;
  options.noise = 1e-14 * model.sample.losses.size();
  options.max_step = 1;
  const Maximum best = maximise(objective, gather(start, free), bounds(model, free), options);
  move_to(scatter(best.point, free, start), model);
  if (best.point[best.point.size() - 1] >= kMostStrength) {
    return {JointStatus::kPerfect, std::move(model)};
  }
  const bool inside = std::all_of(model.margins.begin(), model.margins.end(),
                                  [](const Margin& margin) { return margin.shape > -1; }) &&
                      std::isfinite(best.at.value);
  return {best.converged && inside ? JointStatus::kFitted : JointStatus::kNoMaximum,
          std::move(model)};
}

}  // namespace tailrisk
