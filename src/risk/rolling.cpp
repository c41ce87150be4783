#include "risk/rolling.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "models/baseline/empirical.h"
#include "models/baseline/normal.h"
#include "models/filter/forecast_bounds.h"
#include "models/filter/garch_estimate.h"
#include "models/filter/innovations.h"
#include "models/filter/trading.h"
#include "models/tail/hill.h"
#include "numeric/order.h"
#include "numeric/student.h"
#include "risk/forecast.h"

namespace tailrisk {
namespace {

// VaR and ES at each level.
struct Measures {
  Array var;
  Array es;
  Fallback fallback = Fallback::kNone;
};

Fallback graver(Fallback a, Fallback b) {
  return a == Fallback::kNone || (b != Fallback::kNone && b < a) ? b : a;
}

template <class Pair>
Measures at_levels(const Array& p, Pair pair) {
  Measures measures{Array(p.size()), Array(p.size())};
  for (Index i = 0; i < p.size(); ++i) {
    std::tie(measures.var[i], measures.es[i]) = pair(p[i]);
  }
  return measures;
}

Measures empirical_measures(const ArrayView& values, const Array& levels, Fallback fallback) {
  const Array sorted = ascending(values);
  Measures measures = at_levels(levels, [&](double p) {
    return std::pair(sorted_quantile(sorted, 1 - p), empirical_shortfall(sorted, p));
  });
  measures.fallback = fallback;
  return measures;
}

Measures tail_measures(const FittedTail& tail, const Array& levels) {
  return at_levels(levels,
                   [&](double p) { return std::pair(tail.quantile(p), tail.shortfall(p)); });
}

Measures assumed_measures(const Units& units, double df, const Array& levels) {
  return at_levels(levels, [&](double p) {
    const bool normal = std::isinf(df);
    const double z = normal ? normal_upper_quantile(p) : student_upper_quantile(p, df);
    const double mean_beyond = normal ? normal_hazard(z) : z + student_mean_excess(z, df);
    const double stretch = std::sqrt(1 - 2 / df);
    return std::pair(units.to_user(stretch * z), units.to_user(stretch * mean_beyond));
  });
}

std::optional<FittedTail> hill_tail(const ArrayView& values, Index k) {
  const Array top = top_values(values, k + 1);
  if (!(top[k] > 0) || top[0] == top[k]) {
    return std::nullopt;
  }
  HillWalk walk(top, false);
  walk.advance_to(k);
  const GpdTail<double> tail = pareto_tail(walk.shape(), 0.0);
  return FittedTail{top[k], static_cast<double>(k) / values.size(), tail.shape,
                    top[k] * tail.scale};
}

// The tail probabilities among the days on which the price moves.
Array move_levels(const Trading& trading, const Array& levels) {
  return trading.thin() ? Array((levels / trading.activity).min(levels.max(0.5))) : levels;
}

// Where no filter can run. A few moves show their size but not their direction.
Measures measures_of_moves(const ArrayView& window, const Trading& trading, const Array& levels) {
  const Array& moves = trading.moves;
  if (trading.still.empty() || moves.size() == 0) {
    return empirical_measures(window, levels, Fallback::kHistorical);
  }
  Array both_ways(2 * moves.size());
  both_ways << moves, -moves;
  return empirical_measures(both_ways, move_levels(trading, levels), Fallback::kFewMoves);
}

// Of a method without a filter.
Measures window_measures(const ArrayView& window, Law law, Index k, const Array& levels) {
  if (law == Law::kEmpirical) {
    return empirical_measures(window, levels, Fallback::kNone);
  }
  if (law == Law::kAssumed) {
    return assumed_measures(normal_moments(window), kInf, levels);
  }
  const auto tail = law == Law::kGpd ? fit_tail(window, k, kInf) : hill_tail(window, k);
  // Repeated zeros are the mark of ticks, whose near ties can pass for a very heavy tail.
  if (!tail || tail->rate < levels.maxCoeff() - 1e-15 ||
      (tail->shape > kWildestResidualShape && (window == 0).count() > 1)) {
    // With too few losses, the quantile would lie among the still days.
    return (window > 0).count() > 2 * levels.maxCoeff() * window.size()
               ? empirical_measures(window, levels, Fallback::kHistorical)
               : measures_of_moves(window, find_trading(window), levels);
  }
  return tail_measures(*tail, levels);
}

// What a method has learnt from a window.
struct FittedLaw {
  // Of the residuals if `standardised`, else of the next day's loss.
  Measures measures;
  bool standardised = false;
  // As in Forecast.
  bool resampled = false;
  std::optional<FittedTail> tail{};
};

// One filter on the latest window, shared by the methods that use it.
class RollingFilter {
 public:
  RollingFilter(Filter kind, const RollingPlan& plan) : kind_(kind), plan_(plan) {
    if (kind == Filter::kNormalGarch || kind == Filter::kStudentGarch) {
      GarchOrder order = plan.order;
      order.student = kind == Filter::kStudentGarch;
      estimator_.emplace(order);
    }
  }

  void refit(const ArrayView& window) {
    running_ = false;
    zeros_ = 0;
    if (kind_ != Filter::kNone) {
      trading_ = find_trading(window);
      fallback_ = trading_.still.empty() ? Fallback::kNone : Fallback::kStale;
      if (trading_.moves.size() >= (estimator_ ? plan_.least_moves : kMaxLag)) {
        fit_moves();
      }
    }
    if (!running_) {
      spread_ = normal_moments(window).unit;
    }
  }

  // As in a fit, the filter waits while the price stands still.
  void observe(double loss) {
    zeros_ = loss == 0 ? zeros_ + 1 : 0;
    if (running_ && zeros_ < (trading_.thin() ? 1 : kShortestHalt)) {
      state_.process.observe(loss);
      held_ = bounds_.hold(state_.process);
    }
  }

  // Follows refit() to the same window.
  FittedLaw fit_law(Law law, const ArrayView& window) const {
    const Index k = (plan_.k * window.size() + plan_.window - 1) / plan_.window;
    if (!running_) {
      return {kind_ == Filter::kNone ? window_measures(window, law, k, plan_.p)
                                     : measures_of_moves(window, trading_, plan_.p)};
    }
    const Array p = move_levels(trading_, plan_.p);
    if (law == Law::kAssumed) {
      return {assumed_measures({}, state_.process.df(), p), true, false};
    }
    if (law == Law::kEmpirical) {
      return {empirical_measures(state_.residuals, p, Fallback::kNone), true, true};
    }
    const auto tail = fit_tail(
        state_.residuals, tail_moves(k, window.size(), trading_.moves.size(), trading_.activity));
    if (!tail || tail->rate < p.maxCoeff() - 1e-15) {
      return {empirical_measures(state_.residuals, p, Fallback::kEmpiricalTail), true, true};
    }
    FittedLaw fitted{tail_measures(*tail, p), true, true, tail};
    fitted.measures.fallback = tail->by_moments ? Fallback::kMomentTail : Fallback::kNone;
    return fitted;
  }

  // Of the coming period's loss. Its paths follow from `row` alone.
  Measures forecast(const FittedLaw& law, Index row) const {
    Measures result = law.measures;
    if (!law.standardised) {
      return by_square_root(result);
    }
    const Units day{state_.process.mean(), state_.process.sigma()};
    if (plan_.horizon > 1) {
      result = simulated(law, row);
    } else {
      result.var = day.origin + day.unit * result.var;
      result.es = day.origin + day.unit * result.es;
    }
    result.fallback =
        graver(law.measures.fallback, held_ ? graver(Fallback::kHeld, fallback_) : fallback_);
    return result;
  }

  Measures by_square_root(Measures measures) const {
    measures.var *= std::sqrt(plan_.horizon);
    measures.es *= std::sqrt(plan_.horizon);
    return measures;
  }

  double sigma() const {
    return std::sqrt(plan_.horizon) * (running_ ? state_.process.sigma() : spread_);
  }

 private:
  void fit_moves() {
    if (estimator_) {
      estimator_->fit_arma(!trading_.thin());
      const FitStatus status = estimator_->refit(trading_.moves);
      if (status == FitStatus::kRegular || status == FitStatus::kBoundary) {
        adopt(estimator_->path(), estimator_->likelihood());
        return;
      }
      fallback_ = Fallback::kEwmaFilter;
    }
    if (smoother_.set_losses(trading_.moves)) {
      adopt(smoother_.path(ewma_coefficients(plan_.lambda)), smoother_);
    }
  }

  void adopt(GarchPath path, const GarchLikelihood& likelihood) {
    bounds_ = ForecastBounds(likelihood, path);
    held_ = bounds_.hold(path.process);
    state_.residuals = std::move(path.residuals);
    state_.process = std::move(path.process);
    state_.activity = trading_.activity;
    running_ = true;
  }

  Measures simulated(const FittedLaw& law, Index row) const {
    Forecast from = state_;
    from.tail = law.tail;
    from.resampled = law.resampled;
    std::vector<Question> questions;
    for (const Measure measure : {Measure::kQuantile, Measure::kShortfall}) {
      for (Index i = 0; i < plan_.p.size(); ++i) {
        questions.push_back({measure, plan_.p[i]});
      }
    }
    const Horizon horizon{plan_.horizon, plan_.paths, 0, static_cast<std::uint64_t>(row)};
    const Array answers = horizon_answer(from, questions, horizon, {}, {}).col(0);
    return {answers.head(plan_.p.size()), answers.tail(plan_.p.size())};
  }

  Filter kind_;
  const RollingPlan& plan_;
  std::optional<GarchEstimator> estimator_;
  GarchLikelihood smoother_{kEwmaOrder};
  Trading trading_;
  // Whether there is a filter. Without one, `spread_` is the standard deviation of the window.
  bool running_ = false;
  double spread_ = 0;
  Forecast state_;
  ForecastBounds bounds_;
  bool held_ = false;
  // The run of zero losses since the last fit.
  Index zeros_ = 0;
  Fallback fallback_ = Fallback::kNone;
};

// The rows from `first`, which is due for a refit, to before `end`.
void roll_stretch(const ArrayView& losses, const RollingPlan& plan, Index first, Index end,
                  RollingForecasts& forecasts) {
  std::map<Filter, RollingFilter> filters;
  for (const Method& method : plan.methods) {
    filters.try_emplace(method.filter, method.filter, plan);
  }
  const Index levels = plan.p.size();
  std::vector<FittedLaw> laws(plan.methods.size());
  for (Index row = first; row < end; ++row) {
    const Index today = plan.window + row;
    const auto window = losses.head(today).tail(plan.expanding ? today : plan.window);
    const bool due = row % plan.refit_every == 0;
    for (auto& [kind, filter] : filters) {
      due ? filter.refit(window) : filter.observe(losses[today - 1]);
    }
    for (Index m = 0; m < static_cast<Index>(laws.size()); ++m) {
      const RollingFilter& filter = filters.at(plan.methods[m].filter);
      if (due) {
        laws[m] = filter.fit_law(plan.methods[m].law, window);
      }
      Measures measures = filter.forecast(laws[m], row);
      if (!measures.var.allFinite()) {
        measures = filter.by_square_root(empirical_measures(window, plan.p, Fallback::kHistorical));
      }
      forecasts.var.row(row).segment(m * levels, levels) = measures.var;
      forecasts.es.row(row).segment(m * levels, levels) = measures.es;
      forecasts.fallback(row, m) = static_cast<int>(measures.fallback);
      forecasts.sigma(row, m) = filter.sigma();
    }
  }
}

}  // namespace

// Each stretch starts cold, so that stretches can run in any order.
void roll(const ArrayView& losses, const RollingPlan& plan, const Execution& execution,
          RollingForecasts& forecasts) {
  const Index rows = forecasts.var.rows();
  const Index work = plan.window + plan.horizon * plan.paths / 10;
  const Index stretch = plan.refit_every * std::clamp<Index>(500000 / work, 1, 48);
  parallel_for((rows + stretch - 1) / stretch, execution, [&](Index task) {
    roll_stretch(losses, plan, task * stretch, std::min(rows, (task + 1) * stretch), forecasts);
  });
}

}  // namespace tailrisk
