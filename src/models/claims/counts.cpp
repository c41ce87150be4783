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

CountModel::CountModel(Array count, Array years, const Known& known)
    : count_(std::move(count)), years_(std::move(years)), known_(known) {
  estimate = Vector::Zero((known.mean ? 0 : 1) + (known.dispersion ? 0 : 1));
  if (known.dispersion) {
    return;
  }
  // The maximum-likelihood mean is the observed one whatever the dispersion. The search for the
  // dispersion starts from Pearson's ratio of variance to mean.
  const Array expected = years_ * observed_mean();
  const double ratio = ((count_ - expected).square() / expected).mean();
  estimate[estimate.size() - 1] = std::log(std::max(ratio, 1.0));
  estimate =
      maximise([this](const Vector& point) { return log_likelihood(point); }, estimate, box())
          .point;
}

Jet CountModel::mean(const Parameters& theta) const {
  return known_.mean ? Jet(*known_.mean) : known_.factor * observed_mean() * exp(theta[0]);
}

Jet CountModel::dispersion(const Parameters& theta) const {
  return known_.dispersion ? Jet(*known_.dispersion)
                           : expm1(theta[estimate.size() - 1]) / observed_mean();
}

CountLaw CountModel::at(const Vector& point) const {
  const Parameters theta = Jet::variables(point);
  return {mean(theta).value, dispersion(theta).value, known_.dispersion != 0.0};
}

// The negative binomial size of a period of t years is t times that of one year.
Taylor CountModel::log_likelihood(const Vector& point) const {
  const Parameters theta = Jet::variables(point);
  const Jet shift = known_.mean ? Jet(0) : theta[0];
  const Jet rate = observed_mean() * exp(shift);
  const Jet spread = dispersion(theta);
  Jet sum = count_.sum() * (shift - log1p(spread * rate)) -
            years_.sum() * rate * log1p_ratio(spread * rate);
  for (Index i = 0; !known_.dispersion && i < count_.size(); ++i) {
    sum += log_rising(spread / years_[i], count_[i]);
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
    result(0, 0) = (1 + at(estimate).dispersion * observed_mean()) / count_.sum();
  }
  return result;
}

BasicCoefficient<Taylor> CountModel::coefficient_at(const Vector& point, Index /*which*/) const {
  return {mean(Jet::variables(point)).taylor(point.size())};
}

std::unique_ptr<CountModel> CountModel::redrawn(Random& random) const {
  const double spread = at(estimate).dispersion;
  Array count(count_.size());
  for (Index i = 0; i < count.size(); ++i) {
    const double years = spread > 0 ? spread * random.gamma(years_[i] / spread) : years_[i];
    count[i] = random.poisson(years * observed_mean());
  }
  const bool empty = count.size() > 0 && count.sum() == 0;
  return empty ? nullptr : std::make_unique<CountModel>(count, years_, known_);
}

}  // namespace tailrisk
