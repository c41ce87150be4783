// Correlated normal values, for many paths at once.
#ifndef TAILRISK_MODELS_JOINT_CORRELATED_NORMALS_H
#define TAILRISK_MODELS_JOINT_CORRELATED_NORMALS_H

#include <vector>

#include "models/joint/rank_correlation.h"
#include "numeric/random.h"

namespace tailrisk {

// Days are drawn for this many paths at once, each from its own stream.
inline constexpr Index kLanes = 32;

// A stream for each lane: those of the numbers from 0 on.
std::vector<Random> first_streams(std::uint64_t seed);

class CorrelatedNormals {
 public:
  // The matrix may be singular.
  explicit CorrelatedNormals(const Matrix& correlation);

  Index series() const { return loadings_.reach.size(); }

  // Fills `values`, which has a row for each lane and a column for each series. A row depends on
  // its stream alone, and has the standard deviation in `scales`. `work` is scratch space.
  void draw(std::vector<Random>& streams, const ArrayView& scales, Matrix& values,
            Matrix& work) const;

 private:
  Loadings loadings_;
};

}  // namespace tailrisk

#endif
