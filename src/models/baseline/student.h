// Student t losses. The parameters are the location, the log scale and the shape, 1 / df, in which
// the likelihood stays regular as the law tends to the normal.
#ifndef TAILRISK_MODELS_BASELINE_STUDENT_H
#define TAILRISK_MODELS_BASELINE_STUDENT_H

#include <memory>

#include "models/loss_model.h"

namespace tailrisk {

class StudentModel : public LossModel {
 public:
  // `centre` holds the location and the scale.
  StudentModel(const ArrayView& losses, const Units& centre, double df);

  // Moves the estimate to the maximum of the likelihood.
  FitStatus maximise_likelihood();
  // The log-likelihood at the estimate, in the user's units.
  double fitted_log_likelihood() const;

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Jet shape(const Parameters& theta) const override { return theta[2]; }
  Coefficient coefficient(const Parameters& theta, Index which) const override;
  Jet log_likelihood(const Parameters& theta) const override;
  Box box() const override;
  std::vector<Vector> modes() const override;
  std::unique_ptr<Model> replicate(Random& random) const override;

 private:
  Array sample_;
};

// A start for the fit that outliers do not move. Its scale is 0 if all losses are equal.
Units student_start(const ArrayView& losses);

}  // namespace tailrisk

#endif
