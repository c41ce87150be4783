#include "risk/posterior/posterior.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/loss_model.h"
#include "risk/posterior/mixture.h"
#include "risk/posterior/posterior_grid.h"

namespace tailrisk {
namespace {

struct NodeLaw {
  const LossModel* law;
  Parameters theta;

  double log_survival(double loss) const { return law->log_survival(theta, loss).value; }
  double quantile(double p) const { return law->quantile(theta, p).value; }
  double log_layer(double attachment, double limit) const {
    return law->log_layer(theta, attachment, limit).value;
  }
};

class PredictiveLaw : public LossModel {
 public:
  PredictiveLaw(Case own, const WeightedPoints& nodes, double largest_shape)
      : case_(std::move(own)),
        largest_shape_(std::isinf(case_.law->maximum()) ? largest_shape : 0) {
    units = case_.law->units;
    for (std::size_t i = 0; i < nodes.points.size(); ++i) {
      mixture_.add({case_.law.get(), case_.parameters(nodes.points[i])}, nodes.weights[i]);
    }
  }

  Jet log_survival(const Parameters& /*theta*/, double loss) const override {
    return mixture_.log_survival(loss);
  }
  Jet quantile(const Parameters& /*theta*/, double p) const override {
    return mixture_.quantile(p);
  }
  // However little weight the shapes from 1 on have, they make the mean infinite.
  Jet mean_excess(const Parameters& /*theta*/, const Jet& loss) const override {
    return largest_shape_ >= 1 ? kInf : mixture_.mean_excess(loss.value);
  }
  Jet log_layer(const Parameters& /*theta*/, double attachment, double limit) const override {
    return largest_shape_ >= 1 && std::isinf(limit) ? kInf : mixture_.log_layer(attachment, limit);
  }
  Jet shape(const Parameters& /*theta*/) const override { return largest_shape_; }
  double maximum() const override { return case_.law->maximum(); }

 private:
  Case case_;
  double largest_shape_;
  Mixture<NodeLaw> mixture_;
};

}  // namespace

BayesModel::BayesModel(std::unique_ptr<Model> model, const ShapePrior& prior, WeightedPoints sample)
    : model_(std::move(model)), prior_(prior) {
  estimate = model_->estimate;
  if (sample.points.empty()) {
    posterior_ = std::make_unique<GridPosterior>(model_->marginal(), prior);
  } else {
    posterior_ = std::make_unique<SampledPosterior>(std::move(sample));
  }
}

std::unique_ptr<Model> with_flat_prior(std::unique_ptr<Model> model) {
  const auto log_density = [likelihood = model->likelihood()](const Vector& point) {
    return likelihood.log_likelihood(point).value;
  };
  WeightedPoints sample = importance_sample(log_density, model->estimate, model->covariance(), {});
  return std::make_unique<BayesModel>(std::move(model), ShapePrior{}, std::move(sample));
}

Moments coefficient_moments(const Model& model, Index count) {
  WeightedPoints nodes = model.posterior()->nodes(kCoarse);
  for (Vector& point : nodes.points) {
    point = model.coefficients_at(point, count).matrix();
  }
  return nodes.points.empty() ? Moments{} : weighted_moments(nodes);
}

Matrix coefficient_draws(const Model& model, Index count, const Resampling& draws,
                         const Execution& execution) {
  // A draw takes little longer than the look at the clock between two tasks.
  constexpr Index kDrawsPerTask = 256;
  Matrix result(draws.reps, count);
  parallel_chunks(draws.reps, kDrawsPerTask, execution, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      Random random(draws.seed, i);
      result.row(i) = model.coefficients_at(model.posterior()->draw(random), count);
    }
  });
  return result;
}

PredictiveModel::PredictiveModel(std::unique_ptr<BayesModel> model)
    : model_(std::move(model)), nodes_(model_->posterior()->nodes(kFine)) {}

Case PredictiveModel::law_of(Index row) const {
  return {std::make_shared<PredictiveLaw>(model_->law_of(row), nodes_, model_->prior().upper)};
}

}  // namespace tailrisk
