#include "models/joint/dependence.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/golden.h"
#include "numeric/sequence.h"
#include "numeric/student.h"
#include "numeric/wide.h"

namespace tailrisk {
namespace {

constexpr double kLeastCopulaDf = 2;
constexpr double kMostCopulaDf = 100;
// More pairs than this, evenly spread, add time but next to no information.
constexpr std::size_t kMostCopulaPairs = 500;
// With fewer days for each series, the matrix of Kendall's correlations is rarely positive
// semi-definite.
constexpr Index kKendallDaysPerSeries = 4;

using SeriesPairs = std::vector<std::pair<int, int>>;

// Pairs of perfectly correlated series, and those with a constant one, have no density.
SeriesPairs informative_pairs(const DoubledRanks& ranks, const Matrix& correlation) {
  const Flags varies = (ranks.colwise().maxCoeff() > ranks.colwise().minCoeff()).transpose();
  SeriesPairs all;
  for (int j = 0; j < ranks.cols(); ++j) {
    for (int i = 0; i < j; ++i) {
      if (varies[i] && varies[j] && std::abs(correlation(i, j)) < 0.9999) {
        all.emplace_back(i, j);
      }
    }
  }
  SeriesPairs kept(std::min(all.size(), kMostCopulaPairs));
  for (std::size_t i = 0; i < kept.size(); ++i) {
    kept[i] = all[i * all.size() / kept.size()];
  }
  return kept;
}

// Up to a constant.
double pairs_log_likelihood(const DoubledRanks& ranks, const Matrix& correlation,
                            const SeriesPairs& pairs, double df) {
  const StudentTable law(df);
  const Index size = ranks.rows();
  double last = 0;
  const Array scores =
      rank_scores(size, [&](double p) { return last = law.upper_quantile(p, last); }) /
      std::sqrt(df);
  Array terms(size);
  std::vector<Array> columns(ranks.cols());
  Array margins(ranks.cols());
  double sum = 0;
  for (const auto& [i, j] : pairs) {
    for (const int series : {i, j}) {
      if (columns[series].size() == 0) {
        columns[series] = ranks.col(series).unaryExpr([&](int rank) { return scores[rank]; });
        terms = 1 + columns[series].square();
        margins[series] =
            size * student_log_constant(df) - 0.5 * (df + 1) * sum_of_logs(terms.data(), size);
      }
      sum -= margins[series];
    }
    const double rho = correlation(i, j);
    terms =
        1 + columns[i].square() + (columns[j] - rho * columns[i]).square() * (1 / (1 - rho * rho));
    sum -= 0.5 * (df + 2) * sum_of_logs(terms.data(), size);
  }
  return sum;
}

// Sums the weighted normal values of each lane, four at a time. The weights are padded to a
// multiple of four.
void sum_loaded(const double* weights, Index reach, const double* normals, double* sums) {
  std::fill_n(sums, kLanes, 0);
  run_wide([=] {
    for (Index k = 0; k < reach; k += 4) {
      const double* z = normals + k * kLanes;
      const std::array<double, 4> w{weights[k], weights[k + 1], weights[k + 2], weights[k + 3]};
#ifdef _OPENMP
#pragma omp simd
#endif
      for (Index lane = 0; lane < kLanes; ++lane) {
        sums[lane] += (w[0] * z[lane] + w[1] * z[lane + kLanes]) +
                      (w[2] * z[lane + 2 * kLanes] + w[3] * z[lane + 3 * kLanes]);
      }
    }
  });
}

}  // namespace

StudentCopula fit_student_copula(const DoubledRanks& ranks, const Execution& execution) {
  StudentCopula copula;
  copula.by_kendall = kKendallDaysPerSeries * ranks.cols() <= ranks.rows();
  if (copula.by_kendall) {
    copula.correlation = kendall_correlation(ranks, execution);
    copula.by_kendall = loadings_of(copula.correlation).exact;
  }
  if (!copula.by_kendall) {
    copula.correlation = normal_score_correlation(ranks, execution);
  }
  const SeriesPairs pairs = informative_pairs(ranks, copula.correlation);
  if (!pairs.empty()) {
    const auto log_likelihood = [&](double inverse) {
      return pairs_log_likelihood(ranks, copula.correlation, pairs, 1 / inverse);
    };
    copula.df = 1 / golden_maximum(log_likelihood, 1 / kMostCopulaDf, 1 / kLeastCopulaDf, 0.002);
  }
  return copula;
}

Dependence::Dependence(const StudentCopula& copula)
    : df_(copula.df),
      law_(std::isnan(df_) ? kMostCopulaDf : df_),
      loadings_(loadings_of(copula.correlation)) {
  Matrix padded = Matrix::Zero((loadings_.weights.rows() + 3) / 4 * 4, loadings_.weights.cols());
  padded.topRows(loadings_.weights.rows()) = loadings_.weights;
  loadings_.weights = std::move(padded);
}

Dependence::Dependence(const DoubledRanks& history) : days_(history.transpose()) {}

Dependence Dependence::fit(const Matrix& residuals, bool student) {
  const DoubledRanks ranks = doubled_ranks(residuals);
  return student ? Dependence(fit_student_copula(ranks, {})) : Dependence(ranks);
}

void Dependence::draw(std::vector<Random>& streams, Matrix& signed_tails, Matrix& work) const {
  if (student()) {
    draw_student(streams, signed_tails, work);
    return;
  }
  // A rank stands for an interval of probabilities. All series take the same position within
  // theirs, counted from the nearer tail, so the worst day of the history can be worse for all of
  // them together.
  const Index size = days_.cols();
  for (Index lane = 0; lane < kLanes; ++lane) {
    const Index day = streams[lane].index(size);
    const double within = streams[lane].uniform();
    for (Index j = 0; j < days_.rows(); ++j) {
      const Index under = days_(j, day);
      const Index above = 2 * size - 2 - under;
      signed_tails(lane, j) = (above < under ? 0.5 * above + within : -0.5 * under - within) / size;
    }
  }
}

Matrix Dependence::sample(Index days, std::uint64_t seed) const {
  std::vector<Random> streams;
  for (Index lane = 0; lane < kLanes; ++lane) {
    streams.emplace_back(seed, lane);
  }
  Matrix result(days, student() ? loadings_.reach.size() : days_.rows());
  Matrix signed_tails(kLanes, result.cols());
  Matrix work;
  for (Index first = 0; first < days; first += kLanes) {
    draw(streams, signed_tails, work);
    const Index count = std::min(kLanes, days - first);
    result.middleRows(first, count) = signed_tails.topRows(count);
  }
  return result;
}

void Dependence::draw_student(std::vector<Random>& streams, Matrix& signed_tails,
                              Matrix& normals) const {
  if (normals.cols() != loadings_.weights.rows()) {
    normals.setZero(kLanes, loadings_.weights.rows());
  }
  const double half_df = 0.5 * law_->df();
  const Index rank = loadings_.reach[loadings_.reach.size() - 1];
  for (Index lane = 0; lane < kLanes; ++lane) {
    const double scale = std::sqrt(half_df / streams[lane].gamma(half_df));
    streams[lane].fill_normals(scale, rank + rank % 2, &normals(lane, 0), kLanes);
  }
  for (Index j = 0; j < signed_tails.cols(); ++j) {
    double* t = &signed_tails(0, j);
    sum_loaded(&loadings_.weights(0, j), loadings_.reach[j], normals.data(), t);
    for (Index lane = 0; lane < kLanes; ++lane) {
      t[lane] = std::copysign(law_->survival(std::abs(t[lane])).value, t[lane]);
    }
  }
}

}  // namespace tailrisk
