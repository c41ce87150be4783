// How any number of series move together on one day: a t copula, or their own joint history.
#ifndef TAILRISK_MODELS_JOINT_DEPENDENCE_H
#define TAILRISK_MODELS_JOINT_DEPENDENCE_H

#include <optional>
#include <vector>

#include "models/joint/rank_correlation.h"
#include "numeric/random.h"
#include "numeric/student_table.h"

namespace tailrisk {

struct StudentCopula {
  Matrix correlation;
  // NaN if no pair tells anything about it, and then it does not matter.
  double df = kNaN;
  // True if Kendall's correlations formed a positive semi-definite matrix. Otherwise those of the
  // normal scores are used.
  bool by_kendall = true;
};

// The degrees of freedom, from 2 to 100, maximise the sum of the pairs' log-likelihoods.
StudentCopula fit_student_copula(const DoubledRanks& ranks, const Execution& execution);

// Days are drawn for this many paths at once, each from its own stream.
inline constexpr Index kLanes = 32;

class Dependence {
 public:
  explicit Dependence(const StudentCopula& copula);
  explicit Dependence(const DoubledRanks& history);

  // Fitted to residuals with a row for each day.
  static Dependence fit(const Matrix& residuals, bool student);

  bool student() const { return law_.has_value(); }
  double df() const { return df_; }

  // Fills `signed_tails`, which has a row for each of the kLanes streams and a column for each
  // series, with signed tail probabilities as Innovations::at() takes them. A row depends on its
  // stream alone. `work` is scratch space.
  void draw(std::vector<Random>& streams, Matrix& signed_tails, Matrix& work) const;
  // The same with a row for each of so many days.
  Matrix sample(Index days, std::uint64_t seed) const;

 private:
  void draw_student(std::vector<Random>& streams, Matrix& signed_tails, Matrix& normals) const;

  double df_ = kNaN;
  std::optional<StudentTable> law_;
  Loadings loadings_;
  // A column for each day.
  DoubledRanks days_;
};

}  // namespace tailrisk

#endif
