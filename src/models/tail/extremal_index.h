// Estimators of the extremal index, the reciprocal of the mean size of a cluster of exceedances.
// Each takes the ascending positions of at least two exceedances, counted from 1, and gives an
// interval of z standard errors.
#ifndef TAILRISK_MODELS_TAIL_EXTREMAL_INDEX_H
#define TAILRISK_MODELS_TAIL_EXTREMAL_INDEX_H

#include "numeric/types.h"

namespace tailrisk {

struct ExtremalIndex {
  double estimate = kNaN;
  double lower = kNaN;
  double upper = kNaN;
  // The run or block length behind it.
  double length = kNaN;
};

// Ferro and Segers (2003). Its length is the run that leaves as many clusters as it implies.
ExtremalIndex intervals_index(const ArrayView& positions, double z);

// Clusters per exceedance, where `run` observations without an exceedance end a cluster.
ExtremalIndex runs_index(const ArrayView& positions, double run, double z);

// Compares the share of whole blocks without an exceedance with that under independence (Smith and
// Weissman, 1994). NaN if every block has one, or none.
ExtremalIndex blocks_index(const ArrayView& positions, double observations, double block, double z);

// Maximum likelihood on the gaps less `run` (Suveges and Davison, 2010).
ExtremalIndex gaps_index(const ArrayView& positions, double observations, double run, double z);

}  // namespace tailrisk

#endif
