#include "numeric/order.h"

#include <algorithm>
#include <cmath>

namespace tailrisk {
namespace {

// A position among sorted values: the index below it and the share of the way to the next.
struct Position {
  Index below;
  double share;

  // Rounding in prob must not move a quantile off the value that it names.
  Position(Index size, double prob) {
    const double exact = prob * static_cast<double>(size - 1);
    const double fuzz = 4 * kEpsilon * exact;
    below = std::min(static_cast<Index>(exact + fuzz), size - 1);
    share = exact - below > fuzz ? exact - below : 0;
  }

  double between(double low, double high) const {
    return low == high ? low : (1 - share) * low + share * high;
  }
};

double place(Array& values, Index index) {
  std::nth_element(values.data(), values.data() + index, values.data() + values.size());
  return values[index];
}

// Quicksort's splits without the branches that std::sort mispredicts on every other value. Short
// parts, and those that ties or bad pivots keep long, are left to std::sort.
void split_and_sort(double* first, double* last, int splits) {
  for (; last - first > 24 && splits > 0; --splits) {
    const auto [low, high] = std::minmax(first[0], last[-1]);
    const double pivot = std::clamp(first[(last - first) / 2], low, high);
    double* middle = first;
    for (double* at = first; at != last; ++at) {
      const bool under = *at < pivot;
      std::swap(*at, *middle);
      middle += static_cast<int>(under);
    }
    if (middle == first) {
      break;
    }
    split_and_sort(first, middle, splits - 1);
    first = middle;
  }
  std::sort(first, last);
}

}  // namespace

double largest(Array values, Index rank) { return place(values, values.size() - rank); }

double sample_quantile(Array values, double prob) {
  const Position at(values.size(), prob);
  const double low = place(values, at.below);
  return at.share == 0 ? low
                       : at.between(low, values.tail(values.size() - at.below - 1).minCoeff());
}

double sorted_quantile(const ArrayView& ascending, double prob) {
  const Position at(ascending.size(), prob);
  const double low = ascending[at.below];
  return at.share == 0 ? low : at.between(low, ascending[at.below + 1]);
}

void sort_ascending(double* first, double* last) {
  if (!std::is_sorted(first, last)) {
    split_and_sort(first, last, 32);
  }
}

Array weighted_quantiles(std::vector<Weighted> values, const ArrayView& probs) {
  std::sort(values.begin(), values.end(),
            [](const Weighted& a, const Weighted& b) { return a.value < b.value; });
  double total = 0;
  for (Weighted& entry : values) {
    entry.weight = total += entry.weight;
  }
  return probs.unaryExpr([&](double prob) {
    return std::partition_point(values.begin(), values.end() - 1,
                                [&](const Weighted& entry) { return entry.weight < prob * total; })
        ->value;
  });
}

Array ascending(Array values) {
  sort_ascending(values.data(), values.data() + values.size());
  return values;
}

Index count_above(const ArrayView& descending, double threshold) {
  const double* first = descending.data();
  return std::partition_point(first, first + descending.size(),
                              [=](double x) { return x > threshold; }) -
         first;
}

Array top_values(Array values, Index count) {
  place(values, values.size() - count);
  return ascending(values.tail(count)).reverse();
}

Array excesses(const ArrayView& values, double threshold) {
  // Writes every value and advances past those that exceed: no branch to mispredict. The result
  // grows by blocks, so memory follows the number of exceedances.
  constexpr Index kBlock = 4096;
  Array result(std::min(values.size(), kBlock));
  Index count = 0;
  for (Index start = 0; start < values.size(); start += kBlock) {
    const Index end = std::min(values.size(), start + kBlock);
    if (result.size() < count + end - start) {
      result.conservativeResize(count + count / 4 + kBlock);
    }
    for (Index i = start; i < end; ++i) {
      result[count] = values[i];
      count += static_cast<Index>(values[i] > threshold);
    }
  }
  result.conservativeResize(count);
  result -= threshold;
  return result;
}

}  // namespace tailrisk
