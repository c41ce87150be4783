// The answers of a portfolio, and the bootstrap that fits all of it again.
#ifndef TAILRISK_RISK_SCENARIOS_PORTFOLIO_H
#define TAILRISK_RISK_SCENARIOS_PORTFOLIO_H

#include "risk/scenarios/market_paths.h"

namespace tailrisk {

struct PortfolioPlan {
  // `horizon.paths` is the least number of paths.
  Horizon horizon;
  // More are drawn, up to this many, while the simulation error of ES 0.975 is 1% or more.
  Index most_paths;
  // Whether the answers are split among the assets, as by Simulation::allocate().
  bool split;
};

struct PortfolioAnswers {
  // The estimate, its limits and its simulation error. The rows of a split follow the totals.
  Matrix table;
  Index paths;
  // The relative simulation error of ES 0.975.
  double error;
};

// The questions are all about the loss, or all about the copula's degrees of freedom. A bootstrap
// sample is simulated from the fitted model, and gets its own filters, tails and dependence.
PortfolioAnswers portfolio_answers(const Portfolio& portfolio,
                                   const std::vector<Question>& questions,
                                   const PortfolioPlan& plan, const IntervalOptions& options,
                                   const Execution& execution);

}  // namespace tailrisk

#endif
