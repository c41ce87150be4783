// A filter that follows a moving window, and the fallbacks for a window without a fit.
#ifndef TAILRISK_RISK_ROLLING_ROLLING_FILTER_H
#define TAILRISK_RISK_ROLLING_ROLLING_FILTER_H

#include <optional>
#include <vector>

#include "models/filter/trading.h"
#include "risk/forecast/forecast.h"
#include "risk/rolling/rolling.h"

namespace tailrisk {

// VaR and ES at each level.
struct Measures {
  Array var;
  Array es;
  Fallback fallback = Fallback::kNone;
};

Fallback more_severe(Fallback a, Fallback b);

Measures empirical_measures(const ArrayView& values, const Array& levels, Fallback fallback);

// VaR at each tail probability, then ES at each.
std::vector<Question> measure_questions(const Array& levels);

// What a method has learnt from a window.
struct FittedLaw {
  // The measures of the residuals if `standardised`, else of the next day's loss.
  Measures measures;
  bool standardised = false;
  // As in Forecast.
  bool resampled = false;
  std::optional<FittedTail> tail{};
  std::shared_ptr<const PredictiveTail> posterior{};
};

// One filter on the latest window, shared by the methods that use it.
class RollingFilter {
 public:
  RollingFilter(const FilterChoice& choice, const RollingPlan& plan);

  void refit(const ArrayView& window);

  // As Forecast::observe(), and false without a filter.
  bool observe(double loss) { return running_ && state_.observe(loss); }

  // Needs a call of refit() with the same window first.
  FittedLaw fit_law(Law law, const ArrayView& window) const;

  // VaR and ES of the coming period's loss. `row` is the seed of its paths.
  Measures forecast(const FittedLaw& law, Index row) const;

  Measures by_square_root(Measures measures) const;

  double sigma() const;

  // For a portfolio, which simulates from the filters of its assets. The state needs a filter that
  // is running.
  bool running() const { return running_; }
  const Trading& trading() const { return trading_; }
  Forecast state(const FittedLaw& law) const;
  const Process& process() const { return state_.process; }
  // On each move of the window.
  Array past_sigma() const;
  Fallback status(const FittedLaw& law) const;

 private:
  void fit_moves(Index last_zeros);

  Measures simulated(const FittedLaw& law, Index row) const;

  const RollingPlan& plan_;
  std::unique_ptr<Filter> filter_;
  std::unique_ptr<Filter> stand_in_;
  Index least_moves_;
  Trading trading_;
  // Whether there is a filter. Without one, `spread_` is the standard deviation of the window.
  bool running_ = false;
  double spread_ = 0;
  Forecast state_;
  Fallback fallback_ = Fallback::kNone;
};

}  // namespace tailrisk

#endif
