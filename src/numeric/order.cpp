#include "numeric/order.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numeric>

#include "numeric/parallel.h"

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

// Integers in the order of the numbers.
std::uint64_t order_key(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return (bits >> 63U) != 0 ? ~bits : bits | (1ULL << 63U);
}

// Deals the kept values into ascending bins by their leading bits, and sorts each bin. That keeps
// the time nearly linear, and the work within the cache.
template <class Kept>
void sort_by_bins(const ArrayView& values, Kept kept, double* to) {
  constexpr std::uint64_t kBins = 1U << 15U;
  std::uint64_t least = ~0ULL;
  const std::uint64_t most = order_key(values.maxCoeff() + 0.0);
  for (Index i = 0; i < values.size(); ++i) {
    least = std::min(least, kept(values[i]) ? order_key(values[i]) : least);
  }
  unsigned shift = 0;
  while (((most - least) >> shift) >= kBins) {
    ++shift;
  }
  const auto bin = [&](double value) {
    return std::min((order_key(value) - least) >> shift, kBins - 1);
  };
  std::vector<Index> next(kBins + 1);
  for (Index i = 0; i < values.size(); ++i) {
    next[bin(values[i]) + 1] += static_cast<Index>(kept(values[i]));
  }
  checkpoint();
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (Index i = 0; i < values.size(); ++i) {
    if (kept(values[i])) {
      to[next[bin(values[i])]++] = values[i];
    }
  }
  for (std::uint64_t j = 0; j < kBins; ++j) {
    checkpoint();
    sort_ascending(to + (j == 0 ? 0 : next[j - 1]), to + next[j]);
  }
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
    checkpoint_after(last - first);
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

void copy_descending(const ArrayView& values, bool positive, double* first, double* last) {
  const auto kept = [=](double value) { return !positive || value > 0; };
  if (last - first > 100000) {
    sort_by_bins(values, kept, first);
  } else {
    std::copy_if(values.data(), values.data() + values.size(), first, kept);
    sort_ascending(first, last);
  }
  std::reverse(first, last);
}

// A radix sort by the leading 32 bits. The few runs that share those are then sorted in full.
Eigen::ArrayXi descending_order(const ArrayView& values) {
  const auto size = static_cast<std::size_t>(values.size());
  // Each holds those bits, turned so that they rise as the value falls, above the place.
  std::vector<std::uint64_t> keys(size);
  std::array<std::array<std::uint32_t, 256>, 4> starts{};
  for (std::size_t i = 0; i < size; ++i) {
    const double value = values[static_cast<Index>(i)] + 0.0;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    keys[i] = (value < 0 ? bits : ~bits << 1U >> 1U) >> 32U << 32U | i;
    for (unsigned digit = 0; digit < 4; ++digit) {
      ++starts[digit][keys[i] >> (32 + 8 * digit) & 255U];
    }
  }
  std::vector<std::uint64_t> moved(size);
  for (unsigned digit = 0; digit < 4; ++digit) {
    std::exclusive_scan(starts[digit].begin(), starts[digit].end(), starts[digit].begin(), 0U);
    for (const std::uint64_t key : keys) {
      moved[starts[digit][key >> (32 + 8 * digit) & 255U]++] = key;
    }
    keys.swap(moved);
  }
  Eigen::ArrayXi order(size);
  int* places = order.data();
  for (std::size_t first = 0, i = 0; i < size; ++i) {
    places[i] = static_cast<int>(keys[i] & 0xffffffffU);
    if (i + 1 < size && keys[i + 1] >> 32U == keys[i] >> 32U) {
      continue;
    }
    if (i > first) {
      std::sort(places + first, places + i + 1, [&](int a, int b) {
        return values[a] > values[b] || (values[a] == values[b] && a < b);
      });
    }
    first = i + 1;
  }
  return order;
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
    const auto take = [&count, threshold, to = result.data(), from = values.data()](Index i) {
      const double value = from[i];
      to[count] = value;
      count += static_cast<Index>(value > threshold);
    };
    Index i = start;
    for (; i + 4 <= end; i += 4) {
      take(i);
      take(i + 1);
      take(i + 2);
      take(i + 3);
    }
    for (; i < end; ++i) {
      take(i);
    }
  }
  result.conservativeResize(count);
  result -= threshold;
  return result;
}

}  // namespace tailrisk
