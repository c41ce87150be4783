// How any number of series move together from day to day: by a t copula whose correlations are
// constant or move, or by their own joint history.
#ifndef TAILRISK_MODELS_JOINT_DEPENDENCE_H
#define TAILRISK_MODELS_JOINT_DEPENDENCE_H

#include <memory>
#include <vector>

#include "models/joint/correlated_normals.h"

namespace tailrisk {

enum class DependenceKind { kStudent, kEmpirical, kDynamic };

// The parameters. Each kind has only some.
struct DependenceFit {
  DependenceKind kind = DependenceKind::kStudent;
  // Moving correlations return to these.
  Matrix correlation{};
  // NaN if no pair tells anything about it, and then it does not matter.
  double df = kNaN;
  // The weights of the last day and of the last state in moving correlations.
  double alpha = 0;
  double beta = 0;
  // True if Kendall's correlations formed a positive semi-definite matrix. Otherwise those of
  // scores are used.
  bool by_kendall = false;
  // The joint history.
  DoubledRanks days{};

  // Whether it has a state, which each new day changes.
  bool moves() const { return kind == DependenceKind::kDynamic; }
  Vector coefficients() const { return Eigen::Vector3d(df, alpha, beta); }
};

// Fitted to residuals with a row for each day.
DependenceFit fit_dependence(DependenceKind kind, const Matrix& residuals,
                             const Execution& execution = {});

// The coming days of paths in lanes. Each thread needs its own.
class DependencePaths {
 public:
  virtual ~DependencePaths() = default;
  // Fills `signed_tails`, which has a row for each stream and a column for each series, with signed
  // tail probabilities as Innovations::at() takes them. A row depends on its stream alone. The
  // paths start again at `day` 0, and need not move on after the `last`.
  virtual void draw(Index day, bool last, std::vector<Random>& streams, Matrix& signed_tails) = 0;
};

// A fit as it stands after the last day that it has seen.
class Dependence {
 public:
  virtual ~Dependence() = default;

  virtual Index series() const = 0;
  // This must outlive them.
  virtual std::unique_ptr<DependencePaths> paths() const = 0;
  // A new history of signed tail probabilities, with a row for each day. The default is for days
  // that are independent.
  virtual Matrix sample(Index days, std::uint64_t seed) const;
};

// The first `fitted` rows of the `residuals` set the scale on which all of them are ranked.
std::shared_ptr<const Dependence> dependence_after(const DependenceFit& fit,
                                                   const Matrix& residuals, Index fitted);

}  // namespace tailrisk

#endif
