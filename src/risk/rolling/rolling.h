// VaR and ES for every day of a series, each from the days before it.
#ifndef TAILRISK_RISK_ROLLING_ROLLING_H
#define TAILRISK_RISK_ROLLING_ROLLING_H

#include <memory>
#include <vector>

#include "models/filter/filter.h"
#include "models/posterior.h"
#include "numeric/parallel.h"
#include "risk/forecast/forecast.h"

namespace tailrisk {

// The law of the filter's residuals, or without a filter of the losses. kAssumed is the filter's
// own law, and without one the fitted normal law.
enum class Law { kAssumed, kGpd, kHill, kEmpirical, kPredictive };
// What replaced the requested method. If several apply, a forecast reports the first in this list.
// R knows them by their positions.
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

struct FilterChoice {
  // Null for the methods that model the losses themselves.
  std::shared_ptr<const Filter> filter;
  // The fewest moves to which it is fitted.
  Index least_moves = 0;
};

struct Method {
  // Its place among the plan's filters. Methods with the same one share its fits.
  Index filter;
  Law law;
};

struct RollingPlan {
  std::vector<FilterChoice> filters;
  // Takes the place of a filter whose search does not settle.
  std::shared_ptr<const Filter> stand_in;
  std::vector<Method> methods;
  // Tail probabilities.
  Array p;
  Index window;
  // Exceedances in a window of the first size. An expanding window keeps their share.
  Index k;
  Index refit_every;
  bool expanding;
  // The days over which losses add up, and the paths that a filter simulates. Without paths
  // the horizon is one day.
  Index horizon;
  Index paths;
  // One for the series, or for each asset.
  std::vector<Holding> holdings;
  // The periods that start after the first window are the rows. So many of them are left out.
  Index skipped = 0;
  // The prior of a predictive tail.
  ShapePrior prior{};

  // The paths of one forecast, whose row is their seed.
  Horizon horizon_at(Index row) const {
    return {horizon, paths, 0, static_cast<std::uint64_t>(row), holdings};
  }

  // Runs task(first, end) on pieces of about so many refits each, which cover the next `rows`. A
  // piece starts with a refit, and so the first may start among the skipped rows. No piece takes
  // starting values from an earlier one, so they can run in any order.
  void in_pieces(Index rows, Index refits, const Execution& execution,
                 const std::function<void(Index, Index)>& task) const;
};

// The caller's memory, with the plan's rows after the skipped ones. VaR and ES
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

}  // namespace tailrisk

#endif
