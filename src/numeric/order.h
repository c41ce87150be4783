// Order statistics and sample quantiles.
#ifndef TAILRISK_NUMERIC_ORDER_H
#define TAILRISK_NUMERIC_ORDER_H

#include <algorithm>
#include <vector>

#include "numeric/types.h"

namespace tailrisk {

// The rank-th largest value, counting from 1. Linear time.
double largest(Array values, Index rank);

// The quantile that R calls type 7. Linear time.
double sample_quantile(Array values, double prob);

// The same quantile of values in ascending order, which may be infinite.
double sorted_quantile(const ArrayView& ascending, double prob);

struct Weighted {
  double value;
  double weight;
};

// For each probability, the least value at which the weights add up to that share.
Array weighted_quantiles(std::vector<Weighted> values, const ArrayView& probs);

void sort_ascending(double* first, double* last);
Array ascending(Array values);
// The places of the values from the largest down; equal ones in their own order. None may be NaN.
Eigen::ArrayXi descending_order(const ArrayView& values);
// Fills a range with all the values, or with the positive ones, from the largest down.
void copy_descending(const ArrayView& values, bool positive, double* first, double* last);

// How many of the values, which come from the largest down, are strictly above the threshold.
Index count_above(const ArrayView& descending, double threshold);
// How many of the values, which come from the smallest up, are at most the bound.
inline Index count_up_to(const ArrayView& ascending, double bound) {
  const double* first = ascending.data();
  return std::upper_bound(first, first + ascending.size(), bound) - first;
}

// The `count` largest values, from the largest down.
Array top_values(Array values, Index count);

// How far each value that is strictly above the threshold exceeds it, in the order of the values.
Array excesses(const ArrayView& values, double threshold);

}  // namespace tailrisk

#endif
