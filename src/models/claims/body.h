// The law of the losses at or under a threshold.
#ifndef TAILRISK_MODELS_CLAIMS_BODY_H
#define TAILRISK_MODELS_CLAIMS_BODY_H

#include <functional>
#include <memory>
#include <optional>

#include "models/claims/payout.h"

namespace tailrisk {

// Equal values become one atom. So do those within a factor of 1 + closeness, at their mean, which
// bounds the work for any size of sample. A value with the weight `heavy` or more stays apart.
Atoms merged_atoms(const ArrayView& ascending, const ArrayView& weights, double closeness,
                   double heavy = kInf);

class Body : public Model {
 public:
  // The law at these parameters. It must not outlive the body.
  virtual SharedLaw at(const Vector& point) const = 0;
  virtual std::unique_ptr<Body> redrawn(Random& random) const = 0;
  // The least loss that it allows.
  virtual double lowest() const = 0;
};

// The empirical law, with product-limit weights. One artificial parameter carries its sampling
// error: it tilts the weights in the direction that moves the answer most, by that many standard
// deviations.
class ObservedBody : public Body {
 public:
  using Summed = std::function<double(double)>;

  // With `summed`, the questions are about a total of that payout, which sets the direction of the
  // tilt. Without, each question has its own direction. The error is that of a sample of `size`
  // losses, by default the exact ones.
  ObservedBody(const Records& records, double threshold, Summed summed, std::optional<double> size);

  SharedLaw at(const Vector& point) const override;
  // The Bayesian bootstrap (Rubin, 1981).
  std::unique_ptr<Body> redrawn(Random& random) const override;
  double lowest() const override { return law_->atoms()->value[0]; }
  Likelihood likelihood() const override;
  Matrix covariance() const override { return Matrix::Constant(1, 1, 1 / size_); }

 private:
  std::shared_ptr<const DiscreteLaw> law_;
  double size_;
  Summed summed_;
};

}  // namespace tailrisk

#endif
