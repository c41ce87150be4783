// A lognormal, gamma or Weibull law, cut to the range from the lowest recorded loss to a threshold.
#ifndef TAILRISK_MODELS_CLAIMS_SMOOTH_BODY_H
#define TAILRISK_MODELS_CLAIMS_SMOOTH_BODY_H

#include <memory>
#include <string>
#include <vector>

#include "models/claims/body.h"

namespace tailrisk {

enum class BodyFamily { kLognormal, kGamma, kWeibull };

// Throws for a name that is none of "lognormal", "gamma" and "weibull".
BodyFamily body_family_named(const std::string& name);

// A family gives only its density, for y = log(loss / threshold), and the rest is quadrature. So
// truncation costs no digits, however far out in the whole law the range lies. The parameters stay
// well determined as the family tends to a power law, which is where their bounds are.
class SmoothBody : public Body {
 public:
  // `rate` is the chance of exceeding the threshold, which a censored loss may have done.
  SmoothBody(BodyFamily family, const Records& records, double threshold, double rate);

  FitStatus maximise_likelihood();
  // The log-likelihood of the losses under the threshold, conditional on lying there, in the user's
  // units.
  double fitted_log_likelihood() const;

  SharedLaw at(const Vector& point) const override;
  // Draws the parameters from the normal law of their error.
  std::unique_ptr<Body> redrawn(Random& random) const override;
  double lowest() const override { return lowest_; }
  // meanlog and sdlog, or shape and scale.
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  Likelihood likelihood() const override;
  // A parameter on its bound counts as known.
  Matrix covariance() const override;

 private:
  class Fitted;
  using Pair = BasicJet<2>;
  // The parameters as the density takes them.
  template <class T>
  struct Form {
    T a;
    T b;
  };

  template <class T>
  Form<T> form(const T& first, const T& second) const;
  // Up to a constant.
  template <class T>
  T log_density(const Form<T>& at, double y) const;
  // The highest log density at the borders of the panels, to keep the integrals in range.
  double peak(const Vector& point) const;
  Taylor log_likelihood(const Vector& point) const;
  Box box() const;
  void cut_panels();

  BodyFamily family_;
  double threshold_;
  double lowest_;
  double odds_;
  // Values of y. `survivors_` holds the censored losses, and with negative weights the truncation
  // points.
  Atoms exact_;
  Atoms survivors_;
  Units moments_;
  std::vector<double> borders_;
};

}  // namespace tailrisk

#endif
