// How much of a book's exposure would have recorded a loss of each size.
#ifndef TAILRISK_MODELS_CLAIMS_RECORDING_H
#define TAILRISK_MODELS_CLAIMS_RECORDING_H

#include <vector>

#include "numeric/order.h"

namespace tailrisk {

class RecordedShare {
 public:
  // A value for each cell. Groups are numbered by small integers from 0 or 1.
  RecordedShare(const std::vector<int>& group, const ArrayView& level, const ArrayView& exposure);

  // The share of the group's exposure whose reporting level is at most this loss.
  double of(int group, double loss) const;

 private:
  // By group, the levels in ascending order, each with the share up to it.
  std::vector<std::vector<Weighted>> levels_;
};

}  // namespace tailrisk

#endif
