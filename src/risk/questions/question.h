// The questions about a coefficient or about one loss.
#ifndef TAILRISK_RISK_QUESTIONS_QUESTION_H
#define TAILRISK_RISK_QUESTIONS_QUESTION_H

#include <string>
#include <vector>

#include "risk/questions/target.h"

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
  // The row of the new data, for a model with covariates.
  Index row = 0;
};

// The working scale is logarithmic for probabilities, mean excesses and layers.
std::unique_ptr<Target> target_of(const Model& model, const Question& question);

// The queries must not outlive the questions.
std::vector<Query> queries_of(const std::vector<Question>& questions);

}  // namespace tailrisk

#endif
