// One parameter of a law as a linear function of covariates. Its working coefficients belong to an
// orthonormal basis of the design, so a search is the same in any unit and from any origin of a
// covariate. That basis is dense, so it is held as sparse rows times a small matrix.
#ifndef TAILRISK_MODELS_COVARIATES_PREDICTOR_H
#define TAILRISK_MODELS_COVARIATES_PREDICTOR_H

#include <vector>

#include "numeric/types.h"

namespace tailrisk {

// constant + slope' * coefficients
struct Affine {
  Vector slope;
  double constant;
};

// A design matrix as the product of a sparse matrix and `map`. The sparse matrix has, block after
// block and cell after cell, a column for each of the block's numbers. A row holds its numbers in
// the columns of its own cell.
struct Design {
  struct Block {
    Eigen::Map<const Matrix> numbers;
    // The rows of each cell.
    std::vector<std::vector<int>> cells;
  };
  std::vector<Block> blocks;
  Matrix map;
};

struct SparseRow {
  const double* value;
  // Ascending.
  const int* column;
  Index size;

  // sum += factor * this
  void add_to(double factor, double* sum) const {
    for (Index k = 0; k < size; ++k) {
      sum[column[k]] += factor * value[k];
    }
  }
  // Adds factor * this * other' to the block of a matrix that starts at `corner`.
  void add_outer(double factor, const SparseRow& other, double* corner, Index stride) const {
    for (Index k = 0; k < other.size; ++k) {
      add_to(factor * other.value[k], corner + other.column[k] * stride);
    }
  }
  // The same for this * this', in the upper triangle alone.
  void add_square(double factor, double* corner, Index stride) const {
    for (Index k = 0; k < size; ++k) {
      SparseRow{value, column, k + 1}.add_to(factor * value[k], corner + column[k] * stride);
    }
  }
};

class Predictor {
 public:
  // The design has a row for each term, and no column if the offset is the whole parameter. The
  // offset has a value for each row.
  Predictor(const Design& design, Array offset);

  Index size() const { return expansion_.cols(); }
  Index rows() const { return value_.cols(); }
  // The first column that the earlier ones span, or -1. If there is one, the user's coefficients
  // are not defined.
  Index collinear() const { return collinear_; }
  // Whether all rows are alike.
  bool constant() const { return constant_; }

  // The working coefficients then give the parameter in these units.
  void standardise(const Units& units);

  // Takes working coefficients to those of the sparse rows.
  const Matrix& expansion() const { return expansion_; }
  SparseRow row(Index i) const {
    const Index width = value_.rows();
    return {value_.data() + i * width, column_.data() + i * width, width};
  }
  double at(const double* expanded, Index i) const { return remainder_[i] + dot(expanded, i); }
  Array values(const Vector& coefficients) const;
  // The coefficients whose values are closest to these, by least squares.
  Vector nearest(const Array& values) const;
  // Whether this predictor can take all the values that the other can.
  bool spans(const Predictor& other) const;

  Vector to_working(const Vector& user) const;
  Vector to_user(const Vector& working) const;
  // One of the user's coefficients, in multiples of units().unit.
  Affine coefficient(Index which) const;
  // The standardised parameter for a new row of the design.
  Affine new_row(const Vector& design, double offset) const;
  const Units& units() const { return units_; }

 private:
  double dot(const double* expanded, Index i) const {
    const SparseRow x = row(i);
    double sum = 0;
    for (Index k = 0; k < x.size; ++k) {
      sum += x.value[k] * expanded[x.column[k]];
    }
    return sum;
  }
  Array combination(const Vector& expanded) const;
  Matrix read_blocks(const Design& design);
  void find_basis(Matrix map);
  Matrix mean_products(Index columns) const;
  void append_column(const Array& values, Index place);

  // The sparse rows, each as a column of these two.
  Matrix value_;
  Eigen::MatrixXi column_;
  // basis = sparse rows * expansion. Each column of the basis has the mean square 1.
  Matrix expansion_;
  // design = basis * triangle
  Matrix triangle_;
  Array offset_;
  Units units_;
  // The standardised offset is basis * spanned + remainder.
  Vector spanned_;
  Array remainder_;
  Index collinear_ = -1;
  bool constant_ = true;
};

}  // namespace tailrisk

#endif
