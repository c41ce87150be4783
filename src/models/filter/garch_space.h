// Coordinates in which the allowed coefficients of a GARCH model fill a box.
#ifndef TAILRISK_MODELS_FILTER_GARCH_SPACE_H
#define TAILRISK_MODELS_FILTER_GARCH_SPACE_H

#include "models/filter/garch.h"

namespace tailrisk {

// The persistence is a sum of terms that must not be negative: the alphas and the betas, or with
// leverage alpha / 2, (alpha + gamma) / 2 and the betas. They are parametrised by stick breaking:
// each term's coordinate is its share of what the earlier terms leave of 1. Degrees of freedom
// enter by their inverse. Omega is divided by df / (df - 2), since the variance diverges as df
// nears 2.
class GarchSpace {
 public:
  // Without `arma` the autoregressive and moving-average terms are held at zero.
  explicit GarchSpace(const GarchOrder& order, bool arma = true);

  const Box& box() const { return box_; }
  // False if the moving average is not invertible.
  bool allows(const Vector& point) const;

  Vector coefficients(const Vector& point) const;
  Vector point(const Vector& coefficients) const;
  // The Jacobian of coefficients().
  Matrix jacobian(const Vector& point) const;
  // A function of the coefficients, as a function of the point.
  Taylor pull_back(const Vector& point, const Taylor& at) const;

 private:
  // The derivative of a term of the persistence in the coordinates i and j; -1 stands for none.
  double term_derivative(const Vector& point, Index term, Index i, Index j) const;

  GarchOrder order_;
  Box box_;
  Index terms_;
  // Maps the terms of the persistence to the alphas, gammas and betas.
  Matrix mixing_;
};

}  // namespace tailrisk

#endif
