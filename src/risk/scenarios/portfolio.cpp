#include "risk/scenarios/portfolio.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {
namespace {

constexpr double kUsualTail = 0.025;

Simulation simulate_paths(const Market& market, const Book& book, const Horizon& horizon,
                          const std::optional<Anchor>& anchor, const Execution& execution) {
  return {std::make_shared<MarketPaths>(market, book, horizon, anchor), horizon.paths, false,
          execution};
}

// The target lies under the largest allowed error, since that error is itself an estimate.
double refine_paths(Simulation& simulation, const PortfolioPlan& plan, const Execution& execution) {
  return simulation.refine({{Measure::kShortfall, kUsualTail}, 0.0095, 0.008, plan.most_paths},
                           execution);
}

// Columns for the estimates and their simulation errors.
Matrix answers_from(const Simulation& simulation, const std::vector<Question>& questions,
                    bool split, const Execution& execution) {
  Matrix whole = simulation.total().answers(questions);
  if (!split) {
    return whole;
  }
  const Matrix parts = simulation.allocate(questions, execution);
  Matrix both(whole.rows() + parts.rows(), 2);
  both << whole, parts;
  return both;
}

Vector asked_coefficients(const Market& market, const std::vector<Question>& questions) {
  const Vector all = market.fit.coefficients();
  return Vector::NullaryExpr(static_cast<Index>(questions.size()),
                             [&](Index i) { return all[static_cast<Index>(questions[i].at)]; });
}

// Whether the book's loss over the horizon is the weighted sum of the coming day's.
bool is_weighted_day(const Book& book, const Horizon& horizon) {
  const auto is_sum = [](const Holding& holding) { return holding.kind == Holding::Kind::kSum; };
  return !book.revalue && horizon.days == 1 &&
         std::all_of(horizon.holdings.begin(), horizon.holdings.end(), is_sum);
}

}  // namespace

Anchoring anchor_book(const Portfolio& portfolio, const Horizon& horizon, bool split,
                      const Execution& execution) {
  const auto& [market, history, book] = portfolio;
  if (!market.fit.moves()) {
    return {};
  }
  const BookSeries series(history, market.fit, book.weights);
  if (!series.outlook()) {
    return {};
  }
  const Book linear{book.weights};
  const Horizon day{1, horizon.paths, 0, horizon.seed, std::vector<Holding>(market.size())};
  const Simulation plain = simulate_paths(market, linear, day, std::nullopt, execution);
  const std::vector<Question> size{{Measure::kShortfall, kAnchorShare}};
  Anchor anchor(series, history, book, plain.total().estimates(size)[0]);
  if (!anchor.holds()) {
    return {};
  }
  if (split) {
    const Array marginals = plain.allocate(size, execution).col(0).array() / linear.sizes();
    anchor.differentiate(series, marginals, execution);
  }
  return {anchor, anchor.first_day(plain.totals())};
}

Simulation simulate_book(const Portfolio& portfolio, const Horizon& horizon,
                         const Anchoring& anchoring, const Execution& execution) {
  const auto& [market, history, book] = portfolio;
  if (anchoring.anchor && is_weighted_day(book, horizon)) {
    return {std::make_shared<MarketPaths>(market, book, horizon, anchoring.anchor),
            anchoring.first_day};
  }
  return simulate_paths(market, book, horizon, anchoring.anchor, execution);
}

Simulation simulate_book(const Portfolio& portfolio, const Horizon& horizon,
                         const Execution& execution) {
  return simulate_book(portfolio, horizon, anchor_book(portfolio, horizon, false, execution),
                       execution);
}

PortfolioAnswers portfolio_answers(const Portfolio& portfolio,
                                   const std::vector<Question>& questions,
                                   const PortfolioPlan& plan, const IntervalOptions& options,
                                   const Execution& execution) {
  const bool of_coefficients = questions.front().measure == Measure::kCoefficient;
  const Horizon& horizon = plan.horizon;
  PortfolioAnswers found{{}, 0, kNaN, 0};
  Anchoring anchoring;
  if (of_coefficients) {
    found.table = asked_coefficients(portfolio.market, questions).replicate(1, 2);
  } else {
    anchoring = anchor_book(portfolio, horizon, plan.split, execution);
    Simulation all = simulate_book(portfolio, horizon, anchoring, execution);
    found.error = refine_paths(all, plan, execution);
    found.paths = all.total().size();
    found.shortfall = all.total().shortfall(kUsualTail);
    found.table = answers_from(all, questions, plan.split, execution);
  }
  const auto replicate = [&](Random& random) -> Vector {
    const std::optional<Market> refit = refit_market(portfolio.market, portfolio.history, random);
    if (!refit) {
      return {};
    }
    if (of_coefficients) {
      return asked_coefficients(*refit, questions);
    }
    const Horizon few{horizon.days, horizon.inner_paths, 0, random.bits(), horizon.holdings};
    return answers_from(simulate_paths(*refit, portfolio.book, few, anchoring.anchor, {}),
                        questions, plan.split, {})
        .col(0);
  };
  found.table = answer(found.table, {replicate},
                       found.table.allFinite() ? options : IntervalOptions(), execution);
  return found;
}

PortfolioChanges portfolio_changes(const std::vector<Portfolio>& portfolios,
                                   const std::vector<PortfolioPlan>& plans,
                                   const Question& question, const Execution& execution) {
  const auto count = static_cast<Index>(portfolios.size());
  PortfolioChanges found{Vector(count), Vector(count), Matrix::Zero(count, count), 0};
  std::vector<Simulation> all;
  all.reserve(count);
  for (Index i = 0; i < count; ++i) {
    all.push_back(simulate_book(portfolios[i], plans[i].horizon, execution));
    refine_paths(all[i], plans[i], execution);
    found.paths = std::max(found.paths, all[i].total().size());
  }
  for (Index i = 0; i < count; ++i) {
    all[i].extend(found.paths, execution);
    found.estimates[i] = all[i].total().estimates({question})[0];
    found.shortfalls[i] = all[i].total().shortfall(kUsualTail);
    for (Index other = 0; other < i && found.estimates.head(i + 1).allFinite(); ++other) {
      found.errors(i, other) = found.errors(other, i) =
          all[i].error_of_change(all[other], question);
    }
  }
  return found;
}

}  // namespace tailrisk
