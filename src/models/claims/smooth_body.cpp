#include "models/claims/smooth_body.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "models/baseline/normal.h"
#include "numeric/elementary.h"
#include "numeric/gauss.h"
#include "numeric/newton.h"
#include "numeric/order.h"
#include "numeric/root.h"

namespace tailrisk {
namespace {

// Distinct values of y with their counts. In large samples, those within a thousandth of a standard
// deviation are merged.
Atoms counted_logs(std::vector<double> logs, double spread) {
  sort_ascending(logs.data(), logs.data() + logs.size());
  const Index size = logs.size();
  const Array values = Eigen::Map<Array>(logs.data(), size).exp();
  Atoms atoms = merged_atoms(values, Array::Ones(size), size > 20000 ? 1e-3 * spread : 0);
  atoms.value = atoms.value.log();
  return atoms;
}

}  // namespace

BodyFamily body_family_named(const std::string& name) {
  static const std::map<std::string, BodyFamily> kFamilies{{"lognormal", BodyFamily::kLognormal},
                                                           {"gamma", BodyFamily::kGamma},
                                                           {"weibull", BodyFamily::kWeibull}};
  return kFamilies.at(name);
}

SmoothBody::SmoothBody(BodyFamily family, const Records& records, double threshold, double rate)
    : family_(family),
      threshold_(threshold),
      lowest_(records.entry.size() > 0 ? std::max(records.entry.minCoeff(), 0.0) : 0),
      odds_(rate / (1 - rate)) {
  std::vector<double> exact;
  std::vector<double> censored;
  std::vector<double> entries;
  for (Index i = 0; i < records.size(); ++i) {
    if (records.value[i] <= threshold) {
      (records.is_censored(i) ? censored : exact).push_back(std::log(records.value[i] / threshold));
    }
    if (records.entry_of(i) > lowest_ && records.entry_of(i) < threshold) {
      entries.push_back(std::log(records.entry_of(i) / threshold));
    }
  }
  moments_ = normal_moments(Eigen::Map<Array>(exact.data(), exact.size()));
  exact_ = counted_logs(exact, moments_.unit);
  const Atoms late = counted_logs(entries, moments_.unit);
  const Atoms open = counted_logs(censored, moments_.unit);
  survivors_ = {Array(open.value.size() + late.value.size()),
                Array(open.value.size() + late.value.size())};
  survivors_.value.head(open.value.size()) = open.value;
  survivors_.value.tail(late.value.size()) = late.value;
  survivors_.weight.head(open.value.size()) = open.weight;
  survivors_.weight.tail(late.value.size()) = -late.weight;
  cut_panels();
  estimate = Vector::Zero(2);
}

// Panels widen away from the data, and are short where the loss is near the threshold.
void SmoothBody::cut_panels() {
  const double bottom = std::max({std::log(lowest_ / threshold_), moments_.to_user(-100), -700.0});
  borders_ = {bottom, 0};
  for (int i = -40; i <= 40; ++i) {
    borders_.push_back(moments_.to_user(2 * std::sinh(0.12 * i)));
  }
  for (int i = 1; i < 20; ++i) {
    borders_.push_back(-0.03 * i * (i + 8));
  }
  const auto outside = [=](double y) { return y < bottom || y > 0; };
  borders_.erase(std::remove_if(borders_.begin(), borders_.end(), outside), borders_.end());
  sort_ascending(borders_.data(), borders_.data() + borders_.size());
}

// Both parameters are about 0 for a law with the sample's moments.
template <class T>
SmoothBody::Form<T> SmoothBody::form(const T& first, const T& second) const {
  const double spread = moments_.unit;
  switch (family_) {
    case BodyFamily::kLognormal:
      return {first / spread, exp(second) / (spread * spread)};
    case BodyFamily::kGamma: {
      // The shape, and the rate times the threshold.
      const double shape = (1 + spread) / (spread * spread);
      return {shape * exp(first), shape * exp(second - moments_.origin)};
    }
    default:
      return {exp(first) / spread, exp(second) / spread};
  }
}

template <class T>
T SmoothBody::log_density(const Form<T>& at, double y) const {
  const double d = y - moments_.origin;
  switch (family_) {
    case BodyFamily::kLognormal:
      return d * at.a - (0.5 * d * d) * at.b;
    case BodyFamily::kGamma:
      return d * at.a - (std::exp(moments_.origin) * std::expm1(d)) * at.b;
    default:
      return d * (at.a - at.b * expm1_ratio(d * at.a));
  }
}

Box SmoothBody::box() const {
  const Form<double> middle = form(0.0, 0.0);
  Box bounds = Box::unbounded(2);
  bounds.lower[1] = std::min(std::log(1e-3 / middle.b), -5.0);
  if (family_ != BodyFamily::kLognormal) {
    bounds.lower[0] = std::min(std::log(0.02 / middle.a), -1.0);
  }
  return bounds;
}

BasicCoefficient<Taylor> SmoothBody::coefficient_at(const Vector& point, Index which) const {
  const auto theta = Pair::variables(point);
  const auto [a, b] = form(theta[0], theta[1]);
  const double centre = moments_.origin;
  if (family_ == BodyFamily::kLognormal) {
    return which == 0 ? BasicCoefficient<Taylor>{(a / b).taylor(2), {centre + log(threshold_), 1}}
                      : BasicCoefficient<Taylor>{(Pair(1) / sqrt(b)).taylor(2)};
  }
  if (which == 0) {
    return {a.taylor(2)};
  }
  const Pair log_scale = family_ == BodyFamily::kGamma ? -log(b) : centre + log(a / b) / a;
  return {exp(log_scale).taylor(2), {0, threshold_}};
}

double SmoothBody::peak(const Vector& point) const {
  const Form<double> at = form(point[0], point[1]);
  double highest = -kInf;
  for (const double y : borders_) {
    highest = std::max(highest, log_density(at, y));
  }
  return highest;
}

// A loss that is known to pass y has the chance (1 - rate) (S(y) + odds).
Taylor SmoothBody::log_likelihood(const Vector& point) const {
  const auto theta = Pair::variables(point);
  const Form<Pair> at = form(theta[0], theta[1]);
  const double top = peak(point);
  const auto density = [&](double y) {
    const Pair log_relative = log_density(at, y) - top;
    return log_relative.value > -700 ? exp(log_relative) : Pair(0);
  };
  std::vector<Pair> above(borders_.size());
  for (std::size_t i = borders_.size() - 1; i > 0; --i) {
    above[i - 1] = above[i] + gauss_panel(density, borders_[i - 1], borders_[i]);
  }
  Pair sum = -exact_.weight.sum() * (log(above[0]) + top);
  for (Index i = 0; i < exact_.value.size(); ++i) {
    sum += exact_.weight[i] * log_density(at, exact_.value[i]);
  }
  for (Index i = 0; i < survivors_.value.size(); ++i) {
    const double y = std::clamp(survivors_.value[i], borders_.front(), 0.0);
    const auto next = std::lower_bound(borders_.begin(), borders_.end(), y);
    const Pair mass = above[next - borders_.begin()] + gauss_panel(density, y, *next);
    sum += survivors_.weight[i] * log(mass / above[0] + odds_);
  }
  return std::isfinite(sum.value) ? sum.taylor(2) : Taylor{};
}

FitStatus SmoothBody::maximise_likelihood() {
  const Maximum best =
      maximise([this](const Vector& point) { return log_likelihood(point); }, estimate, box());
  estimate = best.point;
  if (!best.converged) {
    return FitStatus::kNoMaximum;
  }
  const bool bound = (estimate.array() <= box().lower.array()).any();
  return bound ? FitStatus::kBoundary : FitStatus::kRegular;
}

double SmoothBody::fitted_log_likelihood() const {
  return log_likelihood(estimate).value -
         (exact_.weight * (exact_.value + std::log(threshold_))).sum();
}

Likelihood SmoothBody::likelihood() const {
  const Box bounds = box();
  const Vector inside = estimate.cwiseMax(bounds.lower + Vector::Constant(2, 1e-4));
  return {[this](const Vector& point) { return log_likelihood(point); },
          bounds,
          log_likelihood(estimate).value,
          {inside}};
}

Matrix SmoothBody::covariance() const {
  Matrix hessian = log_likelihood(estimate).hessian;
  const Box bounds = box();
  for (Index i = 0; i < 2; ++i) {
    if (estimate[i] <= bounds.lower[i]) {
      hessian(0, 1) = hessian(1, 0) = 0;
      hessian(i, i) = -1e30;
    }
  }
  return inverse_information(hessian);
}

std::unique_ptr<Body> SmoothBody::redrawn(Random& random) const {
  auto body = std::make_unique<SmoothBody>(*this);
  body->estimate = normal_sampler(estimate, covariance())(random).cwiseMax(box().lower);
  return body->estimate.allFinite() ? std::move(body) : nullptr;
}

class SmoothBody::Fitted : public PlainLaw {
 public:
  Fitted(const SmoothBody& body, const Vector& point)
      : body_(body),
        borders_(body.borders_),
        form_(body.form(point[0], point[1])),
        log_total_(body.peak(point)),
        above_(borders_.size()) {
    for (std::size_t i = borders_.size() - 1; i > 0; --i) {
      above_[i - 1] = above_[i] + mass(borders_[i - 1], borders_[i]);
    }
    const double total = above_[0];
    log_total_ += std::log(total);
    for (double& share : above_) {
      share /= total;
    }
  }

  double survival(double loss) const override {
    const double y = place(loss);
    const auto next = std::lower_bound(borders_.begin(), borders_.end(), y);
    return std::min(above_[next - borders_.begin()] + mass(y, *next), 1.0);
  }

  double quantile(double p) const override {
    const std::size_t next = std::partition_point(above_.begin() + 1, above_.end() - 1,
                                                  [p](double above) { return above > p; }) -
                             above_.begin();
    const double from = borders_[next - 1];
    const double to = borders_[next];
    const auto equation = [&](double t) {
      const double y = from + t * (to - from);
      return Tangent{above_[next] + mass(y, to) - p, -density(y) * (to - from)};
    };
    return body_.threshold_ * std::exp(from + find_root(equation, 0, 1, 0.5, 1e-6) * (to - from));
  }

  double layer(double attachment, double limit) const override {
    const double from = place(attachment);
    const double to = place(attachment + limit);
    const auto paid = [&](double y) {
      return (body_.threshold_ * std::exp(y) - attachment) * density(y);
    };
    double sum = to < 0 ? limit * survival(attachment + limit) : 0;
    for (std::size_t i = 1; i < borders_.size(); ++i) {
      if (borders_[i] > from && borders_[i - 1] < to) {
        sum += gauss_panel(paid, std::max(borders_[i - 1], from), std::min(borders_[i], to));
      }
    }
    return sum;
  }

 private:
  double place(double loss) const {
    return std::clamp(std::log(std::max(loss, 0.0) / body_.threshold_), borders_.front(), 0.0);
  }
  double density(double y) const { return std::exp(body_.log_density(form_, y) - log_total_); }
  double mass(double from, double to) const {
    return gauss_panel([this](double y) { return density(y); }, from, to);
  }

  const SmoothBody& body_;
  const std::vector<double>& borders_;
  Form<double> form_;
  double log_total_;
  // The chance of passing each border.
  std::vector<double> above_;
};

SharedLaw SmoothBody::at(const Vector& point) const {
  return std::make_shared<Fitted>(*this, point);
}

}  // namespace tailrisk
