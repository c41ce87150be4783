#include "models/claims/claims.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {

Claims::Claims(Tail tail, SharedLaw body, double lowest, const CountLaw& counts)
    : tail_(std::move(tail)),
      plain_(tail_.own.law ? tail_.own.law->plain_tail(tail_.theta) : std::nullopt),
      body_(std::move(body)),
      lowest_(lowest),
      counts_(counts),
      tail_count_(tail_survival(tail_.threshold)) {}

double Claims::tail_survival(double loss) const {
  const LossModel* law = tail_.own.law.get();
  if (law == nullptr) {
    return 0;
  }
  const double at = law->units.to_standard(loss);
  return tail_.draws *
         std::exp(plain_ ? plain_->log_survival(at) : law->log_survival(tail_.theta, at).value);
}

double Claims::survival(double loss) const {
  if (loss >= tail_.threshold) {
    return tail_survival(loss);
  }
  return tail_count_ + (body_ ? counts_.mean * body_->survival(loss) : 0);
}

double Claims::quantile(double p) const {
  if (p < tail_count_) {
    const LossModel& law = *tail_.own.law;
    const double chance = p / tail_.draws;
    return law.units.to_user(plain_ ? plain_->quantile(chance)
                                    : law.quantile(tail_.theta, chance).value);
  }
  return body_ && counts_.mean > 0
             ? body_->quantile(std::min((p - tail_count_) / counts_.mean, 1.0))
             : lowest_;
}

double Claims::layer(double attachment, double limit) const {
  const double under = std::clamp(tail_.threshold - attachment, 0.0, limit);
  double sum = under > 0 && body_ ? counts_.mean * body_->layer(attachment, under) : 0;
  if (tail_count_ == 0) {
    return sum;
  }
  sum += under * tail_count_;
  if (under < limit) {
    const LossModel& law = *tail_.own.law;
    const double from = law.units.to_standard(std::max(attachment, tail_.threshold));
    const Jet paid = law.log_layer(tail_.theta, from, (limit - under) / law.units.unit);
    sum += tail_.draws * (law.units.unit * std::exp(paid.value));
  }
  return sum;
}

double Claims::shape() const { return tail_.own.law ? tail_.own.law->shape(tail_.theta).value : 0; }

Claims Claims::without_observed() const {
  return {tail_, observed() == nullptr ? body_ : nullptr, lowest_, counts_};
}

ClaimsModel::ClaimsModel(std::shared_ptr<const Model> tail, double threshold,
                         std::shared_ptr<const Body> body, std::shared_ptr<const CountModel> counts)
    : LawModel({tail, body, counts}),
      tail_(std::move(tail)),
      case_(tail_ ? tail_->law_of(0) : Case{}),
      threshold_(threshold),
      body_(std::move(body)),
      counts_(std::move(counts)),
      fitted_count_(counts_->at(counts_->estimate).mean),
      fitted_rate_(rate(estimate)) {
  keep_fitted(std::make_shared<Claims>(claims(estimate)));
}

double ClaimsModel::rate(const Vector& point) const {
  if (!tail_) {
    return 0;
  }
  const LossModel& law = *case_.law;
  return std::exp(
      law.log_survival(case_.parameters(coordinates(point, 0)), law.units.to_standard(threshold_))
          .value);
}

// If the tail's rate is a Poisson one, it already carries the Poisson error of the number of
// exceedances. The tail then takes from the count only the error that uneven years add.
Claims ClaimsModel::claims(const Vector& point, double years) const {
  const CountLaw all = counts_->at(coordinates(point, 2));
  const bool events = tail_ && case_.law->counts_events();
  const double in_body = std::max(1 - (events ? fitted_rate_ : rate(point)), 0.0);
  const double draws =
      events ? fitted_count_ * std::pow(all.mean / fitted_count_, counts_->common_share())
             : all.mean;
  return {{case_, case_.parameters(coordinates(point, 0)), threshold_, years * draws},
          body_ ? body_->at(coordinates(point, 1)) : nullptr,
          body_ ? body_->lowest() : 0,
          {years * all.mean * in_body, all.dispersion / years, all.mixed}};
}

double ClaimsModel::far_loss(const Vector& point) const {
  if (!tail_) {
    return 0;
  }
  const LossModel& law = *case_.law;
  return law.units.to_user(
      law.quantile(case_.parameters(coordinates(point, 0)), fitted_rate_ / 500).value);
}

Sampler ClaimsModel::posterior_sampler() const {
  Sampler tail;
  if (tail_ && tail_->posterior() != nullptr) {
    tail = [this](Random& random) { return tail_->posterior()->draw(random); };
  } else if (tail_ && tail_->estimate.size() > 0) {
    tail = normal_sampler(tail_->estimate, tail_->covariance());
  }
  return [this, tail, body = body_ ? normal_sampler(body_->estimate, body_->covariance()) : nullptr,
          counts = normal_sampler(counts_->estimate, counts_->covariance()),
          least = counts_->box().lower](Random& random) {
    Vector point = estimate;
    if (tail) {
      point.head(tail_->estimate.size()) = tail(random);
    }
    if (body) {
      point.segment(first(1), body_->estimate.size()) = body(random);
    }
    point.tail(least.size()) = counts(random).cwiseMax(least);
    return point;
  };
}

std::unique_ptr<ClaimsModel> ClaimsModel::redrawn(Random& random) const {
  const std::shared_ptr<const Model> tail = tail_ ? tail_->replicate(random) : nullptr;
  const std::shared_ptr<const Body> body = body_ ? body_->redrawn(random) : nullptr;
  const std::shared_ptr<const CountModel> counts = counts_->redrawn(random);
  if ((tail_ && !tail) || (body_ && !body) || !counts) {
    return nullptr;
  }
  return std::make_unique<ClaimsModel>(tail, threshold_, body, counts);
}

std::vector<TailShape> ClaimsModel::shapes() const {
  if (!tail_) {
    return {};
  }
  const auto shape = [this](const Vector& point) {
    const Vector own = coordinates(point, 0);
    return embed(case_.lift(case_.law->shape(case_.parameters(own)), own.size()), 0);
  };
  return {{shape, 0, 0, estimate.size(), std::isinf(case_.law->maximum())}};
}

BasicCoefficient<Taylor> ClaimsModel::coefficient_at(const Vector& point, Index which) const {
  return which < 2 ? coefficient_of(0, point, which) : coefficient_of(1, point, which - 2);
}

}  // namespace tailrisk
