#include "numeric/linear.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <cmath>

namespace tailrisk {

Vector product(const Matrix& matrix, const Vector& vector) { return matrix.lazyProduct(vector); }

Matrix sparse_product(const Matrix& left, const Matrix& right) {
  Matrix result = Matrix::Zero(left.rows(), right.cols());
  for (Index j = 0; j < right.cols(); ++j) {
    for (Index k = 0; k < right.rows(); ++k) {
      if (right(k, j) != 0) {
        result.col(j) += right(k, j) * left.col(k);
      }
    }
  }
  return result;
}

void mirror_upper(Matrix& matrix) {
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      matrix(j, i) = matrix(i, j);
    }
  }
}

Matrix sandwich(const Matrix& outer, const Matrix& inner) {
  const Matrix half = outer.lazyProduct(inner);
  const Matrix whole = half.lazyProduct(outer.transpose());
  return whole.selfadjointView<Eigen::Lower>();
}

double quadratic_form(const Vector& v, const Matrix& matrix) {
  double sum = 0;
  for (Index j = 0; j < v.size(); ++j) {
    for (Index i = 0; i < v.size(); ++i) {
      const double weight = v[i] * v[j];
      sum += weight == 0 ? 0 : weight * matrix(i, j);
    }
  }
  return sum;
}

void add_to(Taylor& sum, double factor, const Taylor& term) {
  sum.value += factor * term.value;
  if (std::isfinite(sum.value)) {
    sum.gradient += factor * term.gradient;
    sum.hessian += factor * term.hessian;
  }
}

Matrix cholesky_factor(const Matrix& matrix) {
  const Eigen::LLT<Matrix> cholesky(matrix);
  return cholesky.info() == Eigen::Success
             ? Matrix(cholesky.matrixL())
             : Matrix(Matrix::Constant(matrix.rows(), matrix.cols(), kNaN));
}

Solution solve(const Matrix& matrix, const Vector& right) {
  const Eigen::PartialPivLU<Matrix> factors(matrix);
  return {factors.solve(right), factors.matrixLU().diagonal().array().abs().log().sum()};
}

}  // namespace tailrisk
