// The likelihood of block maxima, parametrised by the reduced variate -log(-log F) and the local
// scale at the least of them. In these parameters the least maximum is always inside the support,
// and the likelihood is the generalized Pareto one of the distances from it, less a Poisson term.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_LIKELIHOOD_H
#define TAILRISK_MODELS_MAXIMA_GEV_LIKELIHOOD_H

#include "models/tail/gpd_likelihood.h"

namespace tailrisk {

class GevSample {
 public:
  GevSample() = default;
  explicit GevSample(const ArrayView& maxima);

  Index size() const { return distances_.size(); }
  // The least maximum and the range; scaled() holds the maxima in these units.
  Units units() const { return {least_, distances_.unit()}; }
  const Array& scaled() const { return distances_.scaled(); }
  const GpdSample& distances() const { return distances_; }

  // The sum of (1 + shape z)^(-1 / shape) over the scaled maxima z, in units of the local scale.
  // The log of its mean is the reduced variate that maximises the likelihood.
  Jet intensity(const Jet& shape, const Jet& log_scale) const;
  double log_intensity(double shape, double log_scale) const;

  // The log-likelihood of the scaled maxima; minus infinity outside the support.
  Jet log_likelihood(const Jet& shape, const Jet& log_scale, const Jet& reduced_variate) const;
  // The same, maximised over the reduced variate.
  Jet log_likelihood(const Jet& shape, const Jet& log_scale) const;

 private:
  double least_ = 0;
  GpdSample distances_;
};

}  // namespace tailrisk

#endif
