// Peaks over a threshold. The parameters are the shape and the log scale, then the rate.
#ifndef TAILRISK_MODELS_TAIL_GPD_H
#define TAILRISK_MODELS_TAIL_GPD_H

#include <memory>
#include <utility>
#include <vector>

#include "models/tail/gpd_estimate.h"
#include "models/tail/gpd_truncation.h"
#include "models/tail/incomplete.h"

namespace tailrisk {

class GpdModel : public ThresholdModel {
 public:
  // The sample is empty for a model from known parameters.
  GpdModel(const Exceedances& exceedances, GpdSample sample, const GpdEstimate& fit,
           Estimator estimator = Estimator::kMle);

  // The scale coefficient is that of the excesses over this loss: by default the threshold.
  void report_scale_at(double loss) { anchor_ = loss; }

  // Moves the estimate from that of the excesses alone to the one with any maximum and reporting
  // levels. False if there is none.
  bool complete_fit();
  // The status of the estimate as it stands.
  FitStatus status() const;

  // The log-likelihood of the sizes at the estimate, in the user's units.
  double fitted_log_likelihood() const;

  Coefficient coefficient(const Parameters& theta, Index which) const override;
  std::vector<Edge> coefficient_edges(Index which) const override;
  Box box() const override;
  std::vector<Vector> modes() const override;
  Matrix covariance() const override;
  std::unique_ptr<Model> replicate(Random& random) const override;
  Records residuals() const override;
  Parameters canonical(const Parameters& theta) const override;
  Marginal marginal() const override;

 protected:
  const GpdSample& sample() const { return sample_; }
  Estimator estimator() const { return estimator_; }
  double reported_scale_at() const { return anchor_; }
  Jet scale(const Parameters& theta) const override { return exp(theta[1]); }
  Jet excess_log_likelihood(const Parameters& theta) const override;

 private:
  bool truncated() const { return maximum() < kInf; }
  std::vector<Vector> truncated_peaks() const;

  GpdSample sample_;
  Truncation truncation_;
  Estimator estimator_;
  double anchor_;
  // Null for complete data.
  std::shared_ptr<const PolicyLimits> limits_;
};

// The model fitted to the excesses, or null if they have no fit.
std::unique_ptr<GpdModel> fit_gpd(const Exceedances& exceedances, GpdSample sample,
                                  Estimator estimator = Estimator::kMle);

inline std::unique_ptr<GpdModel> fit_gpd(const Exceedances& exceedances, Array excess,
                                         Estimator estimator = Estimator::kMle) {
  return fit_gpd(exceedances, GpdSample(std::move(excess)), estimator);
}

}  // namespace tailrisk

#endif
