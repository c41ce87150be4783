// The likelihood region of independent factors, searched one factor at a time.
#ifndef TAILRISK_NUMERIC_FACTORED_REGION_H
#define TAILRISK_NUMERIC_FACTORED_REGION_H

#include <functional>
#include <vector>

#include "numeric/profile.h"

namespace tailrisk {

// The deviances of the factors add up. So the extreme of a sum of terms, one for each factor, has
// each term at its own profile limit, and what remains is to share out the deviance. The time grows
// with the number of factors, not with its cube.
class FactoredRegion {
 public:
  // The terms of the factors that have these coordinates, as a function of those.
  using Terms = std::function<Objective(Index first, Index size)>;

  // `root` is as for profile_limit(). Sums are sought to `tolerance` of their distance from the
  // estimate. A likelihood without factors is its own.
  FactoredRegion(const Likelihood& likelihood, double root, double tolerance);

  // The limit of the sum of the terms. The search starts from the shares of the last one.
  Limit limit(const Terms& terms);
  // For each factor, the point at which its term is extreme while the others stay at the estimate.
  std::vector<Vector> lone_limits(const Terms& terms) const;
  Index factor_count() const { return static_cast<Index>(factors_.size()); }
  // The factor with the largest deviance at a point.
  Index leader(const Vector& point) const;
  // Whether the slack falls to zero anywhere in the region.
  bool reaches(const Edge& edge) const;

 private:
  struct Factor {
    const Likelihood* likelihood;
    Index first;
    Index size;
  };

  const Likelihood& whole_;
  // Those with parameters.
  std::vector<Factor> factors_;
  double root_;
  double tolerance_;
  // Each factor's root as a share of the whole. Their squares add up to 1.
  Array shares_;
};

}  // namespace tailrisk

#endif
