// Block maxima. The parameters are the reduced variate and the log scale at the origin of the
// standardised losses (see GevEstimate), then the shape unless it is fixed.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_H
#define TAILRISK_MODELS_MAXIMA_GEV_H

#include <memory>
#include <vector>

#include "models/maxima/gev_estimate.h"
#include "models/maxima/maximum_law.h"

namespace tailrisk {

class GevModel : public MaximumLaw {
 public:
  // The sample is empty for a model from known parameters. The likelihood needs `fit` to be
  // anchored at the least maximum.
  GevModel(GevSample sample, const GevEstimate& fit, const GevMethod& method = {});

  // The log-likelihood at the estimate, in the user's units.
  double fitted_log_likelihood() const;

  Jet shape(const Parameters& theta) const override;
  Coefficient coefficient(const Parameters& theta, Index which) const override;
  Jet log_likelihood(const Parameters& theta) const override;
  Box box() const override;
  std::vector<Vector> modes() const override;
  Matrix covariance() const override;
  std::unique_ptr<Model> replicate(Random& random) const override;
  Records residuals() const override;
  Parameters canonical(const Parameters& theta) const override;
  Marginal marginal() const override;

 protected:
  Anchor anchor(const Parameters& theta) const override { return {0, theta[1], theta[0]}; }
  double largest_shape() const override;

 private:
  Vector point_of(const GevEstimate& fit) const;
  // The reduced variate of each maximum under the fit.
  Array sample_variates() const;

  GevSample sample_;
  GevEstimate fit_;
  GevMethod method_;
};

}  // namespace tailrisk

#endif
