// One parameter of a law as a linear function of covariates. The columns of the design are made
// orthonormal, so a search is the same in any unit and from any origin of a covariate.
#ifndef TAILRISK_MODELS_COVARIATES_PREDICTOR_H
#define TAILRISK_MODELS_COVARIATES_PREDICTOR_H

#include "numeric/types.h"

namespace tailrisk {

// constant + slope' * coefficients
struct Affine {
  Vector slope;
  double constant;
};

class Predictor {
 public:
  // The design has a row for each term, and no column if the offset is the whole parameter. An
  // empty offset is zero.
  Predictor(Matrix design, Array offset);

  Index size() const { return basis_.rows(); }
  Index rows() const { return basis_.cols(); }
  // The first column that the earlier ones span, or -1. If there is one, no other method may be
  // called.
  Index collinear() const { return collinear_; }
  // Whether all rows are alike.
  bool constant() const { return constant_; }

  // The working coefficients then give the parameter in these units.
  void standardise(const Units& units);

  const double* row(Index i) const { return basis_.data() + i * size(); }
  double at(const double* coefficients, Index i) const {
    double sum = remainder_[i];
    for (Index j = 0; j < size(); ++j) {
      sum += row(i)[j] * coefficients[j];
    }
    return sum;
  }
  Array values(const Vector& coefficients) const;
  // The coefficients whose values are closest to these, by least squares.
  Vector nearest(const Array& values) const;

  Vector to_working(const Vector& user) const;
  // One of the user's coefficients, in multiples of units().unit.
  Affine coefficient(Index which) const;
  // The standardised parameter for a new row of the design.
  Affine new_row(const Vector& design, double offset) const;
  const Units& units() const { return units_; }

 private:
  // A column for each term. Each of its rows has the mean square 1.
  Matrix basis_;
  // design = basis' * triangle
  Matrix triangle_;
  Array offset_;
  Units units_;
  // The standardised offset is basis' * spanned + remainder.
  Vector spanned_;
  Array remainder_;
  Index collinear_ = -1;
  bool constant_ = true;
};

}  // namespace tailrisk

#endif
