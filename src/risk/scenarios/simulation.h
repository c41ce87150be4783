// Draws scenarios in parallel, and allocates a measure of their total.
#ifndef TAILRISK_RISK_SCENARIOS_SIMULATION_H
#define TAILRISK_RISK_SCENARIOS_SIMULATION_H

#include <memory>

#include "numeric/parallel.h"
#include "risk/scenarios/outcomes.h"
#include "risk/scenarios/scenarios.h"

namespace tailrisk {

struct Precision {
  Question question;
  // Relative errors: more scenarios are drawn while it is `largest` or more, aiming at `target`.
  double largest;
  double target;
  Index most;
};

// Its results are the same for any number of threads. Const methods are thread-safe.
class Simulation {
 public:
  // Draws `count` scenarios, a multiple of the batch. With `keep` it holds every component's
  // losses; without only the totals, and allocate() draws the scenarios that it needs again.
  Simulation(std::shared_ptr<const Scenarios> scenarios, Index count, bool keep,
             const Execution& execution);
  // For equally likely scenarios of which the first totals are known already.
  Simulation(std::shared_ptr<const Scenarios> scenarios, Array totals);

  // Draws on, until there are `count`.
  void extend(Index count, const Execution& execution);
  // Adds whole batches, and returns the relative error that is reached. It adds none while that is
  // NaN, as for a single batch.
  double refine(const Precision& precision, const Execution& execution);

  const Outcomes& total() const { return *total_; }
  // In the order of the scenarios.
  const Array& totals() const { return totals_; }
  // The simulation error of the difference from another's quantile or shortfall. Both have as many
  // scenarios, which are equally likely and independent, and finite totals.
  double error_of_change(const Simulation& other, const Question& question) const;
  // Needs `keep`.
  Outcomes component(Index which) const;

  // Euler contributions: a row for each quantile or shortfall and component (component fastest),
  // with the estimate and its simulation error. Those of one question add up to total()'s answer.
  // They are NaN unless all totals are finite.
  Matrix allocate(const std::vector<Question>& questions, const Execution& execution) const;

 private:
  ScenarioBlock recall(const std::vector<Index>& numbers) const;

  std::shared_ptr<const Scenarios> scenarios_;
  bool keep_;
  // In the order of the scenarios. `drawn_` has their weights, and with `keep_` their losses.
  Array totals_;
  ScenarioBlock drawn_;
  std::shared_ptr<const Outcomes> total_;
};

}  // namespace tailrisk

#endif
