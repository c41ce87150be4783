#include "models/joint/moving_correlation.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "models/joint/student_pairs.h"
#include "numeric/newton.h"
#include "numeric/sequence.h"
#include "numeric/wide.h"

namespace tailrisk {
namespace {

// The scores need a variance, and their squares one too.
constexpr double kLeastMovingDf = 4;

// A column's mean square over the first `fitted` rows is 1, unless it is constant.
Matrix unit_scores(const DoubledRanks& ranks, const Array& of_rank, Index fitted) {
  Matrix scores = ranks.unaryExpr([&](int rank) { return of_rank[rank]; });
  for (Index j = 0; j < scores.cols(); ++j) {
    const double size = std::sqrt(scores.col(j).head(fitted).squaredNorm() / fitted);
    scores.col(j) *= size > 0 ? 1 / size : 0;
  }
  return scores;
}

// The search is over alpha / (1 - beta), the share of Q that follows recent days, and over
// log(1 - beta). Every point of a box is then stationary.
std::pair<double, double> alpha_and_beta(const Vector& point) {
  return {point[0] * std::exp(point[1]), -std::expm1(point[1])};
}

// The sum over the pairs, up to a constant, for given degrees of freedom.
class PairPaths {
 public:
  PairPaths(const DoubledRanks& ranks, const SeriesPairs& pairs, double df)
      : pairs_(pairs), df_(df), days_(ranks.rows()), series_(ranks.cols()) {
    const Array of_rank = student_scores(days_, df);
    for (const auto& [i, j] : pairs) {
      for (const int which : {i, j}) {
        Series& own = series_[which];
        if (own.score.size() == 0) {
          own.score = unit_scores(ranks.col(which), of_rank, days_);
          own.scaled =
              ranks.col(which).unaryExpr([&](int rank) { return of_rank[rank]; }) / std::sqrt(df);
          own.margin = student_margin(own.scaled, df);
        }
        margins_ += own.margin;
      }
    }
  }

  double log_likelihood(const Vector& point) {
    checkpoint();
    std::tie(alpha_, beta_) = alpha_and_beta(point);
    for (Series& own : series_) {
      if (own.score.size() > 0) {
        follow(own.score, own.score, own.inverse_spread);
        own.inverse_spread = own.inverse_spread.rsqrt();
      }
    }
    Array rho;
    Array rest(days_);
    Array terms(days_);
    double sum = -margins_;
    for (const auto& [i, j] : pairs_) {
      const Series& a = series_[i];
      const Series& b = series_[j];
      follow(a.score, b.score, rho);
      rho *= a.inverse_spread * b.inverse_spread;
      rest = (1 - rho.square()).max(1e-12);
      terms = rest * (1 + a.scaled.square()) + (b.scaled - rho * a.scaled).square();
      sum += 0.5 * (df_ + 1) * sum_of_logs(rest.data(), days_) -
             0.5 * (df_ + 2) * sum_of_logs(terms.data(), days_);
    }
    return sum / pairs_.size();
  }

 private:
  struct Series {
    Array score;
    Array scaled;
    Array inverse_spread;
    double margin = 0;
  };

  // One entry of Q on each day.
  void follow(const Array& a, const Array& b, Array& path) const {
    const double mean = dot(a.data(), b.data(), days_) / days_;
    path.resize(days_);
    path[0] = mean;
    path.tail(days_ - 1) = (1 - alpha_ - beta_) * mean + alpha_ * (a * b).head(days_ - 1);
    autoregress(path.data() + 1, days_ - 1, 1, Vector::Constant(1, beta_));
  }

  const SeriesPairs& pairs_;
  double df_;
  Index days_;
  std::vector<Series> series_;
  double margins_ = 0;
  double alpha_ = 0;
  double beta_ = 0;
};

// By differences, which stay within the stationary region.
Taylor with_differences(PairPaths& paths, const Vector& point) {
  constexpr double kStep = 1e-4;
  const auto at = [&](double first, double second) {
    return paths.log_likelihood(point + kStep * Eigen::Vector2d(first, second));
  };
  const double value = at(0, 0);
  const Eigen::Array2d up(at(1, 0), at(0, 1));
  const Eigen::Array2d down(at(-1, 0), at(0, -1));
  Matrix hessian = Matrix::Constant(2, 2, at(1, 1) - up.sum() + value);
  hessian.diagonal() = up + down - 2 * value;
  return {value, (up - down) / (2 * kStep), hessian / (kStep * kStep)};
}

// The likelihood can have a peak for a short memory and one for a long.
Vector rough_point(PairPaths& paths) {
  Vector best;
  double highest = -kInf;
  for (const double forgetting : {0.01, 0.04, 0.15}) {
    for (const double share : {0.1, 0.4, 0.8}) {
      const Eigen::Vector2d point(share, std::log(forgetting));
      const double value = paths.log_likelihood(point);
      if (best.size() == 0 || value > highest) {
        highest = value;
        best = point;
      }
    }
  }
  return best;
}

Vector climbed(PairPaths& paths, const Vector& start) {
  const Box box{Eigen::Vector2d(0, std::log(0.005)), Eigen::Vector2d(0.99, std::log(0.5))};
  NewtonOptions options;
  options.tolerance = 1e-6;
  options.trusted_gain = 1e-3;
  options.max_step = 0.7;
  options.max_iterations = 30;
  const auto objective = [&paths](const Vector& point) { return with_differences(paths, point); };
  return maximise(objective, start, box, options).point;
}

}  // namespace

// The memory hardly depends on the degrees of freedom, so the two are found in turn.
DependenceFit fit_moving_copula(const DoubledRanks& ranks, const Execution& execution) {
  constexpr double kUsualDf = 8;
  DependenceFit fit{DependenceKind::kDynamic};
  const auto correlation_at = [&](double df) {
    const Index days = ranks.rows();
    return cosines(inner_products(unit_scores(ranks, student_scores(days, df), days), execution));
  };
  fit.correlation = correlation_at(kUsualDf);
  const SeriesPairs pairs = informative_pairs(ranks, fit.correlation);
  if (pairs.empty()) {
    return fit;
  }
  PairPaths usual(ranks, pairs, kUsualDf);
  const Vector point = climbed(usual, rough_point(usual));
  fit.df = best_df([&](double df) { return PairPaths(ranks, pairs, df).log_likelihood(point); },
                   kLeastMovingDf);
  PairPaths fitted(ranks, pairs, fit.df);
  std::tie(fit.alpha, fit.beta) = alpha_and_beta(climbed(fitted, point));
  fit.correlation = correlation_at(fit.df);
  return fit;
}

CorrelationPath::CorrelationPath(const DependenceFit& fit, const Matrix& residuals, Index fitted)
    : fit_(fit) {
  DoubledRanks ranks(residuals.rows(), residuals.cols());
  ranks.topRows(fitted) = doubled_ranks(residuals.topRows(fitted));
  for (Index j = 0; j < ranks.cols(); ++j) {
    checkpoint_after(fitted * (ranks.rows() - fitted));
    const auto known = residuals.col(j).head(fitted).array();
    for (Index day = fitted; day < ranks.rows(); ++day) {
      const double later = residuals(day, j);
      const Index rank = (known < later).count() + (known <= later).count() - 1;
      ranks(day, j) = static_cast<int>(std::clamp<Index>(rank, 0, 2 * fitted - 2));
    }
  }
  scores_ = unit_scores(ranks, student_scores(fitted, df()), fitted);
}

double CorrelationPath::df() const { return std::isnan(fit_.df) ? kMostCopulaDf : fit_.df; }

Matrix CorrelationPath::state() const {
  Matrix weighted = scores_;
  double weight = fit_.alpha;
  double recent = 0;
  Index days = 0;
  for (; days < scores_.rows() && weight > kEpsilon * fit_.alpha; ++days, weight *= fit_.beta) {
    weighted.row(scores_.rows() - 1 - days) *= std::sqrt(weight);
    recent += weight;
  }
  return (1 - recent) * fit_.correlation + inner_products(weighted.bottomRows(days), {});
}

// Only the upper triangle of Q is kept up, and a column is used while it is in the cache.
Matrix CorrelationPath::times(const Matrix& vectors) const {
  const Index size = scores_.cols();
  const double rest = 1 - fit_.alpha - fit_.beta;
  Matrix q = fit_.correlation;
  Matrix products = Matrix::Zero(size, vectors.cols());
  Vector z = Vector::Zero(size);
  for (Index day = 0; day < vectors.cols(); ++day) {
    checkpoint_after(size * size);
    const Array inverse_spread = q.diagonal().array().rsqrt();
    const Array v = vectors.col(day).array() * inverse_spread;
    if (day < scores_.rows()) {
      z = scores_.row(day);
    }
    double* sum = &products(0, day);
    for (Index j = 0; j < size; ++j) {
      double* entry = &q(0, j);
      const double own = dot(entry, v.data(), j + 1);
      for_each_wide(j + 1, [=, target = &fit_.correlation(0, j), score = z.data(), part = v[j],
                            news = fit_.alpha * z[j], beta = fit_.beta](Index i) {
        sum[i] += entry[i] * part;
        entry[i] = rest * target[i] + news * score[i] + beta * entry[i];
      });
      sum[j] = own;
    }
    products.col(day).array() *= inverse_spread;
  }
  return products;
}

}  // namespace tailrisk
