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

// The parameters are the log of a factor on all expected counts, and the log of the variance over
// the mean. One that is known is left out.
class CountModel : public Model {
 public:
  struct Known {
    std::optional<double> mean;
    std::optional<double> dispersion;
    // An estimated mean is this many times the observed one.
    double factor = 1;
  };

  // What a fit to the periods' exposures and covariates has taken from the counts.
  struct Trend {
    // The fitted count of each period. If empty, it is in proportion to the years.
    Array expected{};
    double coefficients = 1;
    // The variance of the log of the mean is `poisson` + `mixing` * dispersion. Both are zero where
    // the likelihood of the counts gives it.
    double poisson = 0;
    double mixing = 0;
  };

  // The losses in each period, and its length in years. Both are empty if all is known.
  CountModel(Array count, Array years, const Known& known, Trend trend);

  Box box() const;
  CountLaw at(const Vector& point) const;
  std::unique_ptr<CountModel> redrawn(Random& random) const;
  // The share of the mean's standard error that is due to uneven years, and so is common to losses
  // of every size.
  double common_share() const { return common_share_; }

  // The one coefficient is the mean.
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  Likelihood likelihood() const override;
  Matrix covariance() const override;
  // Only where the dispersion is known.
  Canonical canonical_at(const Vector& point) const override;

 private:
  double observed_mean() const { return count_.sum() / years_.sum(); }
  Jet mean(const Parameters& theta) const;
  Jet dispersion(const Parameters& theta) const;
  Taylor log_likelihood(const Vector& point) const;
  // Of the first parameter.
  double information() const;

  Array count_;
  Array years_;
  Known known_;
  Trend trend_;
  // The expected count a year of each period.
  Array rate_;
  // The log of the mean moves this many times as far as the first parameter.
  double leverage_ = 1;
  double common_share_ = 0;
};

}  // namespace tailrisk

#endif
