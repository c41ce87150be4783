// What a model of one series provides. Questions, intervals and the bootstrap build on this alone.
#ifndef TAILRISK_MODELS_MODEL_H
#define TAILRISK_MODELS_MODEL_H

#include <array>
#include <memory>
#include <vector>

#include "numeric/jet.h"
#include "numeric/random.h"

namespace tailrisk {

// A model's working parameters, in the order of Model::estimate.
using Parameters = std::array<Jet, 3>;

// How far a fit can be trusted. The R side knows these by name.
enum class FitStatus {
  kRegular,
  kIrregular,   // shape under -1/2: the usual standard errors do not hold
  kBoundary,    // the maximum lies on a bound of the parameters
  kInfeasible,  // a moment estimate whose support leaves out some of the data
  kTooFew,      // from here on there is no fit
  kAllEqual,
  kNoMaximum,
};

inline bool has_estimate(FitStatus status) { return status < FitStatus::kTooFew; }
const char* status_name(FitStatus status);

// One of the coefficients that the user sees, standardised, with the map to the user's units.
struct Coefficient {
  Jet value;
  Units units{};
};

// Losses are standardised throughout; `units` maps them to the user's.
class Model {
 public:
  Units units;
  Vector estimate;

  virtual ~Model() = default;

  // The law of a loss.
  virtual Jet log_survival(const Parameters& theta, double loss) const = 0;
  // The loss exceeded with probability p.
  virtual Jet quantile(const Parameters& theta, double p) const = 0;
  // E[X - loss | X > loss].
  virtual Jet mean_excess(const Parameters& theta, const Jet& loss) const = 0;
  // The mean of the worst share p of losses.
  virtual Jet shortfall(const Parameters& theta, double p) const;
  // log E[min((X - attachment)+, limit)]. The limit may be infinite.
  virtual Jet log_layer(const Parameters& theta, double attachment, double limit) const;
  // The extreme value index. From 1 on, the mean is infinite.
  virtual Jet shape(const Parameters& /*theta*/) const { return 0; }
  // Smooth in the parameters, and positive just when `loss` is under the upper end point.
  virtual Jet headroom(const Parameters& /*theta*/, double /*loss*/) const { return 1; }

  // Positive within the shapes that a profile search may visit. Upper limits of the shape and of
  // quantiles that reach beyond them are infinite.
  virtual Jet shape_room(const Parameters& /*theta*/) const { return 1; }

  // Inference. A model without a likelihood keeps these defaults and has the bootstrap alone.
  virtual Coefficient coefficient(const Parameters& theta, Index which) const = 0;
  virtual Jet log_likelihood(const Parameters& /*theta*/) const { return kNaN; }
  virtual Box box() const { return Box::unbounded(estimate.size()); }
  // As Likelihood::modes.
  virtual std::vector<Vector> modes() const { return {estimate}; }
  // Of the estimate; NaN where it does not exist. By default the inverse observed information.
  virtual Matrix covariance() const;
  // How many times the variance of a quantity exceeds the one that the likelihood implies.
  virtual double variance_inflation(const Jet& /*quantity*/) const { return 1; }
  // The canonical parameter of the tangent exponential model, for corrected limits: the slope of
  // the log-likelihood in the data, along the directions in which the parameters move the data.
  virtual Parameters canonical(const Parameters& /*theta*/) const { return {kNaN, kNaN, kNaN}; }
  // The same kind of fit to one bootstrap sample, or null if that sample has none.
  virtual std::unique_ptr<Model> replicate(Random& random) const = 0;

  // Minus the log of the fitted chance of exceeding each value of the sample, which makes them
  // standard exponential. Empty for a model that has no goodness-of-fit test.
  virtual Array residuals() const { return {}; }

  Parameters fitted() const { return Jet::variables(estimate); }

  // The first `count` coefficients and their covariance, in the user's units.
  Array coefficients(Index count) const;
  Matrix coefficient_covariance(Index count) const;
};

}  // namespace tailrisk

#endif
