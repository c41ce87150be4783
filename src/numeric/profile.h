// Profile-likelihood limits for any smooth function of a model's parameters.
#ifndef TAILRISK_NUMERIC_PROFILE_H
#define TAILRISK_NUMERIC_PROFILE_H

#include <vector>

#include "numeric/types.h"

namespace tailrisk {

struct Likelihood {
  Objective log_likelihood;
  Box box;
  double maximum;
  // The local maxima, best first, moved strictly inside the box where they lie on it.
  std::vector<Vector> modes;
  // A logarithmic barrier for the constraints that the box cannot express.
  Objective bound_barrier{};
  // Whether it is a sum of so many terms that a limit is first sought by limit_by_newton().
  bool many_terms = false;
  // If there are any, the likelihood is their product, and its coordinates are theirs in turn.
  std::vector<Likelihood> factors{};
};

// A quantity is infinite, with the sign of `side`, where `slack` is zero or less. For a shortfall
// the slack is 1 - shape.
struct Edge {
  Objective slack;
  int side;
  // For profile_limit_by_slopes(): the factor of the likelihood whose coordinates `slack` takes.
  std::size_t factor = 0;
};

struct Quantity {
  Objective value;
  std::vector<Edge> edges{};
  // For profile_limit_by_slopes(): rank(point, others, near) scores points that differ from `point`
  // in one factor of the likelihood, in the order of their values where those are `near` a level.
  std::function<Vector(const Vector&, const std::vector<Vector>&, double)> rank{};
};

struct Limit {
  // Infinite on an unbounded side, NaN if the search failed.
  double value;
  // The parameters that attain it.
  Vector point;
};

// The value of the quantity at which the signed root of the profile deviance equals `root`:
// 1.96 gives the upper limit of a 95% interval and -1.96 the lower.
Limit profile_limit(const Likelihood& likelihood, const Quantity& quantity, double root);

}  // namespace tailrisk

#endif
