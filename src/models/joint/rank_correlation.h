// Correlations of many series from their ranks.
#ifndef TAILRISK_MODELS_JOINT_RANK_CORRELATION_H
#define TAILRISK_MODELS_JOINT_RANK_CORRELATION_H

#include "numeric/parallel.h"

namespace tailrisk {

// Twice the rank within each column, counted from 0. Ties share their mean rank.
using DoubledRanks = Eigen::ArrayXXi;

DoubledRanks doubled_ranks(const Matrix& values);

// The score of every doubled rank among `size` values, under a law that is symmetric about zero.
// `upper_quantile` is asked from the middle outwards.
Array rank_scores(Index size, const std::function<double(double)>& upper_quantile);

// Those of every two columns.
Matrix inner_products(const Eigen::Ref<const Matrix>& columns, const Execution& execution);

// The correlations that the upper triangle of a matrix of inner products implies.
Matrix cosines(Matrix products);

// These two give a constant column no correlation with any other.

// sin(tau pi / 2) with Kendall's tau-b, which is the correlation of every elliptical copula.
Matrix kendall_correlation(const DoubledRanks& ranks, const Execution& execution);

// The correlation of the normal scores. It has no negative eigenvalue, however few the rows.
Matrix normal_score_correlation(const DoubledRanks& ranks, const Execution& execution);

// Cholesky's factor of a correlation matrix that may be singular. Column j holds the weights with
// which series j sums independent normal values; only the first `reach[j]` are not zero.
struct Loadings {
  Matrix weights;
  Eigen::ArrayXi reach;
  // False if the matrix has a negative eigenvalue, so that the weights do not give it back.
  bool exact = true;
};

Loadings loadings_of(const Matrix& correlation);

}  // namespace tailrisk

#endif
