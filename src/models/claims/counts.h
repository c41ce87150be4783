// The number of losses in a year: Poisson, or negative binomial.
#ifndef TAILRISK_MODELS_CLAIMS_COUNTS_H
#define TAILRISK_MODELS_CLAIMS_COUNTS_H

#include <memory>
#include <optional>

#include "models/model.h"

namespace tailrisk {

// A year's count is Poisson, and its mean is multiplied by a gamma variable with the mean 1 and
// the variance `dispersion`, which is 1 / size.
struct CountLaw {
  double mean = 1;
  double dispersion = 0;
  // Whether the model allows for a dispersion, even if it is zero here.
  bool mixed = false;
};

// The parameters are the log of the mean over its estimate, and the log of the variance over the
// mean. One that is known is left out.
class CountModel : public Model {
 public:
  struct Known {
    std::optional<double> mean;
    std::optional<double> dispersion;
    // An estimated mean is this many times the observed one.
    double factor = 1;
  };

  // The losses in each period, and its length in years. Both are empty if all is known.
  CountModel(Array count, Array years, const Known& known);

  Box box() const;
  CountLaw at(const Vector& point) const;
  std::unique_ptr<CountModel> redrawn(Random& random) const;

  // The one coefficient is the mean.
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  Likelihood likelihood() const override;
  Matrix covariance() const override;

 private:
  double observed_mean() const { return count_.sum() / years_.sum(); }
  Jet mean(const Parameters& theta) const;
  Jet dispersion(const Parameters& theta) const;
  Taylor log_likelihood(const Vector& point) const;

  Array count_;
  Array years_;
  Known known_;
};

}  // namespace tailrisk

#endif
