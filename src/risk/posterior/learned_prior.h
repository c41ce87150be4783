// A prior for the shape of one book, learned from the shapes of others.
#ifndef TAILRISK_RISK_POSTERIOR_LEARNED_PRIOR_H
#define TAILRISK_RISK_POSTERIOR_LEARNED_PRIOR_H

#include <vector>

#include "models/model.h"

namespace tailrisk {

// The likelihood of a model's shape, with its other parameters integrated out, on the grid of
// learn_priors(). The model must have a posterior under a flat prior for the shape.
Array shape_likelihood(const Model& model);

// The true shapes of the books are normal, with a mean and a spread that are not known.
struct LearnedPrior {
  // The mean and the standard deviation of the shape of a further book. They include what is not
  // known of that mean and spread.
  double mean;
  double sd;
  // The posterior median of the spread.
  double spread;
};

// The first prior rests on all the books. One for each book follows, which rests on the others.
std::vector<LearnedPrior> learn_priors(const std::vector<Array>& likelihoods);

}  // namespace tailrisk

#endif
