#include "risk/rolling.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "models/baseline/empirical.h"
#include "models/baseline/normal.h"
#include "models/filter/garch_estimate.h"
#include "models/filter/innovations.h"
#include "models/tail/hill.h"
#include "numeric/order.h"
#include "numeric/student.h"

namespace tailrisk {
namespace {

// VaR and ES at each level.
struct Measures {
  Array var;
  Array es;
  Fallback fallback = Fallback::kNone;
};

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
    fallback_ = Fallback::kNone;
    if (estimator_) {
      const FitStatus status = estimator_->refit(window);
      if (status == FitStatus::kRegular || status == FitStatus::kBoundary) {
        adopt(estimator_->path());
        return;
      }
      fallback_ = Fallback::kEwmaFilter;
    }
    if (kind_ != Filter::kNone && smoother_.set_losses(window)) {
      adopt(smoother_.path(ewma_coefficients(plan_.lambda)));
      return;
    }
    fallback_ = kind_ == Filter::kNone ? Fallback::kNone : Fallback::kHistorical;
    process_.reset();
    values_ = window;
    moments_ = normal_moments(window);
  }

  // Of the values; day() maps them to losses.
  Measures measures(Law law) const {
    if (law == Law::kEmpirical || fallback_ == Fallback::kHistorical) {
      return empirical_measures(values_, plan_.p, fallback_);
    }
    if (law != Law::kAssumed) {
      return tail_measures(law);
    }
    Measures result = process_ ? assumed_measures({}, process_->df(), plan_.p)
                               : assumed_measures(moments_, kInf, plan_.p);
    result.fallback = fallback_;
    return result;
  }

  Units day() const { return process_ ? Units{process_->mean(), process_->sigma()} : Units{}; }
  double sigma() const { return process_ ? process_->sigma() : moments_.unit; }

  void observe(double loss) {
    if (process_) {
      process_->observe(loss);
    }
  }

 private:
  void adopt(GarchPath path) {
    values_ = std::move(path.residuals);
    process_ = std::move(path.process);
  }

  Measures tail_measures(Law law) const {
    const Index k = (plan_.k * values_.size() + plan_.window - 1) / plan_.window;
    const auto tail = law == Law::kGpd ? fit_tail(values_, k) : hill_tail(values_, k);
    if (!tail || tail->rate < plan_.p.maxCoeff() - 1e-15) {
      return empirical_measures(values_, plan_.p,
                                process_ ? Fallback::kEmpiricalTail : Fallback::kHistorical);
    }
    Measures result = at_levels(
        plan_.p, [&](double p) { return std::pair(tail->quantile(p), tail->shortfall(p)); });
    result.fallback = fallback_;
    return result;
  }

  Filter kind_;
  const RollingPlan& plan_;
  std::optional<GarchEstimator> estimator_;
  GarchLikelihood smoother_{kEwmaOrder};
  std::optional<GarchProcess> process_;
  // The residuals, or without a process the losses and their moments.
  Array values_;
  Units moments_;
  Fallback fallback_ = Fallback::kNone;
};

void record(const Measures& measures, const Units& day, Index row, Index method,
            RollingForecasts& forecasts) {
  const Index levels = measures.var.size();
  forecasts.var.row(row).segment(method * levels, levels) = day.origin + day.unit * measures.var;
  forecasts.es.row(row).segment(method * levels, levels) = day.origin + day.unit * measures.es;
  forecasts.fallback(row, method) = static_cast<int>(measures.fallback);
}

// The rows from `first`, which is due for a refit, to before `end`.
void roll_stretch(const ArrayView& losses, const RollingPlan& plan, Index first, Index end,
                  RollingForecasts& forecasts) {
  std::map<Filter, RollingFilter> filters;
  for (const Method& method : plan.methods) {
    filters.try_emplace(method.filter, method.filter, plan);
  }
  std::vector<Measures> fitted(plan.methods.size());
  for (Index row = first; row < end; ++row) {
    const Index today = plan.window + row;
    const auto window = losses.head(today).tail(plan.expanding ? today : plan.window);
    const bool due = row % plan.refit_every == 0;
    for (auto& [kind, filter] : filters) {
      due ? filter.refit(window) : filter.observe(losses[today - 1]);
    }
    for (std::size_t m = 0; m < fitted.size(); ++m) {
      const RollingFilter& filter = filters.at(plan.methods[m].filter);
      if (due) {
        fitted[m] = filter.measures(plan.methods[m].law);
      }
      const Units day = filter.day();
      if ((day.origin + day.unit * fitted[m].var).allFinite()) {
        record(fitted[m], day, row, m, forecasts);
      } else {
        record(empirical_measures(window, plan.p, Fallback::kHistorical), {}, row, m, forecasts);
      }
      forecasts.sigma(row, m) = filter.sigma();
    }
  }
}

}  // namespace

// Each stretch starts cold, so that stretches can run in any order.
void roll(const ArrayView& losses, const RollingPlan& plan, const Execution& execution,
          RollingForecasts& forecasts) {
  const Index rows = losses.size() - plan.window;
  const Index stretch = plan.refit_every * std::clamp<Index>(500000 / plan.window, 1, 48);
  parallel_for((rows + stretch - 1) / stretch, execution, [&](Index task) {
    roll_stretch(losses, plan, task * stretch, std::min(rows, (task + 1) * stretch), forecasts);
  });
}

}  // namespace tailrisk
