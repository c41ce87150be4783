// What every model provides, whatever its number of parameters. Intervals build on this alone.
#ifndef TAILRISK_MODELS_MODEL_H
#define TAILRISK_MODELS_MODEL_H

#include <array>
#include <memory>
#include <vector>

#include "models/posterior.h"
#include "numeric/jet.h"
#include "numeric/product_limit.h"
#include "numeric/profile.h"
#include "numeric/random.h"

namespace tailrisk {

// The working parameters of the law of one loss.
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
template <class T>
struct BasicCoefficient {
  T value;
  Units units{};
};

// The canonical parameter of the tangent exponential model, for corrected limits: the slope of the
// log-likelihood in the data, along the directions in which the parameters move the data.
struct Canonical {
  Vector value;
  Matrix jacobian;
};

class LossModel;
class Model;

// A model whose likelihood is a factor of another's, and where its parameters begin in that one.
struct Component {
  const Model* model;
  Index first;
};

// The law of one loss within a model. Its parameters are offset + map * the model's, or without a
// map the model's own. It may refer to the model.
struct Case {
  std::shared_ptr<const LossModel> law;
  Matrix map{};
  Vector offset{};

  Parameters parameters(const Vector& point) const;
  // A function of the law's parameters as one of the model's, of which there are `size`.
  Taylor lift(const Jet& at, Index size) const;
};

class Model {
 public:
  // The working parameters: standardised, and of about the size 1.
  Vector estimate;

  virtual ~Model() = default;

  // The law of a loss; with covariates, for this row of the new data. Throws if there is none.
  virtual Case law_of(Index row) const;

  virtual BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const;
  // Where a coefficient counts as infinite.
  virtual std::vector<Edge> coefficient_edges(Index /*which*/) const { return {}; }

  // The likelihood for profile limits. It must not outlive this model.
  virtual Likelihood likelihood() const = 0;
  // The covariance of the estimate; NaN where it does not exist.
  virtual Matrix covariance() const = 0;
  // How many times the variance of a quantity with this gradient exceeds the one that the
  // likelihood implies.
  virtual double variance_inflation(const Vector& /*gradient*/) const { return 1; }
  // A variance that the rate inflates stretches the region of an upper limit along the shape too.
  // This keeps it from shapes with an infinite ES, unless the shape's own limit at `root` has one.
  virtual void confine(Likelihood& /*likelihood*/, double /*root*/) const {}
  // Its independent parts that have parameters, and no such parts of their own.
  virtual std::vector<Component> components() const { return {{this, 0}}; }
  // Empty or NaN for a component that corrected limits leave as it is.
  virtual Canonical canonical_at(const Vector& /*point*/) const { return {}; }
  // The same kind of fit to one bootstrap sample, or null if that sample has none.
  virtual std::unique_ptr<Model> replicate(Random& /*random*/) const { return nullptr; }
  // Whether the replicates are the estimate less a simulated error. Their plain percentiles are
  // then the limits, and need no correction for bias.
  virtual bool replicates_are_pivotal() const { return false; }
  // Minus the log of the fitted chance of exceeding each value of the sample, which makes them
  // standard exponential. Empty for a model that has no goodness-of-fit test.
  virtual Records residuals() const { return {}; }

  // What the posterior is computed from. It must not outlive this model, and is empty for a model
  // without one.
  virtual Marginal marginal() const { return {}; }
  // If there is one, answers are its medians and intervals its quantiles.
  virtual const Posterior* posterior() const { return nullptr; }

  // The first `count` coefficients and their covariance, in the user's units.
  Array coefficients(Index count) const { return coefficients_at(estimate, count); }
  virtual Array coefficients_at(const Vector& point, Index count) const;
  Matrix coefficient_covariance(Index count) const;
};

}  // namespace tailrisk

#endif
