#include "models/joined.h"

#include <algorithm>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {

Vector draw_around(const Vector& centre, const Matrix& covariance, Random& random) {
  Vector scores(centre.size());
  std::generate_n(scores.data(), scores.size(), [&] { return random.normal(); });
  return centre + product(cholesky_factor(covariance), scores);
}

JoinedModel::JoinedModel(std::vector<std::shared_ptr<const Model>> parts)
    : parts_(std::move(parts)) {
  for (const auto& part : parts_) {
    first_.push_back(first_.back() + (part ? part->estimate.size() : 0));
  }
  estimate.resize(first_.back());
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    if (has_parameters(i)) {
      estimate.segment(first_[i], parts_[i]->estimate.size()) = parts_[i]->estimate;
    }
  }
}

Taylor JoinedModel::widen(const Taylor& own, std::size_t part) const {
  const Index size = estimate.size();
  const Index count = own.gradient.size();
  Taylor result{own.value, Vector::Zero(size), Matrix::Zero(size, size)};
  result.gradient.segment(first_[part], count) = own.gradient;
  result.hessian.block(first_[part], first_[part], count, count) = own.hessian;
  return result;
}

Edge JoinedModel::widen(const Edge& own, std::size_t part) const {
  return {[this, own, part](const Vector& at) { return widen(own.margin(share(at, part)), part); },
          own.side};
}

BasicCoefficient<Taylor> JoinedModel::coefficient_of(std::size_t part, const Vector& point,
                                                     Index which) const {
  const BasicCoefficient<Taylor> own = parts_[part]->coefficient_at(share(point, part), which);
  return {widen(own.value, part), own.units};
}

Likelihood JoinedModel::likelihood() const {
  Likelihood whole{{}, Box::unbounded(estimate.size()), 0, {estimate}};
  std::vector<Objective> heights(parts_.size());
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    if (!has_parameters(i)) {
      continue;
    }
    const Likelihood own = parts_[i]->likelihood();
    const Index count = own.box.lower.size();
    heights[i] = own.log_likelihood;
    whole.maximum += own.maximum;
    whole.box.lower.segment(first_[i], count) = own.box.lower;
    whole.box.upper.segment(first_[i], count) = own.box.upper;
    for (Vector& mode : whole.modes) {
      mode.segment(first_[i], count) = own.modes.front();
    }
    for (std::size_t other = 1; other < own.modes.size(); ++other) {
      whole.modes.push_back(Vector(whole.modes.front()));
      whole.modes.back().segment(first_[i], count) = own.modes[other];
    }
  }
  whole.log_likelihood = [this, heights](const Vector& point) {
    Taylor sum{0, Vector(point.size()), Matrix::Zero(point.size(), point.size())};
    for (std::size_t i = 0; i < heights.size(); ++i) {
      if (!heights[i]) {
        continue;
      }
      const Taylor own = heights[i](share(point, i));
      if (!std::isfinite(own.value)) {
        return Taylor{};
      }
      const Index count = own.gradient.size();
      sum.value += own.value;
      sum.gradient.segment(first_[i], count) = own.gradient;
      sum.hessian.block(first_[i], first_[i], count, count) = own.hessian;
    }
    return sum;
  };
  return whole;
}

Matrix JoinedModel::covariance() const {
  Matrix result = Matrix::Zero(estimate.size(), estimate.size());
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    if (has_parameters(i)) {
      const Index count = parts_[i]->estimate.size();
      result.block(first_[i], first_[i], count, count) = parts_[i]->covariance();
    }
  }
  return result;
}

}  // namespace tailrisk
