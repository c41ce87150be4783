// A model with a posterior, and its predictive law.
#ifndef TAILRISK_RISK_POSTERIOR_POSTERIOR_H
#define TAILRISK_RISK_POSTERIOR_POSTERIOR_H

#include <memory>

#include "models/model.h"
#include "risk/inference/bootstrap.h"
#include "risk/posterior/posterior_sample.h"

namespace tailrisk {

// It has the laws and the coefficients of the model that it holds.
class BayesModel : public Model {
 public:
  // Without a sample of the posterior, it is integrated from the model's marginal().
  BayesModel(std::unique_ptr<Model> model, const ShapePrior& prior, WeightedPoints sample = {});

  const ShapePrior& prior() const { return prior_; }

  const Posterior* posterior() const override { return posterior_.get(); }
  Case law_of(Index row) const override { return model_->law_of(row); }
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override {
    return model_->coefficient_at(point, which);
  }
  Array coefficients_at(const Vector& point, Index count) const override {
    return model_->coefficients_at(point, count);
  }
  Likelihood likelihood() const override { return model_->likelihood(); }
  Matrix covariance() const override { return model_->covariance(); }

 private:
  std::unique_ptr<Model> model_;
  ShapePrior prior_;
  std::unique_ptr<Posterior> posterior_;
};

// For a model that takes no prior: the posterior under one that is flat in its working parameters.
std::unique_ptr<Model> with_flat_prior(std::unique_ptr<Model> model);

// The posterior mean and covariance of the first `count` coefficients, in the user's units. Empty
// if the posterior is improper.
Moments coefficient_moments(const Model& model, Index count);

// Draws of those coefficients, a row for each. Each draw has a random stream of its own.
Matrix coefficient_draws(const Model& model, Index count, const Resampling& draws,
                         const Execution& execution);

// The posterior predictive law. It has no parameters left, and so no intervals.
class PredictiveModel : public Model {
 public:
  explicit PredictiveModel(std::unique_ptr<BayesModel> model);

  Case law_of(Index row) const override;
  Likelihood likelihood() const override { return {}; }
  Matrix covariance() const override { return {}; }

 private:
  std::unique_ptr<BayesModel> model_;
  WeightedPoints nodes_;
};

}  // namespace tailrisk

#endif
