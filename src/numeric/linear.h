// The matrix algebra of the core, compiled in one place.
#ifndef TAILRISK_NUMERIC_LINEAR_H
#define TAILRISK_NUMERIC_LINEAR_H

#include "numeric/types.h"

namespace tailrisk {

Vector product(const Matrix& matrix, const Vector& vector);

// left * right, in a time proportional to the entries of `right` that are not zero.
Matrix sparse_product(const Matrix& left, const Matrix& right);

// Copies the upper triangle of a square matrix into the lower.
void mirror_upper(Matrix& matrix);

// outer * inner * outer', for a symmetric `inner`. The result is exactly symmetric.
Matrix sandwich(const Matrix& outer, const Matrix& inner);

// v' M v. An entry of M that is NaN counts only if v gives it weight.
double quadratic_form(const Vector& v, const Matrix& matrix);

// sum += factor * term, which is not finite if either is not.
void add_to(Taylor& sum, double factor, const Taylor& term);

// The lower triangle L with L L' = matrix, or NaN throughout if that is not positive definite.
Matrix cholesky_factor(const Matrix& matrix);

struct Solution {
  Vector x;
  // The log of the absolute value of the matrix's determinant.
  double log_determinant;
};

// Solves matrix * x = right for a square matrix.
Solution solve(const Matrix& matrix, const Vector& right);

}  // namespace tailrisk

#endif
