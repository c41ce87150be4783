#include "risk/scenarios/book.h"

#include <algorithm>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {

Index Book::components() const {
  if (!desks.empty()) {
    return 1 + *std::max_element(desks.begin(), desks.end());
  }
  return revalue ? sensitivities.cols() : weights.size();
}

Array Book::sizes() const {
  return (weights == 0 && Flags::Constant(weights.size(), desks.empty()))
      .select(weights.abs().maxCoeff(), weights);
}

ScenarioBlock Book::value(Matrix losses, const Matrix& transfers) const {
  ScenarioBlock block;
  if (revalue) {
    block.losses = revalue(losses);
    block.totals = row_sums(block.losses);
    if (transfers.size() > 0) {
      block.losses += sparse_product(transfers, sensitivities);
    }
  } else {
    block.totals.setZero(losses.rows());
    const Array size = sizes();
    for (Index j = 0; j < losses.cols(); ++j) {
      if (weights[j] != 0) {
        block.totals += weights[j] * losses.col(j).array();
      }
      if (transfers.size() > 0) {
        losses.col(j) += transfers.col(j);
      }
      losses.col(j) *= size[j];
    }
    block.losses = std::move(losses);
  }
  if (!desks.empty()) {
    Matrix sums = Matrix::Zero(block.losses.rows(), components());
    for (Index j = 0; j < block.losses.cols(); ++j) {
      sums.col(desks[j]) += block.losses.col(j);
    }
    block.losses = std::move(sums);
  }
  return block;
}

}  // namespace tailrisk
