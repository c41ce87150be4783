#include "models/claims/body.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "numeric/order.h"

namespace tailrisk {
namespace {

// Each mean over the sample moves by `tilt` of its standard deviation.
class TiltedLaw : public PlainLaw {
 public:
  TiltedLaw(const DiscreteLaw& law, double tilt) : law_(law), tilt_(tilt) {}

  // The inverse of quantile(): a limit of Wilson's interval, which has a width at 0 and 1 too.
  double survival(double loss) const override {
    const double seen = law_.survival(loss);
    const double square = tilt_ * tilt_;
    const double reach = tilt_ * std::sqrt(seen * (1 - seen) + square / 4);
    return std::clamp((seen + square / 2 + reach) / (1 + square), 0.0, 1.0);
  }
  double quantile(double p) const override {
    return law_.quantile(p - tilt_ * std::sqrt(std::max(p * (1 - p), 0.0)));
  }
  double layer(double attachment, double limit) const override {
    return std::clamp(law_.layer(attachment, limit) + tilt_ * law_.deviation(attachment, limit),
                      0.0, limit);
  }

 private:
  const DiscreteLaw& law_;
  double tilt_;
};

// All the steps of the product-limit curve up to the threshold.
Atoms observed_steps(const Records& records, double threshold) {
  std::vector<double> values;
  std::vector<double> weights;
  if (records.complete()) {
    std::copy_if(records.value.data(), records.value.data() + records.size(),
                 std::back_inserter(values), [=](double value) { return value <= threshold; });
    sort_ascending(values.data(), values.data() + values.size());
    weights.assign(values.size(), 1);
  } else {
    const ProductLimit curve(records);
    double before = 1;
    for (const ProductLimit::Step& step : curve.steps()) {
      if (step.value <= threshold && step.survival < before) {
        values.push_back(step.value);
        weights.push_back(before - step.survival);
        before = step.survival;
      }
    }
  }
  const Index size = values.size();
  return {Eigen::Map<Array>(values.data(), size), Eigen::Map<Array>(weights.data(), size)};
}

}  // namespace

Atoms merged_atoms(const ArrayView& ascending, const ArrayView& weights, double closeness,
                   double heavy) {
  Atoms atoms{Array(ascending.size()), Array(ascending.size())};
  Index count = 0;
  for (Index i = 0; i < ascending.size(); ++count) {
    const double first = ascending[i];
    double weight = 0;
    double offset = 0;
    for (; i < ascending.size() && ascending[i] - first <= closeness * std::abs(first); ++i) {
      if (ascending[i] > first && std::max(weights[i], weights[i - 1]) >= heavy) {
        break;
      }
      weight += weights[i];
      offset += weights[i] * (ascending[i] - first);
    }
    atoms.value[count] = first + offset / weight;
    atoms.weight[count] = weight;
  }
  return {atoms.value.head(count), atoms.weight.head(count)};
}

ObservedBody::ObservedBody(const Records& records, double threshold, Summed summed,
                           std::optional<double> size)
    : summed_(std::move(summed)) {
  const Atoms steps = observed_steps(records, threshold);
  size_ = 0;
  for (Index i = 0; i < records.size(); ++i) {
    size_ += records.value[i] <= threshold && !records.is_censored(i) ? 1 : 0;
  }
  size_ = size.value_or(size_);
  Atoms atoms = merged_atoms(steps.value, steps.weight, 0);
  if (summed_) {
    // Only values too rare to show in a total may move: none of a sample under 5,000.
    atoms = merged_atoms(atoms.value, atoms.weight, 1e-4, 2e-4 * atoms.weight.sum());
  }
  law_ = std::make_shared<DiscreteLaw>(std::move(atoms));
  estimate = Vector::Zero(1);
}

SharedLaw ObservedBody::at(const Vector& point) const {
  if (point[0] == 0) {
    return law_;
  }
  if (!summed_) {
    return std::make_shared<TiltedLaw>(*law_, point[0]);
  }
  Atoms atoms = *law_->atoms();
  Array score = atoms.value.unaryExpr(summed_);
  if (score[score.size() - 1] == score[0]) {
    return law_;
  }
  score /= score[score.size() - 1];
  score -= (atoms.weight * score).sum();
  atoms.weight *= (1 + point[0] / std::sqrt((atoms.weight * score.square()).sum()) * score).max(0);
  return std::make_shared<DiscreteLaw>(std::move(atoms));
}

std::unique_ptr<Body> ObservedBody::redrawn(Random& random) const {
  Atoms atoms = *law_->atoms();
  for (Index i = 0; i < atoms.weight.size(); ++i) {
    atoms.weight[i] = random.gamma(size_ * atoms.weight[i]);
  }
  auto body = std::make_unique<ObservedBody>(*this);
  body->law_ = std::make_shared<DiscreteLaw>(std::move(atoms));
  return body;
}

Likelihood ObservedBody::likelihood() const {
  const auto log_likelihood = [size = size_](const Vector& point) {
    const Jet tilt = Jet::variable(point[0], 0);
    return (-0.5 * size * tilt * tilt).taylor(1);
  };
  return {log_likelihood, Box::unbounded(1), 0, {estimate}};
}

}  // namespace tailrisk
