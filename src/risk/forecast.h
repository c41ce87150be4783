// Forecasts from a volatility filter: the bootstrap that refits it, and losses over several days.
#ifndef TAILRISK_RISK_FORECAST_H
#define TAILRISK_RISK_FORECAST_H

#include <optional>
#include <vector>

#include "models/filter/garch.h"
#include "models/filter/innovations.h"
#include "risk/interval.h"

namespace tailrisk {

// A filter after its last day. Its innovations follow the tail, if there is one.
struct Forecast {
  GarchProcess process;
  // Both are empty for a model from known parameters.
  Array losses;
  Array residuals;
  std::optional<FittedTail> tail;
  // Whether the filter's coefficients were fitted.
  bool estimated = false;

  Innovations innovations() const {
    return tail ? Innovations(residuals, tail) : Innovations(process.df());
  }
};

// The losses of the next days.
Array simulate_losses(GarchProcess process, const Innovations& innovations, Index days,
                      Random& random);

// The two below return a row for each question, as answer() does. Their bootstrap simulates a new
// sample from the residuals, fits the filter and the tail to it, and runs that filter over the real
// losses (Christoffersen and Goncalves, 2005).

// Questions about the next day, or about the filter's coefficients.
Matrix next_day_bootstrap(const Forecast& forecast, const std::vector<Question>& questions,
                          const IntervalOptions& options, const Execution& execution);

struct Horizon {
  Index days;
  Index paths;
  // For each bootstrap sample.
  Index inner_paths;
  std::uint64_t seed;
};

// Quantiles and shortfalls of the sum of the next losses. A fourth column has the standard error
// that is due to the number of paths.
Matrix horizon_answer(const Forecast& forecast, const std::vector<Question>& questions,
                      const Horizon& horizon, const IntervalOptions& options,
                      const Execution& execution);

}  // namespace tailrisk

#endif
