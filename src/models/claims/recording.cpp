#include "models/claims/recording.h"

#include <algorithm>

namespace tailrisk {

RecordedShare::RecordedShare(const std::vector<int>& group, const ArrayView& level,
                             const ArrayView& exposure)
    : levels_(*std::max_element(group.begin(), group.end()) + 1) {
  for (Index i = 0; i < level.size(); ++i) {
    levels_[group[i]].push_back({level[i], exposure[i]});
  }
  for (std::vector<Weighted>& own : levels_) {
    std::sort(own.begin(), own.end(),
              [](const Weighted& a, const Weighted& b) { return a.value < b.value; });
    double sum = 0;
    for (Weighted& step : own) {
      step.weight = sum += step.weight;
    }
    for (Weighted& step : own) {
      step.weight /= sum;
    }
  }
}

double RecordedShare::of(int group, double loss) const {
  const std::vector<Weighted>& own = levels_[group];
  // A binary search whose steps do not branch, since the losses come in no order.
  const Weighted* last = own.data();
  for (std::size_t size = own.size(); size > 1; size -= size / 2) {
    last += last[size / 2].value <= loss ? size / 2 : 0;
  }
  return last->value <= loss ? last->weight : 0;
}

}  // namespace tailrisk
