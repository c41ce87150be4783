// VaR and ES for every day of a series, each from the days before it.
#ifndef TAILRISK_RISK_ROLLING_ROLLING_H
#define TAILRISK_RISK_ROLLING_ROLLING_H

#include <vector>

#include "models/filter/garch.h"
#include "models/posterior.h"
#include "numeric/parallel.h"

namespace tailrisk {

// R refers to the values of these three enumerations by their positions.
enum class Filter { kNone, kEwma, kNormalGarch, kStudentGarch };
// The law of the filter's residuals, or without a filter of the losses. kAssumed is the filter's
// own law, and without one the fitted normal law.
enum class Law { kAssumed, kGpd, kHill, kEmpirical, kPredictive };
// What replaced the requested method. If several apply, a forecast reports the first in this list.
enum class Fallback {
  kNone,
  kEwmaFilter,
  kEmpiricalTail,
  kHistorical,
  kFewMoves,
  kHeld,
  kMomentTail,
  kStale
};

struct Method {
  Filter filter;
  Law law;
};

struct RollingPlan {
  std::vector<Method> methods;
  // Tail probabilities.
  Array p;
  Index window;
  // Exceedances in a window of the first size. An expanding window keeps their share.
  Index k;
  Index refit_every;
  bool expanding;
  GarchOrder order;
  double lambda;
  // The fewest moves to which a GARCH filter is fitted.
  Index least_moves;
  // The days over which losses add up, and the paths that a filter simulates if they are several.
  Index horizon;
  Index paths;
  // The prior of a predictive tail.
  ShapePrior prior{};
};

// The caller's memory, with a row for each period that starts after the first window. VaR and ES
// have a column for each method and level, the level changing fastest; the others have one for each
// method.
struct RollingForecasts {
  Eigen::Map<Matrix> var;
  Eigen::Map<Matrix> es;
  // Without a filter, the standard deviation of the window.
  Eigen::Map<Matrix> sigma;
  Eigen::Map<Eigen::MatrixXi> fallback;
};

// No forecast depends on later days or on the number of threads, not even in its last digit.
void roll(const ArrayView& losses, const RollingPlan& plan, const Execution& execution,
          RollingForecasts& forecasts);

struct PortfolioHistory {
  // A column for each asset.
  Eigen::Map<const Matrix> losses;
  Array weights;
  // Whether a t copula joins the assets, or their joint history.
  bool student;
};

// As roll(), with the plan's one method on each asset, as in a Portfolio. The plan's paths are
// drawn for any horizon, and a forecast reports the most severe fallback among the assets.
void roll_portfolio(const PortfolioHistory& history, const RollingPlan& plan,
                    const Execution& execution, RollingForecasts& forecasts);

}  // namespace tailrisk

#endif
