#include "models/joined.h"

#include <algorithm>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {

Sampler normal_sampler(const Vector& centre, const Matrix& covariance) {
  return [centre, root = cholesky_factor(covariance)](Random& random) -> Vector {
    Vector scores(centre.size());
    std::generate_n(scores.data(), scores.size(), [&] { return random.normal(); });
    return centre + product(root, scores);
  };
}

JoinedModel::JoinedModel(std::vector<std::shared_ptr<const Model>> components)
    : components_(std::move(components)) {
  for (const auto& component : components_) {
    first_.push_back(first_.back() + (component ? component->estimate.size() : 0));
  }
  estimate.resize(first_.back());
  for (std::size_t i = 0; i < components_.size(); ++i) {
    if (has_parameters(i)) {
      estimate.segment(first_[i], components_[i]->estimate.size()) = components_[i]->estimate;
    }
  }
}

Taylor JoinedModel::embed(const Taylor& own, std::size_t component) const {
  const Index size = estimate.size();
  const Index count = own.gradient.size();
  Taylor result{own.value, Vector::Zero(size), Matrix::Zero(size, size)};
  result.gradient.segment(first_[component], count) = own.gradient;
  result.hessian.block(first_[component], first_[component], count, count) = own.hessian;
  return result;
}

BasicCoefficient<Taylor> JoinedModel::coefficient_of(std::size_t component, const Vector& point,
                                                     Index which) const {
  const BasicCoefficient<Taylor> own =
      components_[component]->coefficient_at(coordinates(point, component), which);
  return {embed(own.value, component), own.units};
}

Likelihood JoinedModel::likelihood() const {
  Likelihood whole{{}, Box::unbounded(estimate.size()), 0, {estimate}};
  std::vector<Objective> log_likelihoods(components_.size());
  for (std::size_t i = 0; i < components_.size(); ++i) {
    if (!has_parameters(i)) {
      continue;
    }
    const Likelihood own = components_[i]->likelihood();
    const Index count = own.box.lower.size();
    log_likelihoods[i] = own.log_likelihood;
    whole.maximum += own.maximum;
    whole.many_terms = whole.many_terms || own.many_terms;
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
  whole.log_likelihood = [this, log_likelihoods](const Vector& point) {
    Taylor sum{0, Vector(point.size()), Matrix::Zero(point.size(), point.size())};
    for (std::size_t i = 0; i < log_likelihoods.size(); ++i) {
      if (!log_likelihoods[i]) {
        continue;
      }
      const Taylor own = log_likelihoods[i](coordinates(point, i));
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
  for (std::size_t i = 0; i < components_.size(); ++i) {
    if (has_parameters(i)) {
      const Index count = components_[i]->estimate.size();
      result.block(first_[i], first_[i], count, count) = components_[i]->covariance();
    }
  }
  return result;
}

std::vector<Component> JoinedModel::components() const {
  std::vector<Component> all;
  for (std::size_t i = 0; i < components_.size(); ++i) {
    if (has_parameters(i)) {
      for (const Component& inner : components_[i]->components()) {
        all.push_back({inner.model, first_[i] + inner.first});
      }
    }
  }
  return all;
}

}  // namespace tailrisk
