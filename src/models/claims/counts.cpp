#include "models/claims/counts.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/elementary.h"
#include "numeric/newton.h"

namespace tailrisk {
namespace {

// The sum of log(1 + a j) over j < count; from the 30th term on by the Euler-Maclaurin formula.
Jet log_rising(const Jet& a, double count) {
  // A completed count can be under 1, where that formula has a pole.
  if (count > 0 && count < 1) {
    return log_rising(a, count + 1) - log1p(a * count);
  }
  const double direct = std::min(std::floor(count), 30.0);
  Jet sum = 0;
  for (int j = 1; j < direct; ++j) {
    sum += log1p(a * j);
  }
  const auto up_to = [&](double x) {
    return x * ((1 + a * x) * log1p_ratio(a * x) - 1) - a / (24 * (1 + a * x));
  };
  return count > direct ? sum + up_to(count - 0.5) - up_to(direct - 0.5) : sum;
}

}  // namespace

CountModel::CountModel(Array count, Array years, const Known& known, Trend trend)
    : count_(std::move(count)), years_(std::move(years)), known_(known), trend_(std::move(trend)) {
  estimate = Vector::Zero((known.mean ? 0 : 1) + (known.dispersion ? 0 : 1));
  const Array& shares = trend_.expected.size() > 0 ? trend_.expected : years_;
  rate_ = shares / years_ * (count_.sum() / shares.sum());
  if (!known.dispersion) {
    // The search starts from Pearson's ratio of variance to mean.
    const Array expected = years_ * rate_;
    estimate[estimate.size() - 1] =
        std::log(std::max(((count_ - expected).square() / expected).mean(), 1.0));
  }
  if (known.dispersion != 0.0 && estimate.size() > 0) {
    estimate =
        maximise([this](const Vector& point) { return log_likelihood(point); }, estimate, box())
            .point;
  }
  if (!known.mean && trend_.poisson > 0) {
    const double common = trend_.mixing * at(estimate).dispersion;
    leverage_ = std::sqrt((trend_.poisson + common) * information());
    common_share_ = std::sqrt(common / (trend_.poisson + common));
  }
}

// The estimate is the Poisson one whatever the dispersion, as in the answers for single losses.
Jet CountModel::mean(const Parameters& theta) const {
  return known_.mean ? Jet(*known_.mean)
                     : known_.factor * observed_mean() * exp(leverage_ * (theta[0] - estimate[0]));
}

double CountModel::information() const {
  return (years_ * rate_ / (1 + at(estimate).dispersion * rate_)).sum();
}

Jet CountModel::dispersion(const Parameters& theta) const {
  return known_.dispersion ? Jet(*known_.dispersion)
                           : expm1(theta[estimate.size() - 1]) / observed_mean();
}

CountLaw CountModel::at(const Vector& point) const {
  const Parameters theta = Jet::variables(point);
  return {mean(theta).value, dispersion(theta).value, known_.dispersion != 0.0};
}

// The negative binomial size of a period of t years is t times that of one year. The last term
// allows for the trend's further coefficients (Cox and Reid, 1987).
Taylor CountModel::log_likelihood(const Vector& point) const {
  const Parameters theta = Jet::variables(point);
  const Jet shift = known_.mean ? Jet(0) : theta[0];
  const Jet factor = exp(shift);
  const Jet spread = dispersion(theta);
  if (known_.dispersion == 0.0) {
    return (count_.sum() * (shift - factor)).taylor(point.size());
  }
  Jet sum = 0;
  for (Index i = 0; i < count_.size(); ++i) {
    const Jet rate = rate_[i] * factor;
    sum +=
        count_[i] * (shift - log1p(spread * rate)) - years_[i] * rate * log1p_ratio(spread * rate);
    if (!known_.dispersion) {
      sum += log_rising(spread / years_[i], count_[i]) +
             0.5 * (trend_.coefficients - 1) / count_.size() * log1p(spread * rate_[i]);
    }
  }
  return sum.taylor(point.size());
}

Box CountModel::box() const {
  Box bounds = Box::unbounded(estimate.size());
  if (!known_.dispersion) {
    bounds.lower[estimate.size() - 1] = 0;
  }
  return bounds;
}

Likelihood CountModel::likelihood() const {
  const Vector inside = estimate.cwiseMax(box().lower + Vector::Constant(estimate.size(), 1e-4));
  return {[this](const Vector& point) { return log_likelihood(point); },
          box(),
          log_likelihood(estimate).value,
          {inside}};
}

// The expected information, which exists on the bound too.
Matrix CountModel::covariance() const {
  Matrix result = Matrix::Zero(estimate.size(), estimate.size());
  if (!known_.dispersion) {
    result(estimate.size() - 1, estimate.size() - 1) = 2.0 / count_.size();
  }
  if (!known_.mean) {
    result(0, 0) = 1 / information();
  }
  return result;
}

// Each count moves with its mean, so its own canonical parameter has that weight.
Canonical CountModel::canonical_at(const Vector& point) const {
  if (!known_.dispersion) {
    return {};
  }
  const Array weight = years_ * rate_;
  const Array excess = *known_.dispersion * std::exp(point[0]) * rate_;
  return {Vector::Constant(1, (weight * (point[0] - excess.log1p())).sum()),
          Matrix::Constant(1, 1, (weight / (1 + excess)).sum())};
}

BasicCoefficient<Taylor> CountModel::coefficient_at(const Vector& point, Index /*which*/) const {
  return {mean(Jet::variables(point)).taylor(point.size())};
}

std::unique_ptr<CountModel> CountModel::redrawn(Random& random) const {
  const double spread = at(estimate).dispersion;
  Array count(count_.size());
  for (Index i = 0; i < count.size(); ++i) {
    const double years = spread > 0 ? spread * random.gamma(years_[i] / spread) : years_[i];
    count[i] = random.poisson(years * rate_[i]);
  }
  if (count.size() > 0 && count.sum() == 0) {
    return nullptr;
  }
  // The total of the counts has an error of its own, which is brought to that of the mean.
  Known known = known_;
  if (trend_.poisson > 0) {
    const double of_total =
        (years_ * rate_ * (1 + spread * rate_)).sum() / std::pow(count_.sum(), 2);
    const double power = std::sqrt((trend_.poisson + trend_.mixing * spread) / of_total);
    known.factor *= std::pow(count.sum() / count_.sum(), power - 1);
  }
  return std::make_unique<CountModel>(count, years_, known, trend_);
}

}  // namespace tailrisk
