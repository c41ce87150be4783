// The reporting levels of a history of claims. A cell is expected to show
//   rate * exposure * P(claim > its level)
// claims, with a rate for each group. So how a group's claims divide among its levels tells of
// their law. That is the factor of the joint likelihood which a likelihood of each claim, given
// that it was recorded, leaves out. The remaining factors are the Poisson ones of the groups'
// recorded claims.
#ifndef TAILRISK_MODELS_LEVELS_H
#define TAILRISK_MODELS_LEVELS_H

#include <vector>

#include "numeric/jet.h"
#include "numeric/random.h"

namespace tailrisk {

// Each method takes log_survival(level), in doubles or in jets.
struct ReportingLevels {
  struct Group {
    // For each level, in the user's units: its share of the exposure, and the claims recorded.
    Array level;
    Array share;
    Array count;
    // The group's share of the claims that a question is about.
    double weight;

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
  };

  std::vector<Group> groups{};

  bool empty() const { return groups.empty(); }

  // The log of the chance that a claim is recorded, as a mean over the groups.
  template <class Function>
  auto log_recorded(Function log_survival) const {
    decltype(log_survival(0.0)) sum = 0;
    for (const Group& group : groups) {
      if (group.weight > 0) {
        sum += group.weight * group.log_recorded(log_survival);
      }
    }
    return sum;
  }

  template <class Function>
  auto log_likelihood(Function log_survival) const {
    decltype(log_survival(0.0)) sum = 0;
    for (const Group& group : groups) {
      if (group.count.sum() > 0) {
        sum += -group.count.sum() * group.log_recorded(log_survival);
      }
      for (Index i = 0; i < group.level.size(); ++i) {
        if (group.count[i] > 0) {
          sum += group.count[i] * log_survival(group.level[i]);
        }
      }
    }
    return sum;
  }

  template <class Function>
  ReportingLevels redrawn(Function log_survival, Random& random) const {
    ReportingLevels drawn = *this;
    for (Group& group : drawn.groups) {
      const double recorded = group.count.sum();
      const double log_recorded = value_of(group.log_recorded(log_survival));
      for (Index i = 0; recorded > 0 && i < group.level.size(); ++i) {
        const double log_share = value_of(log_survival(group.level[i])) - log_recorded;
        group.count[i] = random.poisson(recorded * group.share[i] * std::exp(log_share));
      }
    }
    return drawn;
  }
};

}  // namespace tailrisk

#endif
