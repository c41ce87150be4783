// The scalar dynamic conditional correlations of Engle (2002), in a t copula. With z the scores of
// a day, the correlations of the next are those of
//   Q[t + 1] = (1 - alpha - beta) correlation + alpha z[t] z[t]' + beta Q[t].
// A score is the copula's quantile at a residual's rank, scaled to the variance 1.
#ifndef TAILRISK_MODELS_JOINT_MOVING_CORRELATION_H
#define TAILRISK_MODELS_JOINT_MOVING_CORRELATION_H

#include "models/joint/dependence.h"

namespace tailrisk {

// `correlation` is that of the scores. The other parameters maximise the sum of the pairs'
// log-likelihoods (Pakel, Shephard, Sheppard and Engle, 2021).
DependenceFit fit_moving_copula(const DoubledRanks& ranks, const Execution& execution);

// Q over the days of a history, from `correlation` on its first. The fit must outlive it.
class CorrelationPath {
 public:
  // As dependence_after(). A later residual is ranked among the fitted ones.
  CorrelationPath(const DependenceFit& fit, const Matrix& residuals, Index fitted);

  const DependenceFit& fit() const { return fit_; }
  // The fit's, or the largest if that has none.
  double df() const;

  // Q of the coming day.
  Matrix state() const;
  // Each day's correlation matrix times that day's column of `vectors`. The last column is for the
  // coming day.
  Matrix times(const Matrix& vectors) const;

 private:
  const DependenceFit& fit_;
  // A row for each day.
  Matrix scores_;
};

}  // namespace tailrisk

#endif
