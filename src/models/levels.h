// The reporting levels of a history of claims. A cell is expected to show
//   rate * exposure * P(claim > its level)
// claims, so how the claims divide among the levels tells of their law. That is the factor of the
// joint likelihood which a likelihood of each claim, given that it was recorded, leaves out. The
// remaining factor is the Poisson one of the number of all recorded claims.
#ifndef TAILRISK_MODELS_LEVELS_H
#define TAILRISK_MODELS_LEVELS_H

#include "numeric/jet.h"
#include "numeric/random.h"

namespace tailrisk {

// Each method takes log_survival(level), in doubles or in jets.
struct ReportingLevels {
  // For each level, in the user's units: its share of the exposure, and the claims recorded.
  Array level{};
  Array share{};
  Array count{};

  bool empty() const { return level.size() == 0; }

  // The log of the chance that a claim is recorded.
  template <class Function>
  auto log_recorded(Function log_survival) const {
    decltype(log_survival(0.0)) sum = 0;
    for (Index i = 0; i < level.size(); ++i) {
      const auto passing = log_survival(level[i]);
      if (value_of(passing) > -kInf) {
        sum += share[i] * exp(passing);
      }
    }
    return log(sum);
  }

  template <class Function>
  auto log_likelihood(Function log_survival) const {
    auto sum = -count.sum() * log_recorded(log_survival);
    for (Index i = 0; i < level.size(); ++i) {
      if (count[i] > 0) {
        sum += count[i] * log_survival(level[i]);
      }
    }
    return sum;
  }

  template <class Function>
  ReportingLevels redrawn(Function log_survival, Random& random) const {
    ReportingLevels drawn = *this;
    const double claims = count.sum() / std::exp(value_of(log_recorded(log_survival)));
    for (Index i = 0; i < level.size(); ++i) {
      drawn.count[i] =
          random.poisson(claims * share[i] * std::exp(value_of(log_survival(level[i]))));
    }
    return drawn;
  }
};

}  // namespace tailrisk

#endif
