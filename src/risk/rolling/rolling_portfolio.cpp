#include "risk/rolling/rolling_portfolio.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/baseline/normal.h"
#include "risk/rolling/rolling_filter.h"
#include "risk/scenarios/portfolio.h"

namespace tailrisk {
namespace {

// If fewer days are free of halts, the dependence is fitted to all days.
constexpr Index kLeastCommonDays = 50;

class RollingPortfolio {
 public:
  RollingPortfolio(const PortfolioHistory& history, const RollingPlan& plan)
      : history_(history), plan_(plan), laws_(history.losses.cols()) {
    const FilterChoice& choice = plan.filters[plan.methods.front().filter];
    filters_.reserve(laws_.size());
    for (std::size_t j = 0; j < laws_.size(); ++j) {
      filters_.emplace_back(choice, plan);
    }
    portfolio_.book = history.book;
  }

  // Fits the margins and the dependence to so many days before `today`.
  void refit(Index today, Index days) {
    MarketHistory& seen = portfolio_.history;
    seen.losses = history_.losses.middleRows(today - days, days);
    seen.residuals.resizeLike(seen.losses);
    seen.sigma.resizeLike(seen.losses);
    seen.next_mean.resize(seen.losses.cols());
    seen.next_sigma.resize(seen.losses.cols());
    Flags halted = Flags::Constant(days, false);
    std::vector<Asset> assets;
    assets.reserve(seen.losses.cols());
    for (Index j = 0; j < seen.losses.cols(); ++j) {
      filters_[j].refit(seen.losses.col(j).array());
      assets.push_back(filters_[j].running() ? filtered_asset(j, halted) : unfiltered_asset(j));
    }
    for (Matrix* values : {&seen.losses, &seen.residuals, &seen.sigma}) {
      drop_rows(*values, halted);
    }
    seen.fitted = seen.losses.rows();
    portfolio_.market =
        join_assets(std::move(assets), fit_dependence(history_.dependence, seen.residuals), seen);
  }

  void observe(Index day) {
    MarketHistory& seen = portfolio_.history;
    Market& market = portfolio_.market;
    const Index row = seen.losses.rows();
    for (Matrix* values : {&seen.losses, &seen.residuals, &seen.sigma}) {
      values->conservativeResize(row + 1, market.size());
    }
    for (Index j = 0; j < market.size(); ++j) {
      const double loss = seen.losses(row, j) = history_.losses(day, j);
      const double sigma = seen.sigma(row, j) = seen.next_sigma[j];
      const bool moved = filters_[j].running() ? filters_[j].observe(loss) : sigma > 0;
      seen.residuals(row, j) = moved ? (loss - seen.next_mean[j]) / sigma : 0;
      if (filters_[j].running()) {
        market.assets[j].forecast.process = filters_[j].process();
        note_coming_day(j);
      }
    }
    if (market.fit.moves()) {
      market.dependence = dependence_after(market.fit, seen.residuals, seen.fitted);
    }
  }

  Simulation simulate(Index row) const {
    return simulate_book(portfolio_, plan_.horizon_at(row), {});
  }

  Fallback status() const {
    Fallback most_severe = Fallback::kNone;
    for (std::size_t j = 0; j < laws_.size(); ++j) {
      const Array& losses = portfolio_.market.assets[j].forecast.losses;
      if (filters_[j].running()) {
        most_severe = more_severe(most_severe, filters_[j].status(laws_[j]));
      } else {
        most_severe = more_severe(
            most_severe, (losses == losses[0]).all() ? Fallback::kStale : Fallback::kHistorical);
      }
    }
    return most_severe;
  }

 private:
  // These two also fill in the asset's history.
  Asset filtered_asset(Index j, Flags& halted) {
    MarketHistory& seen = portfolio_.history;
    const RollingFilter& filter = filters_[j];
    laws_[j] = filter.fit_law(plan_.methods.front().law, seen.losses.col(j).array());
    Asset asset(filter.state(laws_[j]), halted.size());
    const Array sigma = filter.past_sigma();
    note_coming_day(j);
    auto still = filter.trading().still.begin();
    for (Index day = 0, move = 0; day < halted.size(); ++day) {
      const bool moved = still == filter.trading().still.end() || *still != day;
      seen.sigma(day, j) = move < sigma.size() ? sigma[move] : seen.next_sigma[j];
      seen.residuals(day, j) = moved ? asset.forecast.residuals[move++] : 0;
      halted[day] |= !moved && !filter.trading().thin();
      still += moved ? 0 : 1;
    }
    return asset;
  }

  Asset unfiltered_asset(Index j) {
    MarketHistory& seen = portfolio_.history;
    const Array window = seen.losses.col(j);
    const Units moments = normal_moments(window);
    seen.next_mean[j] = moments.origin;
    seen.sigma.col(j).setConstant(seen.next_sigma[j] = moments.unit);
    seen.residuals.col(j) = (window - moments.origin) / (moments.unit > 0 ? moments.unit : 1);
    return Asset::unfiltered(window);
  }

  void note_coming_day(Index j) {
    portfolio_.history.next_mean[j] = filters_[j].process()->mean();
    portfolio_.history.next_sigma[j] = filters_[j].process()->sigma();
  }

  static void drop_rows(Matrix& values, const Flags& dropped) {
    if (values.rows() - dropped.count() < kLeastCommonDays) {
      return;
    }
    Index kept = 0;
    for (Index row = 0; row < values.rows(); ++row) {
      if (!dropped[row]) {
        values.row(kept++) = values.row(row);
      }
    }
    values.conservativeResize(kept, values.cols());
  }

  const PortfolioHistory& history_;
  const RollingPlan& plan_;
  std::vector<RollingFilter> filters_;
  std::vector<FittedLaw> laws_;
  Portfolio portfolio_;
};

// Historical simulation, the fallback if the simulated paths overflow.
Array historical_totals(const PortfolioHistory& history, Index today, Index days,
                        const RollingPlan& plan) {
  Matrix losses = std::sqrt(plan.horizon) * history.losses.middleRows(today - days, days);
  for (Index j = 0; j < losses.cols(); ++j) {
    plan.holdings[j].finish(losses.col(j));
  }
  return history.book.value(std::move(losses)).totals;
}

}  // namespace

void roll_portfolio(const PortfolioHistory& history, const RollingPlan& plan,
                    const Execution& execution, RollingForecasts& forecasts) {
  const Index work = history.losses.cols() * (10 * plan.window + plan.horizon * plan.paths);
  const Index refits = std::clamp<Index>(5000000 / work, 1, 16);
  const std::vector<Question> questions = measure_questions(plan.p);
  plan.in_pieces(forecasts.var.rows(), refits, execution, [&](Index first, Index end) {
    RollingPortfolio portfolio(history, plan);
    for (Index row = first; row < end; ++row) {
      checkpoint();
      const Index today = plan.window + row;
      const Index days = plan.expanding ? today : plan.window;
      row % plan.refit_every == 0 ? portfolio.refit(today, days) : portfolio.observe(today - 1);
      const Index place = row - plan.skipped;
      if (place < 0) {
        continue;
      }
      const Simulation paths = portfolio.simulate(row);
      std::optional<Outcomes> historical;
      if (!paths.total().all_finite()) {
        historical.emplace(historical_totals(history, today, days, plan));
      }
      const Outcomes& totals = historical ? *historical : paths.total();
      const Vector answers = totals.estimates(questions);
      forecasts.var.row(place) = answers.head(plan.p.size());
      forecasts.es.row(place) = answers.tail(plan.p.size());
      forecasts.sigma(place, 0) = normal_moments(totals.losses()).unit;
      forecasts.fallback(place, 0) =
          static_cast<int>(historical ? Fallback::kHistorical : portfolio.status());
    }
  });
}

}  // namespace tailrisk
