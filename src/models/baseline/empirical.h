// The sample itself as the law of a loss. It has no parameters.
#ifndef TAILRISK_MODELS_BASELINE_EMPIRICAL_H
#define TAILRISK_MODELS_BASELINE_EMPIRICAL_H

#include <memory>
#include <utility>

#include "models/loss_model.h"

namespace tailrisk {

// The mean of the worst share p of the losses; the one at the border counts in part.
double empirical_shortfall(const ArrayView& ascending, double p);

class EmpiricalModel : public LossModel {
 public:
  explicit EmpiricalModel(Array ascending) : losses_(std::move(ascending)) {}

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet shortfall(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Jet log_layer(const Parameters& theta, double attachment, double limit) const override;
  Coefficient coefficient(const Parameters& /*theta*/, Index /*which*/) const override {
    return {kNaN};
  }
  std::unique_ptr<Model> replicate(Random& random) const override;

 private:
  Index count_above(double loss) const;

  Array losses_;
};

}  // namespace tailrisk

#endif
