#include "models/joint/dependence.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/joint/moving_copula.h"
#include "models/joint/student_pairs.h"
#include "numeric/sequence.h"

namespace tailrisk {
namespace {

// With fewer days for each series, the matrix of Kendall's correlations is rarely positive
// semi-definite.
constexpr Index kKendallDaysPerSeries = 4;

// Up to a constant.
double pairs_log_likelihood(const DoubledRanks& ranks, const Matrix& correlation,
                            const SeriesPairs& pairs, double df) {
  const Index size = ranks.rows();
  const Array scores = student_scores(size, df) / std::sqrt(df);
  Array terms(size);
  std::vector<Array> columns(ranks.cols());
  Array margins(ranks.cols());
  double sum = 0;
  for (const auto& [i, j] : pairs) {
    for (const int series : {i, j}) {
      if (columns[series].size() == 0) {
        columns[series] = ranks.col(series).unaryExpr([&](int rank) { return scores[rank]; });
        margins[series] = student_margin(columns[series], df);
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

// The degrees of freedom maximise the sum of the pairs' log-likelihoods.
DependenceFit fit_student_copula(const DoubledRanks& ranks, const Execution& execution) {
  DependenceFit fit;
  fit.by_kendall = kKendallDaysPerSeries * ranks.cols() <= ranks.rows();
  if (fit.by_kendall) {
    fit.correlation = kendall_correlation(ranks, execution);
    fit.by_kendall = loadings_of(fit.correlation).exact;
  }
  if (!fit.by_kendall) {
    fit.correlation = normal_score_correlation(ranks, execution);
  }
  const SeriesPairs pairs = informative_pairs(ranks, fit.correlation);
  if (!pairs.empty()) {
    fit.df = best_df(
        [&](double df) { return pairs_log_likelihood(ranks, fit.correlation, pairs, df); }, 2);
  }
  return fit;
}

class ConstantCopula final : public Dependence {
 public:
  explicit ConstantCopula(const DependenceFit& fit)
      : law_(std::isnan(fit.df) ? kMostCopulaDf : fit.df), normals_(fit.correlation) {}

  Index series() const override { return normals_.series(); }
  std::unique_ptr<DependencePaths> paths() const override { return std::make_unique<Paths>(*this); }

 private:
  struct Paths final : DependencePaths {
    explicit Paths(const ConstantCopula& of) : copula(of) {}

    void draw(Index /*day*/, bool /*last*/, std::vector<Random>& streams,
              Matrix& signed_tails) override {
      scales.resize(signed_tails.rows());
      for (Index lane = 0; lane < scales.size(); ++lane) {
        scales[lane] = student_mixing(copula.law_, streams[lane]);
      }
      copula.normals_.draw(streams, scales, signed_tails, work);
      to_signed_tails(copula.law_, signed_tails);
    }

    const ConstantCopula& copula;
    Array scales;
    CorrelatedNormals::Scratch work;
  };

  StudentTable law_;
  CorrelatedNormals normals_;
};

class JointHistory final : public Dependence {
 public:
  explicit JointHistory(const DependenceFit& fit) : days_(fit.days.transpose()) {}

  Index series() const override { return days_.rows(); }
  std::unique_ptr<DependencePaths> paths() const override { return std::make_unique<Paths>(days_); }

 private:
  struct Paths final : DependencePaths {
    explicit Paths(const DoubledRanks& history) : days(history) {}

    // A rank stands for an interval of probabilities. All series take the same position within
    // theirs, counted from the nearer tail, so the worst day of the history can be worse for all of
    // them together.
    void draw(Index /*day*/, bool /*last*/, std::vector<Random>& streams,
              Matrix& signed_tails) override {
      const Index size = days.cols();
      for (Index lane = 0; lane < signed_tails.rows(); ++lane) {
        const Index day = streams[lane].index(size);
        const double within = streams[lane].uniform();
        for (Index j = 0; j < days.rows(); ++j) {
          const Index under = days(j, day);
          const Index above = 2 * size - 2 - under;
          signed_tails(lane, j) =
              (above < under ? 0.5 * above + within : -0.5 * under - within) / size;
        }
      }
    }

    const DoubledRanks& days;
  };

  // A column for each day.
  DoubledRanks days_;
};

}  // namespace

DependenceFit fit_dependence(DependenceKind kind, const Matrix& residuals,
                             const Execution& execution) {
  DependenceFit fit{kind};
  fit.days = doubled_ranks(residuals);
  if (kind == DependenceKind::kEmpirical) {
    return fit;
  }
  return kind == DependenceKind::kStudent ? fit_student_copula(fit.days, execution)
                                          : fit_moving_copula(fit.days, execution);
}

std::shared_ptr<const Dependence> dependence_after(const DependenceFit& fit,
                                                   const Matrix& residuals, Index fitted) {
  if (fit.kind == DependenceKind::kEmpirical) {
    return std::make_shared<JointHistory>(fit);
  }
  if (fit.kind == DependenceKind::kStudent) {
    return std::make_shared<ConstantCopula>(fit);
  }
  return moving_copula(CorrelationPath(fit, residuals, fitted));
}

Matrix Dependence::sample(Index days, std::uint64_t seed) const {
  std::vector<Random> streams = first_streams(seed);
  const std::unique_ptr<DependencePaths> source = paths();
  Matrix result(days, series());
  Matrix signed_tails(kLanes, series());
  for (Index first = 0; first < days; first += kLanes) {
    source->draw(0, true, streams, signed_tails);
    const Index count = std::min(kLanes, days - first);
    result.middleRows(first, count) = signed_tails.topRows(count);
  }
  return result;
}

}  // namespace tailrisk
