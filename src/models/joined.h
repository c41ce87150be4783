// A model made of parts whose likelihoods multiply. Its parameters are those of each in turn.
#ifndef TAILRISK_MODELS_JOINED_H
#define TAILRISK_MODELS_JOINED_H

#include <memory>
#include <utility>
#include <vector>

#include "models/model.h"

namespace tailrisk {

// From the normal law with this centre and covariance.
Vector draw_around(const Vector& centre, const Matrix& covariance, Random& random);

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
  // A part may be null, or have no parameters.
  explicit JoinedModel(std::vector<std::shared_ptr<const Model>> parts);

  Likelihood likelihood() const override;
  Matrix covariance() const override;

 protected:
  // A point's coordinates for one part.
  Vector share(const Vector& point, std::size_t part) const {
    return point.segment(first_[part], first_[part + 1] - first_[part]);
  }
  // A function of one part's parameters as one of all.
  Taylor widen(const Taylor& own, std::size_t part) const;
  Edge widen(const Edge& own, std::size_t part) const;
  BasicCoefficient<Taylor> coefficient_of(std::size_t part, const Vector& point, Index which) const;

 private:
  bool has_parameters(std::size_t part) const { return first_[part + 1] > first_[part]; }

  std::vector<std::shared_ptr<const Model>> parts_;
  std::vector<Index> first_{0};
};

}  // namespace tailrisk

#endif
