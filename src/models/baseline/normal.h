// Normal and lognormal losses. The parameters are the mean and the log standard deviation of the
// losses or their logs, standardised so that both estimates are 0.
#ifndef TAILRISK_MODELS_BASELINE_NORMAL_H
#define TAILRISK_MODELS_BASELINE_NORMAL_H

#include <memory>

#include "models/loss_model.h"

namespace tailrisk {

// The mean and the maximum-likelihood standard deviation, free of overflow.
Units normal_moments(const ArrayView& values);

class NormalModel : public LossModel {
 public:
  // With `lognormal`, the moments are those of the log losses.
  NormalModel(const Units& moments, double size, bool lognormal = false);

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Coefficient coefficient(const Parameters& theta, Index which) const override;
  Jet log_likelihood(const Parameters& theta) const override;
  std::unique_ptr<Model> replicate(Random& random) const override;

  // The log-likelihood of the losses at the estimate, in the user's units.
  double fitted_log_likelihood() const;

 protected:
  // The inverse of score().
  Jet loss_at(const Parameters& theta, const Jet& z) const;

 private:
  // The standard normal value that corresponds to a loss.
  Jet score(const Parameters& theta, const Jet& loss) const;

  Units moments_;
  double size_;
  bool lognormal_;
};

}  // namespace tailrisk

#endif
