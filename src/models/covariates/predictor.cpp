#include "models/covariates/predictor.h"

#include <cmath>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {
namespace {

// A column with a smaller share outside the span of the earlier ones has too few digits left.
constexpr double kCollinear = 1e-10;

double root_mean_square(const Matrix& matrix, Index column) {
  return matrix.col(column).norm() / std::sqrt(static_cast<double>(matrix.rows()));
}

}  // namespace

// Gram and Schmidt's method. Its second pass removes what rounding left of the first.
Predictor::Predictor(Matrix design, Array offset)
    : triangle_(Matrix::Zero(design.cols(), design.cols())), offset_(std::move(offset)) {
  const double count = design.rows();
  constant_ = offset_.size() == 0 || offset_.minCoeff() == offset_.maxCoeff();
  for (Index j = 0; j < design.cols(); ++j) {
    constant_ = constant_ && design.col(j).minCoeff() == design.col(j).maxCoeff();
    const double largest = design.col(j).cwiseAbs().maxCoeff();
    design.col(j) /= largest;
    const double before = root_mean_square(design, j);
    for (Index step = 0; step < 2 * j; ++step) {
      const Index i = step % j;
      const double along = design.col(i).dot(design.col(j)) / count;
      design.col(j) -= along * design.col(i);
      triangle_(i, j) += along * largest;
    }
    const double left = root_mean_square(design, j);
    if (!(left > kCollinear * before)) {
      collinear_ = j;
      return;
    }
    design.col(j) /= left;
    triangle_(j, j) = left * largest;
  }
  basis_ = design.transpose();
  standardise({});
}

void Predictor::standardise(const Units& units) {
  units_ = units;
  Array shift = Array::Constant(rows(), -units.origin);
  if (offset_.size() > 0) {
    shift += offset_;
  }
  shift /= units.unit;
  remainder_ = Array::Zero(rows());
  spanned_ = nearest(shift);
  remainder_ = shift - values(spanned_);
}

Array Predictor::values(const Vector& coefficients) const {
  Array result(rows());
  for (Index i = 0; i < rows(); ++i) {
    result[i] = at(coefficients.data(), i);
  }
  return result;
}

Vector Predictor::nearest(const Array& values) const {
  Vector sum = Vector::Zero(size());
  for (Index i = 0; i < rows(); ++i) {
    for (Index j = 0; j < size(); ++j) {
      sum[j] += row(i)[j] * (values[i] - remainder_[i]);
    }
  }
  return sum / static_cast<double>(rows());
}

Vector Predictor::to_working(const Vector& user) const {
  return product(triangle_, user / units_.unit) + spanned_;
}

Affine Predictor::coefficient(Index which) const {
  return new_row(Vector::Unit(size(), which), units_.origin);
}

Affine Predictor::new_row(const Vector& design, double offset) const {
  Vector slope = design;
  for (Index j = 0; j < size(); ++j) {
    for (Index i = 0; i < j; ++i) {
      slope[j] -= triangle_(i, j) * slope[i];
    }
    slope[j] /= triangle_(j, j);
  }
  const double constant = units_.to_standard(offset) - slope.dot(spanned_);
  return {std::move(slope), constant};
}

}  // namespace tailrisk
