// A model whose laws depend on covariates. Its parameters are those of each submodel in turn.
#ifndef TAILRISK_MODELS_COVARIATES_REGRESSION_H
#define TAILRISK_MODELS_COVARIATES_REGRESSION_H

#include <memory>
#include <vector>

#include "models/covariates/submodel.h"
#include "models/posterior.h"

namespace tailrisk {

// How the user sees the coefficients of a predictor.
enum class Display {
  kCoefficients,
  // It has no formula, so the one coefficient is the parameter itself, or its exponential.
  kValue,
  kExponential,
};

// The rows of new data that questions refer to.
struct Cases {
  // A design and an offset for each predictor.
  std::vector<Matrix> design;
  std::vector<Array> offset;
  // The threshold of each row, for a model of excesses, and the largest possible loss.
  Array threshold;
  double maximum = kInf;
  // The number of losses in a block or a year, if questions are about a single loss.
  double draws = 1;
  // Whether that number is Poisson, so that probabilities become mean numbers of events.
  bool events = false;
};

class RegressionModel : public Model {
 public:
  // The submodel of the losses comes first. One of excesses is followed by that of their counts,
  // unless it holds them itself.
  RegressionModel(std::vector<Submodel> submodels, std::vector<Display> displays, Cases cases);

  const std::vector<Submodel>& submodels() const { return submodels_; }
  // The coordinates of a point that belong to one submodel.
  Vector coordinates(const Vector& point, std::size_t submodel) const {
    return point.segment(first_[submodel], submodels_[submodel].size());
  }
  // Between a point and the coefficients of all predictors, in the user's units.
  Vector to_working(const Vector& user) const;
  Vector to_user(const Vector& point) const;
  void set_estimate(Vector point);
  // Makes profile limits look at other peaks too.
  void add_mode(Vector point) { other_modes_.push_back(std::move(point)); }

  double log_posterior(const Vector& point, const ShapePrior& prior) const;

  Case law_of(Index row) const override;
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  std::vector<Edge> coefficient_edges(Index which) const override;
  Likelihood likelihood() const override;
  Matrix covariance() const override;
  Canonical canonical_at(const Vector& point) const override;
  std::unique_ptr<Model> replicate(Random& random) const override;
  Records residuals() const override {
    return submodels_.front().residuals(coordinates(estimate, 0));
  }

 private:
  struct Placed {
    const Predictor* predictor;
    Index first;
  };

  std::vector<Placed> placed() const;
  Taylor log_likelihood(const Vector& point) const;
  double largest_shape() const;

  std::vector<Submodel> submodels_;
  std::vector<Index> first_{0};
  std::vector<Display> displays_;
  std::shared_ptr<const Cases> cases_;
  std::vector<Vector> other_modes_;
};

}  // namespace tailrisk

#endif
