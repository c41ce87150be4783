// The answers of a book in a market, and how they differ between two.
#ifndef TAILRISK_RISK_SCENARIOS_PORTFOLIO_H
#define TAILRISK_RISK_SCENARIOS_PORTFOLIO_H

#include "risk/scenarios/market_paths.h"
#include "risk/scenarios/simulation.h"

namespace tailrisk {

struct Portfolio {
  Market market;
  MarketHistory history;
  Book book;
};

struct Anchoring {
  std::optional<Anchor> anchor{};
  // With it, the book's loss on the first day of each path.
  Array first_day{};
};

// A book is anchored if the correlations move and its series has an outlook. That takes the first
// day of the horizon's paths. With `split`, the anchor has transfers.
Anchoring anchor_book(const Portfolio& portfolio, const Horizon& horizon, bool split,
                      const Execution& execution);

// The portfolio must outlive the result.
Simulation simulate_book(const Portfolio& portfolio, const Horizon& horizon,
                         const Anchoring& anchoring, const Execution& execution);
Simulation simulate_book(const Portfolio& portfolio, const Horizon& horizon,
                         const Execution& execution);

struct PortfolioPlan {
  // `horizon.paths` is the least number of paths.
  Horizon horizon;
  // More are drawn, up to this many, while the simulation error of ES 0.975 is 1% or more.
  Index most_paths;
  // Whether the answers are split among the book's components, as by Simulation::allocate().
  bool split;
};

struct PortfolioAnswers {
  // The estimate, its limits and its simulation error. The rows of a split follow the totals.
  Matrix table;
  Index paths;
  // ES 0.975, and its relative simulation error.
  double shortfall;
  double error;
};

// The questions are all about the loss, or all about the coefficients of the dependence. A
// bootstrap replicate is a refit_market(), and keeps the anchor.
PortfolioAnswers portfolio_answers(const Portfolio& portfolio,
                                   const std::vector<Question>& questions,
                                   const PortfolioPlan& plan, const IntervalOptions& options,
                                   const Execution& execution);

struct PortfolioChanges {
  // Each portfolio's answer to the question, and its ES 0.975.
  Vector estimates;
  Vector shortfalls;
  // The simulation error of each difference of the answers.
  Matrix errors;
  Index paths;
};

// Each portfolio has its plan. All get the paths that the most demanding one needs.
PortfolioChanges portfolio_changes(const std::vector<Portfolio>& portfolios,
                                   const std::vector<PortfolioPlan>& plans,
                                   const Question& question, const Execution& execution);

}  // namespace tailrisk

#endif
