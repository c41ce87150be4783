// What the t copulas share. They are fitted to pairs of series, so any number of series will do.
#ifndef TAILRISK_MODELS_JOINT_STUDENT_PAIRS_H
#define TAILRISK_MODELS_JOINT_STUDENT_PAIRS_H

#include <utility>
#include <vector>

#include "models/joint/rank_correlation.h"
#include "numeric/random.h"
#include "numeric/student_table.h"

namespace tailrisk {

inline constexpr double kMostCopulaDf = 100;

using SeriesPairs = std::vector<std::pair<int, int>>;

// The pairs that have a density, which perfectly correlated series and constant ones have not. If
// they are many, an even spread of them.
SeriesPairs informative_pairs(const DoubledRanks& ranks, const Matrix& correlation);

// The quantile of the law at each doubled rank among `size` values.
Array student_scores(Index size, double df);

// The sum of the log densities of these values, each given over the root of `df`.
double student_margin(const Array& scaled, double df);

// The degrees of freedom from `least` on at which a log-likelihood is largest.
double best_df(const std::function<double(double)>& log_likelihood, double least);

// What turns the normal values of one day into those of the law.
inline double student_mixing(const StudentTable& law, Random& random) {
  const double half_df = 0.5 * law.df();
  return std::sqrt(half_df / random.gamma(half_df));
}

// Replaces each value of the law by its signed tail probability.
void to_signed_tails(const StudentTable& law, Matrix& values);

}  // namespace tailrisk

#endif
