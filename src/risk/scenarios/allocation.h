// Euler's rule: a component's mean loss where the total is at or beyond its quantile.
#ifndef TAILRISK_RISK_SCENARIOS_ALLOCATION_H
#define TAILRISK_RISK_SCENARIOS_ALLOCATION_H

#include <algorithm>

#include "risk/scenarios/outcomes.h"
#include "risk/scenarios/scenarios.h"

namespace tailrisk {

// The split of one quantile or shortfall. It is a weighted sum over the scenarios whose weights
// depend on their totals alone, so the scenarios may come in pieces, and tied ones count alike.
class Allocation {
 public:
  // `total` is finite, and must outlive this.
  Allocation(const Outcomes& total, const Question& question);

  // Whether a scenario with this total has a part in it.
  bool needs(double total) const {
    return shortfall_ ? total >= std::min(low_, border_low_) : is_near(total);
  }

  // What these scenarios add to the sums of which result() takes the total. They hold all that it
  // needs of their batches, in order.
  Matrix sums(const ScenarioBlock& block, const Array& totals,
              const std::vector<Index>& batches) const;
  // A row for each component: its contribution, and the simulation error of that.
  Matrix result(const Matrix& sums) const;

 private:
  RankRange window() const;
  bool is_near(double total) const { return total >= low_ && total <= high_; }

  const Outcomes& total_;
  bool shortfall_;
  double p_;
  double quantile_;
  double quantile_error_ = 0;
  // Sums are in this unit, which keeps their squares within floating point.
  double unit_;

  // No scenario need lie at the quantile. A component's loss there is read from its regression line
  // on the total, over the totals from `low_` to `high_`; the lines add up to the identity. These
  // totals have this chance, mean distance from the quantile, and inverse sum of squares.
  double low_;
  double high_;
  double chance_ = 0;
  double mean_ = 0;
  double precision_ = 0;

  // A shortfall takes the totals above `border_high_` in full, and this share of those from there
  // down to `border_low_`.
  double border_low_;
  double border_high_;
  double border_share_;
};

}  // namespace tailrisk

#endif
