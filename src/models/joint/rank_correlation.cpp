#include "models/joint/rank_correlation.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "numeric/linear.h"
#include "numeric/normal.h"
#include "numeric/sequence.h"

namespace tailrisk {
namespace {

// Concordant less discordant pairs of rows, in n log n steps. `order` sorts the rows by `x`, and a
// Fenwick tree counts the values of `y` that have been passed.
double concordance(const std::vector<int>& order, const int* x, const int* y) {
  const int size = static_cast<int>(order.size());
  // Halved, the ranks still differ wherever the values do.
  std::vector<int> tree(size + 1);
  std::vector<int> equal(size);
  std::int64_t sum = 0;
  for (int first = 0, end = 0; first < size; first = end) {
    for (; end < size && x[order[end]] == x[order[first]]; ++end) {
      const int rank = y[order[end]] / 2;
      std::int64_t under = 0;
      for (int node = rank; node > 0; node &= node - 1) {
        under += tree[node];
      }
      sum += 2 * under + equal[rank] - first;
    }
    for (int i = first; i < end; ++i) {
      const int rank = y[order[i]] / 2;
      ++equal[rank];
      for (int node = rank + 1; node <= size; node += node & -node) {
        ++tree[node];
      }
    }
  }
  return static_cast<double>(sum);
}

}  // namespace

Matrix cosines(Matrix products) {
  const Vector squares = products.diagonal();
  for (Index j = 0; j < products.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      const double norm = std::sqrt(squares[i] * squares[j]);
      products(i, j) = norm > 0 ? std::clamp(products(i, j) / norm, -1.0, 1.0) : 0;
      products(j, i) = products(i, j);
    }
    products(j, j) = 1;
  }
  return products;
}

// A few columns stay in the cache while all others pass them.
Matrix inner_products(const Eigen::Ref<const Matrix>& columns, const Execution& execution) {
  Matrix products = Matrix::Zero(columns.cols(), columns.cols());
  parallel_chunks(columns.cols(), 16, execution, [&](Index first, Index end) {
    for (Index i = 0; i < end && columns.rows() > 0; ++i) {
      for (Index j = std::max(i, first); j < end; ++j) {
        products(i, j) = dot(columns.col(i).data(), columns.col(j).data(), columns.rows());
      }
    }
  });
  mirror_upper(products);
  return products;
}

DoubledRanks doubled_ranks(const Matrix& values) {
  const int size = static_cast<int>(values.rows());
  DoubledRanks ranks(size, values.cols());
  std::vector<std::pair<double, int>> sorted(size);
  for (Index j = 0; j < values.cols(); ++j) {
    for (int row = 0; row < size; ++row) {
      sorted[row] = {values(row, j), row};
    }
    std::sort(sorted.begin(), sorted.end());
    for (int first = 0, end = 1; first < size; first = end++) {
      while (end < size && sorted[end].first == sorted[first].first) {
        ++end;
      }
      for (int i = first; i < end; ++i) {
        ranks(sorted[i].second, j) = first + end - 1;
      }
    }
  }
  return ranks;
}

Array rank_scores(Index size, const std::function<double(double)>& upper_quantile) {
  Array scores = Array::Zero(2 * size - 1);
  for (Index rank = size - 2; rank >= 0; --rank) {
    scores[rank] = -upper_quantile((0.5 * rank + 1) / (size + 1.0));
    scores[2 * size - 2 - rank] = -scores[rank];
  }
  return scores;
}

Matrix kendall_correlation(const DoubledRanks& ranks, const Execution& execution) {
  Matrix products(ranks.cols(), ranks.cols());
  parallel_for(ranks.cols(), execution, [&](Index j) {
    const int* x = &ranks(0, j);
    std::vector<int> order(ranks.rows());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [x](int a, int b) { return x[a] < x[b]; });
    for (Index i = 0; i <= j; ++i) {
      products(i, j) = concordance(order, x, &ranks(0, i));
    }
  });
  return cosines(std::move(products)).unaryExpr([](double tau) { return std::sin(kPi / 2 * tau); });
}

Matrix normal_score_correlation(const DoubledRanks& ranks, const Execution& execution) {
  const Array scores = rank_scores(ranks.rows(), normal_upper_quantile);
  Matrix centred(ranks.rows(), ranks.cols());
  for (Index j = 0; j < ranks.cols(); ++j) {
    centred.col(j) = ranks.col(j).unaryExpr([&](int rank) { return scores[rank]; });
    centred.col(j).array() -= centred.col(j).mean();
  }
  return cosines(inner_products(centred, execution));
}

Loadings loadings_of(const Matrix& correlation) {
  // A series whose variance the earlier ones explain up to this adds no normal value of its own.
  constexpr double kLeastOwnVariance = 1e-7;
  const Index size = correlation.cols();
  Loadings loadings{Matrix::Zero(size, size), Eigen::ArrayXi(size)};
  Matrix& weights = loadings.weights;
  std::vector<Index> owners;
  for (Index j = 0; j < size; ++j) {
    const auto rank = static_cast<Index>(owners.size());
    for (Index k = 0; k < rank; ++k) {
      const Index owner = owners[k];
      weights(k, j) =
          (correlation(owner, j) - dot(&weights(0, owner), &weights(0, j), k)) / weights(k, owner);
    }
    const double explained = dot(&weights(0, j), &weights(0, j), rank);
    if (explained < 1 - kLeastOwnVariance) {
      weights(rank, j) = std::sqrt(1 - explained);
      owners.push_back(j);
    } else {
      loadings.exact = loadings.exact && explained < 1 + kLeastOwnVariance;
      weights.col(j) /= std::sqrt(explained);
    }
    loadings.reach[j] = static_cast<int>(owners.size());
  }
  weights.conservativeResize(static_cast<Index>(owners.size()), size);
  return loadings;
}

}  // namespace tailrisk
