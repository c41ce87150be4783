// Correlated normal values, for many paths at once.
#ifndef TAILRISK_MODELS_JOINT_CORRELATED_NORMALS_H
#define TAILRISK_MODELS_JOINT_CORRELATED_NORMALS_H

#include <vector>

#include "models/joint/rank_correlation.h"
#include "numeric/random.h"

namespace tailrisk {

// Paths are drawn side by side in lanes, each from its own stream. The number of lanes is a
// multiple of this.
inline constexpr Index kLanes = 32;

// The streams of the first kLanes numbers.
std::vector<Random> first_streams(std::uint64_t seed);

class CorrelatedNormals {
 public:
  struct Scratch {
    Matrix doubles;
    Eigen::MatrixXf singles;
  };

  // The matrix may be singular.
  explicit CorrelatedNormals(const Matrix& correlation);

  Index series() const { return loadings_.reach.size(); }

  // Fills `values`, which has a row for each lane and a column for each series. A row depends on
  // its stream alone, and has the standard deviation in `scales`.
  void draw(std::vector<Random>& streams, const ArrayView& scales, Matrix& values,
            Scratch& scratch) const;

 private:
  Loadings loadings_;
  // For many series the sums take most of a simulation's time, so these replace the weights. Their
  // rounding is a hundredth of the error of a StudentTable.
  Eigen::MatrixXf singles_;
};

}  // namespace tailrisk

#endif
