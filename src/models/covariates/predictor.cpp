#include "models/covariates/predictor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {
namespace {

// A column with a smaller share outside the span of the earlier ones has too few digits left.
constexpr double kCollinear = 1e-10;
// With a smaller share, all that is left is rounding.
constexpr double kNothingLeft = 1e-14;
// A sum of squares loses twice the digits that cancel in a combination of the sparse columns. One
// that keeps less than this share becomes a column of its own.
constexpr double kCancelled = 1e-3;

// Gram and Schmidt's method, whose second pass removes what rounding left of the first. A column
// ends as zero, or with the sum of squares `count`. Returns the triangle that restores the columns.
Matrix orthonormalise(Matrix& columns, double count) {
  Matrix triangle = Matrix::Zero(columns.cols(), columns.cols());
  for (Index j = 0; j < columns.cols() && columns.rows() > 0; ++j) {
    const double largest = columns.col(j).cwiseAbs().maxCoeff();
    columns.col(j) /= largest;
    const double before = columns.col(j).norm();
    for (Index step = 0; step < 2 * j && largest > 0; ++step) {
      const Index i = step % j;
      const double along = columns.col(i).dot(columns.col(j)) / count;
      columns.col(j) -= along * columns.col(i);
      triangle(i, j) += along * largest;
    }
    const double left = columns.col(j).norm();
    if (left > kNothingLeft * before) {
      columns.col(j) /= left / std::sqrt(count);
      triangle(j, j) = left / std::sqrt(count) * largest;
    } else {
      columns.col(j).setZero();
    }
  }
  return triangle;
}

bool is_constant(const ArrayView& values) {
  return values.size() == 0 || values.minCoeff() == values.maxCoeff();
}

}  // namespace

Predictor::Predictor(const Design& design, Array offset)
    : offset_(std::move(offset)), constant_(is_constant(offset_)) {
  find_basis(read_blocks(design));
  standardise({});
}

// The numbers of each cell are made orthonormal, which takes out the origin of a covariate. Returns
// the map from those to the design.
Matrix Predictor::read_blocks(const Design& design) {
  Index width = 0;
  for (const Design::Block& block : design.blocks) {
    width += block.numbers.cols();
  }
  value_.resize(width, offset_.size());
  column_.resize(width, offset_.size());
  Matrix map = design.map;
  Index slot = 0;
  Index first = 0;
  for (const Design::Block& block : design.blocks) {
    const Index count = block.numbers.cols();
    for (const std::vector<int>& members : block.cells) {
      const Index size = members.size();
      Matrix own(size, count);
      for (Index k = 0; k < count; ++k) {
        std::transform(members.begin(), members.end(), own.col(k).data(),
                       [&](int i) { return block.numbers(i, k); });
        constant_ = constant_ && (size == 0 || size == rows()) && is_constant(own.col(k).array());
      }
      map.middleRows(first, count) = sparse_product(
          orthonormalise(own, static_cast<double>(rows())), map.middleRows(first, count));
      for (Index i = 0; i < size; ++i) {
        for (Index k = 0; k < count; ++k) {
          value_(slot + k, members[i]) = own(i, k);
          column_(slot + k, members[i]) = static_cast<int>(first + k);
        }
      }
      first += count;
    }
    slot += count;
  }
  return map;
}

// Gram and Schmidt's method again, on combinations of the sparse columns. It needs only their
// products, so its cost does not grow with the rows.
void Predictor::find_basis(Matrix map) {
  triangle_ = Matrix::Zero(map.cols(), map.cols());
  Matrix products = mean_products(map.rows());
  for (Index j = 0; j < map.cols(); ++j) {
    const double largest = map.col(j).cwiseAbs().maxCoeff();
    Vector own = map.col(j) / (largest > 0 ? largest : 1);
    const auto norm = [&] { return std::sqrt(own.dot(product(products, own))); };
    const auto residual_norm = [&] {
      for (int pass = 0; pass < 2; ++pass) {
        const Vector image = product(products, own);
        for (Index i = 0; i < j; ++i) {
          const double along = map.col(i).dot(image);
          own -= along * map.col(i);
          triangle_(i, j) += along * largest;
        }
      }
      return norm();
    };
    const double before = norm();
    double left = residual_norm();
    if (!(left >= kCancelled * own.norm())) {
      const Array values = combination(own);
      left = std::sqrt(values.square().mean());
      if (left > kCollinear * before) {
        const Index place = map.rows();
        append_column(values / left, place);
        products = mean_products(place + 1);
        map.conservativeResize(place + 1, map.cols());
        map.row(place).setZero();
        own = left * Vector::Unit(place + 1, place);
        left = residual_norm();
      }
    }
    if (left > kCollinear * before) {
      map.col(j) = own / left;
      triangle_(j, j) = left * largest;
    } else {
      map.col(j).setZero();
      collinear_ = collinear_ < 0 ? j : collinear_;
    }
  }
  expansion_ = std::move(map);
}

Matrix Predictor::mean_products(Index columns) const {
  Matrix sum = Matrix::Zero(columns, columns);
  for (Index i = 0; i < rows(); ++i) {
    row(i).add_square(1, sum.data(), columns);
  }
  mirror_upper(sum);
  return sum / static_cast<double>(rows());
}

void Predictor::append_column(const Array& values, Index place) {
  const Index slot = value_.rows();
  value_.conservativeResize(slot + 1, rows());
  column_.conservativeResize(slot + 1, rows());
  value_.row(slot) = values.transpose();
  column_.row(slot).setConstant(static_cast<int>(place));
}

void Predictor::standardise(const Units& units) {
  units_ = units;
  const Array shift = (offset_ - units.origin) / units.unit;
  remainder_ = Array::Zero(rows());
  spanned_ = nearest(shift);
  remainder_ = shift - values(spanned_);
}

Array Predictor::combination(const Vector& expanded) const {
  Array result(rows());
  for (Index i = 0; i < rows(); ++i) {
    result[i] = dot(expanded.data(), i);
  }
  return result;
}

Array Predictor::values(const Vector& coefficients) const {
  return combination(product(expansion_, coefficients)) + remainder_;
}

Vector Predictor::nearest(const Array& values) const {
  Vector sum = Vector::Zero(expansion_.rows());
  for (Index i = 0; i < rows(); ++i) {
    row(i).add_to(values[i] - remainder_[i], sum.data());
  }
  return product(expansion_.transpose(), sum) / static_cast<double>(rows());
}

bool Predictor::spans(const Predictor& other) const {
  const auto outside = [this](const Array& target) {
    Array left = target;
    for (int pass = 0; pass < 2; ++pass) {
      left -= combination(product(expansion_, nearest(left + remainder_)));
    }
    return left.abs().sum();
  };
  // Only by accident does a combination with such weights lie in the span while its parts do not.
  // A column that is nearly collinear leaves few digits in the basis, hence the wide margin.
  const Vector weights = Array::LinSpaced(other.size(), 2, 3).sqrt();
  const Array mixed = other.combination(product(other.expansion_, weights));
  const Array shift = other.offset_ - offset_;
  return outside(mixed) <= 1e-6 * mixed.abs().sum() && outside(shift) <= 1e-9 * shift.abs().sum();
}

Vector Predictor::to_working(const Vector& user) const {
  return product(triangle_, user / units_.unit) + spanned_;
}

Vector Predictor::to_user(const Vector& working) const {
  Vector user = working - spanned_;
  for (Index j = size() - 1; j >= 0; --j) {
    user[j] /= triangle_(j, j);
    user.head(j) -= user[j] * triangle_.col(j).head(j);
  }
  return units_.unit * user;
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
