// Block maxima. The parameters are the depth and the log scale at the origin of the standardised
// losses (see GevEstimate), then the shape unless it is fixed.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_H
#define TAILRISK_MODELS_MAXIMA_GEV_H

#include <memory>
#include <vector>

#include "models/maxima/gev_estimate.h"

namespace tailrisk {

class GevModel : public LossModel {
 public:
  // The sample is empty for a model from known parameters. The likelihood needs `fit` to be seen
  // from the least maximum.
  GevModel(GevSample sample, const GevEstimate& fit, const GevMethod& method = {});

  // Makes questions refer to one of the `draws` independent losses in a block, not their maximum.
  void describe_one_of(double draws) { draws_ = draws; }

  // In the user's units.
  double fitted_log_likelihood() const;

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Jet shape(const Parameters& theta) const override;
  Jet headroom(const Parameters& theta, double loss) const override;
  Jet shape_room(const Parameters& theta) const override;
  Coefficient coefficient(const Parameters& theta, Index which) const override;
  Jet log_likelihood(const Parameters& theta) const override;
  Box box() const override;
  std::vector<Vector> modes() const override;
  Matrix covariance() const override;
  std::unique_ptr<Model> replicate(Random& random) const override;
  Residuals residuals() const override;
  Parameters canonical(const Parameters& theta) const override;

 private:
  Vector point_of(const GevEstimate& fit) const;
  Jet depth(const Parameters& theta, const Jet& loss) const;
  Jet loss_at(const Parameters& theta, double depth) const;
  double largest_shape() const;
  // The depth of each maximum under the fit.
  Array sample_depths() const;

  GevSample sample_;
  GevEstimate fit_;
  GevMethod method_;
  double draws_ = 1;
};

}  // namespace tailrisk

#endif
