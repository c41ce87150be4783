#include "risk/rolling/rolling.h"

#include <algorithm>
#include <map>

#include "risk/rolling/rolling_filter.h"

namespace tailrisk {
namespace {

// The rows from `first`, which is due for a refit, to before `end`.
void roll_chunk(const ArrayView& losses, const RollingPlan& plan, Index first, Index end,
                RollingForecasts& forecasts) {
  std::map<Index, RollingFilter> filters;
  for (const Method& method : plan.methods) {
    filters.try_emplace(method.filter, plan.filters[method.filter], plan);
  }
  const Index levels = plan.p.size();
  std::vector<FittedLaw> laws(plan.methods.size());
  for (Index row = first; row < end; ++row) {
    checkpoint();
    const Index today = plan.window + row;
    const auto window = losses.head(today).tail(plan.expanding ? today : plan.window);
    const bool due = row % plan.refit_every == 0;
    for (auto& [place, filter] : filters) {
      if (due) {
        filter.refit(window);
      } else {
        filter.observe(losses[today - 1]);
      }
    }
    for (Index m = 0; m < static_cast<Index>(laws.size()); ++m) {
      const RollingFilter& filter = filters.at(plan.methods[m].filter);
      if (due) {
        laws[m] = filter.fit_law(plan.methods[m].law, window);
      }
      if (row < plan.skipped) {
        continue;
      }
      Measures measures = filter.forecast(laws[m], row);
      if (!measures.var.allFinite()) {
        measures = filter.by_square_root(empirical_measures(window, plan.p, Fallback::kHistorical));
      }
      const Index place = row - plan.skipped;
      forecasts.var.row(place).segment(m * levels, levels) = measures.var;
      forecasts.es.row(place).segment(m * levels, levels) = measures.es;
      forecasts.fallback(place, m) = static_cast<int>(measures.fallback);
      forecasts.sigma(place, m) = filter.sigma();
    }
  }
}

}  // namespace

void RollingPlan::in_pieces(Index rows, Index refits, const Execution& execution,
                            const std::function<void(Index, Index)>& task) const {
  const Index start = skipped - skipped % refit_every;
  parallel_chunks(skipped + rows - start, refit_every * refits, execution,
                  [&](Index first, Index end) { task(start + first, start + end); });
}

void roll(const ArrayView& losses, const RollingPlan& plan, const Execution& execution,
          RollingForecasts& forecasts) {
  const Index work = plan.window + plan.horizon * plan.paths / 10;
  plan.in_pieces(forecasts.var.rows(), std::clamp<Index>(500000 / work, 1, 48), execution,
                 [&](Index first, Index end) { roll_chunk(losses, plan, first, end, forecasts); });
}

}  // namespace tailrisk
