#include "risk/rolling/rolling_filter.h"

#include <cmath>
#include <utility>

#include "models/baseline/empirical.h"
#include "models/baseline/normal.h"
#include "models/tail/hill.h"
#include "numeric/order.h"
#include "numeric/student.h"

namespace tailrisk {
namespace {

template <class Pair>
Measures at_levels(const Array& p, Pair pair) {
  Measures measures{Array(p.size()), Array(p.size())};
  for (Index i = 0; i < p.size(); ++i) {
    std::tie(measures.var[i], measures.es[i]) = pair(p[i]);
  }
  return measures;
}

Measures tail_measures(const FittedTail& tail, const Array& levels) {
  return at_levels(levels,
                   [&](double p) { return std::pair(tail.quantile(p), tail.shortfall(p)); });
}

// Enough for four digits of VaR and ES at 0.99, and for over three at 0.9998.
constexpr Fineness kDaily{0.9, 13, 0.05};

Measures predictive_measures(const PredictiveTail& tail, const Array& levels) {
  return at_levels(levels, [&](double p) {
    const double var = tail.quantile(p);
    return std::pair(var, var + tail.mean_excess(var));
  });
}

Measures assumed_measures(const Units& units, double df, const Array& levels) {
  return at_levels(levels, [&](double p) {
    const bool normal = std::isinf(df);
    const double z = normal ? normal_upper_quantile(p) : student_upper_quantile(p, df);
    const double mean_beyond = normal ? normal_hazard(z) : z + student_mean_excess(z, df);
    const double student_scale = std::sqrt(1 - 2 / df);
    return std::pair(units.to_user(student_scale * z), units.to_user(student_scale * mean_beyond));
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

// The fallback where no filter can run. A few moves show their size but not their direction, so
// each counts as a gain and as a loss.
Measures measures_of_moves(const ArrayView& window, const Trading& trading, const Array& levels) {
  const Array& moves = trading.moves;
  if (trading.still.empty() || moves.size() == 0) {
    return empirical_measures(window, levels, Fallback::kHistorical);
  }
  Array both_ways(2 * moves.size());
  both_ways << moves, -moves;
  return empirical_measures(both_ways, move_levels(trading, levels), Fallback::kFewMoves);
}

// VaR and ES of a method without a filter.
Measures window_measures(const ArrayView& window, Law law, Index k, const Array& levels) {
  if (law == Law::kEmpirical) {
    return empirical_measures(window, levels, Fallback::kNone);
  }
  if (law == Law::kAssumed) {
    return assumed_measures(normal_moments(window), kInf, levels);
  }
  const auto tail = law == Law::kGpd ? fit_tail(window, k, false) : hill_tail(window, k);
  // Repeated zeros indicate prices in ticks, whose near ties can look like a very heavy tail.
  if (!tail || tail->rate < levels.maxCoeff() - 1e-15 ||
      (tail->shape > kLargestResidualShape && (window == 0).count() > 1)) {
    // With too few positive losses, the quantile would lie among the days without a move.
    return (window > 0).count() > 2 * levels.maxCoeff() * window.size()
               ? empirical_measures(window, levels, Fallback::kHistorical)
               : measures_of_moves(window, find_trading(window), levels);
  }
  return tail_measures(*tail, levels);
}

}  // namespace

Fallback more_severe(Fallback a, Fallback b) {
  return a == Fallback::kNone || (b != Fallback::kNone && b < a) ? b : a;
}

Measures empirical_measures(const ArrayView& values, const Array& levels, Fallback fallback) {
  const Array sorted = ascending(values);
  Measures measures = at_levels(levels, [&](double p) {
    return std::pair(sorted_quantile(sorted, 1 - p), empirical_shortfall(sorted, p));
  });
  measures.fallback = fallback;
  return measures;
}

std::vector<Question> measure_questions(const Array& levels) {
  std::vector<Question> questions;
  for (const Measure measure : {Measure::kQuantile, Measure::kShortfall}) {
    for (Index i = 0; i < levels.size(); ++i) {
      questions.push_back({measure, levels[i]});
    }
  }
  return questions;
}

RollingFilter::RollingFilter(const FilterChoice& choice, const RollingPlan& plan)
    : plan_(plan),
      filter_(choice.filter ? choice.filter->unfitted() : nullptr),
      stand_in_(plan.stand_in->unfitted()),
      least_moves_(choice.least_moves) {}

void RollingFilter::refit(const ArrayView& window) {
  running_ = false;
  if (filter_) {
    trading_ = find_trading(window);
    fallback_ = trading_.still.empty() ? Fallback::kNone : Fallback::kStale;
    if (trading_.moves.size() >= least_moves_) {
      fit_moves(closing_zeros(window));
    }
  }
  if (!running_) {
    spread_ = normal_moments(window).unit;
  }
}

FittedLaw RollingFilter::fit_law(Law law, const ArrayView& window) const {
  const Index k = (plan_.k * window.size() + plan_.window - 1) / plan_.window;
  if (!running_) {
    return {filter_ ? measures_of_moves(window, trading_, plan_.p)
                    : window_measures(window, law, k, plan_.p)};
  }
  const Array p = move_levels(trading_, plan_.p);
  if (law == Law::kAssumed) {
    return {assumed_measures({}, state_.process->df(), p), true, false};
  }
  if (law == Law::kEmpirical) {
    return {empirical_measures(state_.residuals, p, Fallback::kNone), true, true};
  }
  const auto tail = fit_tail(
      state_.residuals, tail_moves(k, window.size(), trading_.moves.size(), trading_.activity));
  if (!tail || tail->rate < p.maxCoeff() - 1e-15) {
    return {empirical_measures(state_.residuals, p, Fallback::kEmpiricalTail), true, true};
  }
  if (law == Law::kPredictive) {
    const auto posterior = std::make_shared<const PredictiveTail>(
        state_.residuals, *tail, trading_.activity, plan_.prior, kDaily);
    if (!posterior->proper()) {
      return {empirical_measures(state_.residuals, p, Fallback::kEmpiricalTail), true, true};
    }
    return {predictive_measures(*posterior, p), true, true, tail, posterior};
  }
  FittedLaw fitted{tail_measures(*tail, p), true, true, tail};
  fitted.measures.fallback = tail->by_moments ? Fallback::kMomentTail : Fallback::kNone;
  return fitted;
}

Measures RollingFilter::forecast(const FittedLaw& law, Index row) const {
  Measures result = law.measures;
  if (!law.standardised) {
    return by_square_root(result);
  }
  const Units day{state_.process->mean(), state_.process->sigma()};
  if (plan_.paths > 0) {
    result = simulated(law, row);
  } else {
    result.var = day.origin + day.unit * result.var;
    result.es = day.origin + day.unit * result.es;
  }
  result.fallback = status(law);
  return result;
}

Measures RollingFilter::by_square_root(Measures measures) const {
  const auto scaled = [this](double loss) {
    return plan_.holdings.front().loss(std::sqrt(plan_.horizon) * loss);
  };
  measures.var = measures.var.unaryExpr(scaled);
  measures.es = measures.es.unaryExpr(scaled);
  return measures;
}

double RollingFilter::sigma() const {
  return std::sqrt(plan_.horizon) * (running_ ? state_.process->sigma() : spread_);
}

void RollingFilter::fit_moves(Index last_zeros) {
  const auto adopt_if_settled = [&](Filter& filter) {
    running_ = has_settled(filter.refit(trading_.moves, trading_.thin()));
    if (running_) {
      state_.adopt(filter.path(), last_zeros);
      state_.activity = trading_.activity;
    }
  };
  adopt_if_settled(*filter_);
  if (!running_) {
    fallback_ = Fallback::kEwmaFilter;
    adopt_if_settled(*stand_in_);
  }
}

Measures RollingFilter::simulated(const FittedLaw& law, Index row) const {
  const Array answers =
      horizon_answer(state(law), measure_questions(plan_.p), plan_.horizon_at(row), {}, {}).col(0);
  return {answers.head(plan_.p.size()), answers.tail(plan_.p.size())};
}

Forecast RollingFilter::state(const FittedLaw& law) const {
  Forecast from = state_;
  from.tail = law.tail;
  from.resampled = law.resampled;
  from.posterior = law.posterior;
  from.predictive = law.posterior != nullptr;
  return from;
}

Array RollingFilter::past_sigma() const {
  return (fallback_ == Fallback::kEwmaFilter ? stand_in_ : filter_)->sigma();
}

Fallback RollingFilter::status(const FittedLaw& law) const {
  return more_severe(law.measures.fallback,
                     state_.held ? more_severe(Fallback::kHeld, fallback_) : fallback_);
}

}  // namespace tailrisk
