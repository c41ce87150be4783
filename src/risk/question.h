// The questions that every model answers.
#ifndef TAILRISK_RISK_QUESTION_H
#define TAILRISK_RISK_QUESTION_H

#include <string>

#include "models/model.h"
#include "numeric/profile.h"

namespace tailrisk {

enum class Measure { kCoefficient, kQuantile, kShortfall, kProbability, kMeanExcess, kLayer };

// Throws for a name that is none of "coefficient", "VaR", "ES", "probability", "mean_excess" and
// "layer".
Measure measure_named(const std::string& name);

struct Question {
  Measure measure;
  // The index of a coefficient, the tail probability of a quantile or shortfall, else a loss in
  // the user's units.
  double at;
  // The width of a layer.
  double limit = kInf;
  // A quantile or shortfall is multiplied by tail_horizon^shape.
  double tail_horizon = 1;
};

// A question put to a model, which must outlive it. The working scale is standardised, and
// logarithmic for probabilities, mean excesses and layers.
class Target {
 public:
  Target(const Model& model, const Question& question);

  Jet working(const Parameters& theta) const;
  // Increasing in the working value.
  double to_user(double working_value) const;
  double estimate() const { return to_user(working(model_.fitted()).value); }
  // The working value, with the edges at which it becomes infinite.
  Quantity quantity() const;

 private:
  Jet over_horizon(const Parameters& theta, const Jet& loss) const;

  const Model& model_;
  Question question_;
  double loss_;
};

}  // namespace tailrisk

#endif
