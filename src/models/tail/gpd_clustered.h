// The generalized Pareto fit to all exceedances of a dependent series. The estimate is the usual
// one, but its error comes from stretches of the series that are taken as independent.
#ifndef TAILRISK_MODELS_TAIL_GPD_CLUSTERED_H
#define TAILRISK_MODELS_TAIL_GPD_CLUSTERED_H

#include <memory>
#include <vector>

#include "models/tail/gpd.h"

namespace tailrisk {

struct Stretch {
  Index exceedances;
  Index observations;
};

class ClusteredGpdModel : public GpdModel {
 public:
  // The stretches take up the fit's excesses in turn.
  ClusteredGpdModel(GpdModel fit, std::vector<Stretch> stretches);

  // The sandwich of the stretches' scores.
  Matrix covariance() const override;
  double variance_inflation(const Vector& gradient) const override;
  void confine(Likelihood& likelihood, double root) const override;
  // r* needs independent losses.
  Canonical canonical_at(const Vector& /*point*/) const override { return {}; }
  // Resamples whole stretches.
  std::unique_ptr<Model> replicate(Random& random) const override;

 private:
  std::vector<Stretch> stretches_;
  // Where each stretch's excesses begin.
  std::vector<Index> starts_;
  Matrix naive_;
  Matrix sandwich_;
};

}  // namespace tailrisk

#endif
