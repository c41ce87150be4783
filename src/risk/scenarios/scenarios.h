// A source of scenarios with their valuation: paths of markets, or years of claims.
#ifndef TAILRISK_RISK_SCENARIOS_SCENARIOS_H
#define TAILRISK_RISK_SCENARIOS_SCENARIOS_H

#include <vector>

#include "numeric/types.h"

namespace tailrisk {

struct ScenarioBlock {
  // A row for each scenario, and a column for each component: a position or a line.
  Matrix losses;
  // Empty if all are equally likely. Otherwise their mean over each batch is 1.
  Array weights{};
  // Empty if they are the sums of the components.
  Array totals{};
};

// Column by column, so that a row's sum does not depend on the other rows.
inline Array row_sums(const Matrix& losses) {
  Array sums = losses.col(0);
  for (Index j = 1; j < losses.cols(); ++j) {
    sums += losses.col(j).array();
  }
  return sums;
}

class Scenarios {
 public:
  virtual ~Scenarios() = default;

  virtual Index components() const = 0;
  // So many consecutive scenarios are drawn together, and may depend on each other. Batches are
  // independent.
  virtual Index batch() const { return 1; }
  // Whether tied scenarios are just copies of one in a short history, and so no atom of the law. A
  // quantile's contributions are then smoothed across them.
  virtual bool repeats() const { return false; }
  // A size of loss beside which rounding errors count as zero, if the source knows one. Otherwise
  // it is read from the tails of the outcomes, which for long paths can be far out of scale.
  virtual double usual_size() const { return kInf; }
  // How many scenarios are worth one task: a multiple of batch().
  virtual Index task_size() const = 0;
  // A scenario follows from its number alone. The numbers ascend, and need not fill their batches.
  // It may be called from several threads at once.
  virtual ScenarioBlock draw(const std::vector<Index>& numbers) const = 0;
};

}  // namespace tailrisk

#endif
