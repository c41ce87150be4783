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
  if (loss >= own.back().value) {
    return 1;
  }
  const auto next = std::partition_point(own.begin(), own.end(),
                                         [=](const Weighted& step) { return step.value <= loss; });
  return next == own.begin() ? 0 : next[-1].weight;
}

}  // namespace tailrisk
