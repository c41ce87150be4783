// The censored likelihood of two series, summed over all pairs if there are more.
#ifndef TAILRISK_MODELS_JOINT_JOINT_LIKELIHOOD_H
#define TAILRISK_MODELS_JOINT_JOINT_LIKELIHOOD_H

#include <vector>

#include "models/joint/joint_margin.h"

namespace tailrisk {

struct JointSample {
  // A column for each observation with an exceedance, in the user's units; NaN is censored.
  Matrix losses;
  // The number of observations, including those without an exceedance.
  double observations = 0;

  Index series() const { return losses.rows(); }
  // The number of observations in which neither series is seen.
  double neither(Index a, Index b) const;
  // The losses of one series that are seen.
  Array seen(Index j) const;
};

// Censors each column of `losses` at or under its threshold, which is minus infinity for maxima.
JointSample censor(const Eigen::Ref<const Matrix>& losses, const ArrayView& thresholds);

// A point holds the three working parameters of each margin in turn, then the strength of the
// dependence, -log(1 - chi).
inline constexpr Index kPerMargin = 3;

template <int N>
Copula<BasicJet<N>> copula_at(Family family, const BasicJet<N>& strength) {
  return {family, strength.chain(dependence_at(family, strength.value))};
}

inline Copula<double> copula_at(Family family, double strength) {
  return {family, dependence_at(family, strength).value};
}

// The log-likelihood of the losses as standardised by `margins`; minus infinity outside the
// support.
Taylor joint_log_likelihood(const JointSample& sample, Family family,
                            const std::vector<Margin>& margins, const Vector& point);

// The sum over observations of the outer product of each one's gradient.
Matrix joint_score_products(const JointSample& sample, Family family,
                            const std::vector<Margin>& margins, const Vector& point);

}  // namespace tailrisk

#endif
