// A model of independent components, whose likelihoods multiply. Its parameters are those of each
// in turn.
#ifndef TAILRISK_MODELS_JOINED_H
#define TAILRISK_MODELS_JOINED_H

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "models/model.h"

namespace tailrisk {

// Draws a model's parameters.
using Sampler = std::function<Vector(Random&)>;

Sampler normal_sampler(const Vector& centre, const Matrix& covariance);

// A model whose parameters are known, and so has none.
class KnownModel : public Model {
 public:
  explicit KnownModel(std::shared_ptr<const Model> model) : model_(std::move(model)) {}

  Case law_of(Index row) const override {
    return {model_->law_of(row).law, Matrix(model_->estimate.size(), 0), model_->estimate};
  }
  Likelihood likelihood() const override { return {}; }
  Matrix covariance() const override { return {}; }
  std::unique_ptr<Model> replicate(Random& /*random*/) const override {
    return std::make_unique<KnownModel>(*this);
  }

 private:
  std::shared_ptr<const Model> model_;
};

class JoinedModel : public Model {
 public:
  // A component may be null, or have no parameters.
  explicit JoinedModel(std::vector<std::shared_ptr<const Model>> components);

  Likelihood likelihood() const override;
  Matrix covariance() const override;
  std::vector<Component> components() const override;

 protected:
  // The coordinates of a point that belong to one component.
  Vector coordinates(const Vector& point, std::size_t component) const {
    return point.segment(first_[component], first_[component + 1] - first_[component]);
  }
  Index first(std::size_t component) const { return first_[component]; }
  // A function of one component's parameters as a function of all.
  Taylor embed(const Taylor& own, std::size_t component) const;
  BasicCoefficient<Taylor> coefficient_of(std::size_t component, const Vector& point,
                                          Index which) const;

 private:
  bool has_parameters(std::size_t component) const {
    return first_[component + 1] > first_[component];
  }

  std::vector<std::shared_ptr<const Model>> components_;
  std::vector<Index> first_{0};
};

}  // namespace tailrisk

#endif
