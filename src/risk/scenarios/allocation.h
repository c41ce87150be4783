// Euler's rule: a component's mean loss where the total is at or beyond its quantile.
#ifndef TAILRISK_RISK_SCENARIOS_ALLOCATION_H
#define TAILRISK_RISK_SCENARIOS_ALLOCATION_H

#include "risk/scenarios/outcomes.h"
#include "risk/scenarios/scenarios.h"

namespace tailrisk {

// The split of one quantile or shortfall. It is a weighted sum over the scenarios whose weights
// depend on their totals alone, so the scenarios may come in pieces, and tied ones count alike.
class Allocation {
 public:
  // `total` is finite, and must outlive this. `repeats` is as in Scenarios.
  Allocation(const Outcomes& total, const Question& question, bool repeats);

  // Whether a scenario with this total has a part in it.
  bool needs(double total) const {
    return near_share(total) > 0 || (shortfall_ && border_.share_above(total) > 0);
  }

  // What these scenarios add to the sums of which result() takes the total. They hold all that it
  // needs of their batches, in order.
  Matrix sums(const ScenarioBlock& block, const Array& totals,
              const std::vector<Index>& batches) const;
  // A row for each component: its contribution, and the simulation error of that.
  Matrix result(const Matrix& sums) const;

 private:
  // Parts the worst scenarios from the rest. It passes through the tied totals from `low` to
  // `high`, and the same share of each lies above it.
  struct Cut {
    double low = 0;
    double high = 0;
    double share = 0;

    double share_above(double total) const { return total > high ? 1 : total >= low ? share : 0; }
  };

  // The cut through this rank that has this chance above it.
  Cut cut_at(Index rank, double chance) const;
  RankRange window(bool repeats) const;
  double near_share(double total) const {
    return bottom_.share_above(total) - top_.share_above(total);
  }

  const Outcomes& total_;
  bool shortfall_;
  double p_;
  double quantile_;
  double quantile_error_ = 0;
  // Sums are in this unit, which keeps their squares within floating point.
  double unit_;

  // A shortfall is the mean above it.
  Cut border_;

  // No scenario need lie at the quantile. A component's loss there is read from its regression line
  // on the total, between two cuts; the lines add up to the identity. The totals there have this
  // chance, mean distance from the quantile, and inverse sum of squares.
  Cut top_;
  Cut bottom_;
  double chance_ = 0;
  double mean_ = 0;
  double precision_ = 0;
};

}  // namespace tailrisk

#endif
