// The law of one loss in its own two or three parameters, and a model with just those.
#ifndef TAILRISK_MODELS_LOSS_MODEL_H
#define TAILRISK_MODELS_LOSS_MODEL_H

#include <optional>
#include <vector>

#include "models/model.h"
#include "models/tail/gpd_law.h"

namespace tailrisk {

using Coefficient = BasicCoefficient<Jet>;

// Losses are standardised throughout; `units` maps them to the user's.
class LossModel : public Model {
 public:
  Units units;

  virtual Jet log_survival(const Parameters& theta, double loss) const = 0;
  // The loss exceeded with probability p.
  virtual Jet quantile(const Parameters& theta, double p) const = 0;
  // E[X - loss | X > loss].
  virtual Jet mean_excess(const Parameters& theta, const Jet& loss) const = 0;
  // The mean of the worst share p of losses.
  virtual Jet shortfall(const Parameters& theta, double p) const;
  // log E[min((X - attachment)+, limit)]. The limit may be infinite.
  virtual Jet log_layer(const Parameters& theta, double attachment, double limit) const;
  // The extreme value index, before any truncation. From 1 on, only a maximum keeps the mean
  // finite.
  virtual Jet shape(const Parameters& /*theta*/) const { return 0; }
  // The largest possible loss, whatever the parameters, in the user's units.
  virtual double maximum() const { return kInf; }
  // The law in plain numbers, if it is a generalized Pareto tail above zero. Tables and simulations
  // ask for millions of values, and need no derivatives.
  virtual std::optional<GpdTail<double>> plain_tail(const Parameters& /*theta*/) const {
    return {};
  }
  // Whether exp(log_survival) is a mean number of events per observation, which may pass 1.
  virtual bool counts_events() const { return false; }
  // Smooth in the parameters, and positive just when `loss` is under the upper end point.
  virtual Jet support_slack(const Parameters& /*theta*/, double /*loss*/) const { return 1; }

  // Positive within the shapes that a profile search may visit. Upper limits of the shape and of
  // quantiles that reach beyond them are infinite.
  virtual Jet shape_slack(const Parameters& /*theta*/) const { return 1; }

  // Inference, in jets. A model without a likelihood keeps these defaults.
  virtual Coefficient coefficient(const Parameters& theta, Index which) const {
    return {theta[which]};
  }
  virtual Jet log_likelihood(const Parameters& /*theta*/) const { return kNaN; }
  virtual Box box() const { return Box::unbounded(estimate.size()); }
  // As Likelihood::modes.
  virtual std::vector<Vector> modes() const { return {estimate}; }
  // The canonical parameter; see Canonical.
  virtual Parameters canonical(const Parameters& /*theta*/) const { return {kNaN, kNaN, kNaN}; }

  Parameters fitted() const { return Jet::variables(estimate); }

  Case law_of(Index row) const override;
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  Array coefficients_at(const Vector& point, Index count) const override;
  std::vector<Edge> coefficient_edges(Index which) const override;
  Likelihood likelihood() const override;
  // The inverse observed information.
  Matrix covariance() const override;
  Canonical canonical_at(const Vector& point) const override;
};

}  // namespace tailrisk

#endif
