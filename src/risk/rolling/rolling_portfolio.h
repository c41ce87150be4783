// Rolling forecasts of a book, from a model of each asset.
#ifndef TAILRISK_RISK_ROLLING_ROLLING_PORTFOLIO_H
#define TAILRISK_RISK_ROLLING_ROLLING_PORTFOLIO_H

#include "models/joint/dependence.h"
#include "risk/rolling/rolling.h"
#include "risk/scenarios/book.h"

namespace tailrisk {

struct PortfolioHistory {
  // A column for each asset.
  Eigen::Map<const Matrix> losses;
  Book book;
  DependenceKind dependence;
};

// As roll(), with the plan's one method on each asset, as in a Portfolio. The plan's paths are
// drawn for any horizon, and a forecast reports the most severe fallback among the assets.
void roll_portfolio(const PortfolioHistory& history, const RollingPlan& plan,
                    const Execution& execution, RollingForecasts& forecasts);

}  // namespace tailrisk

#endif
