#include "risk/scenarios/portfolio.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "risk/questions/simulated.h"
#include "risk/scenarios/contributions.h"

namespace tailrisk {
namespace {

std::optional<Portfolio> refit_portfolio(const Portfolio& fitted, Random& random) {
  Index longest = 0;
  for (const Asset& asset : fitted.assets) {
    longest = std::max(longest, asset.days);
  }
  const Matrix history = fitted.dependence.sample(longest, random.bits());
  Matrix residuals = Matrix::Zero(fitted.common_days, history.cols());
  std::vector<Asset> assets;
  assets.reserve(history.cols());
  for (const Asset& asset : fitted.assets) {
    const auto j = static_cast<Index>(assets.size());
    Array innovations(asset.days);
    Index moves = 0;
    for (Index day = 0; day < asset.days; ++day) {
      if (asset.moves(history(day, j))) {
        innovations[moves++] = asset.innovation(history(day, j));
      }
    }
    auto refit =
        moves < kMaxLag ? std::nullopt : refit_forecast(asset.forecast, innovations.head(moves));
    if (!refit) {
      return std::nullopt;
    }
    for (Index day = 0, move = 0; day < fitted.common_days; ++day) {
      residuals(day, j) = asset.moves(history(day, j)) ? refit->residuals[move++] : 0;
    }
    assets.emplace_back(std::move(*refit), asset.days);
  }
  return Portfolio{std::move(assets), fitted.weights,
                   Dependence::fit(residuals, fitted.dependence.student()), fitted.common_days};
}

// Adds paths until the relative simulation error of ES 0.975 is small enough, and returns it. The
// target lies under the largest allowed error, since that error is itself an estimate.
double draw_enough(const Portfolio& portfolio, const PortfolioPlan& plan,
                   const Execution& execution, Array& totals) {
  constexpr double kLargestError = 0.0095;
  constexpr double kTargetError = 0.008;
  Index paths = plan.horizon.paths;
  while (true) {
    extend_totals(portfolio, plan.horizon.days, plan.horizon.seed, paths, execution, totals);
    const Matrix shortfall = simulated_answers(totals, {{Measure::kShortfall, 0.025}});
    const double error = shortfall(0, 1) == 0 ? 0 : shortfall(0, 1) / std::abs(shortfall(0, 0));
    if (!(error >= kLargestError) || paths >= plan.most_paths) {
      return error;
    }
    const double wanted = paths * std::min(std::pow(error / kTargetError, 2), 4.0);
    paths = std::min(plan.most_paths, 1000 * static_cast<Index>(std::ceil(wanted / 1000)));
  }
}

// Columns for the estimates and their simulation errors.
Matrix answers_from(const Portfolio& portfolio, const std::vector<Question>& questions,
                    const PortfolioPlan& plan, const Array& totals, const Execution& execution) {
  Matrix whole = simulated_answers(totals, questions);
  if (!plan.split || !whole.allFinite()) {
    return whole;
  }
  const Matrix parts =
      contributions(portfolio, plan.horizon.days, plan.horizon.seed, totals, questions, execution);
  Matrix both(whole.rows() + parts.rows(), 2);
  both << whole, parts;
  return both;
}

}  // namespace

PortfolioAnswers portfolio_answers(const Portfolio& portfolio,
                                   const std::vector<Question>& questions,
                                   const PortfolioPlan& plan, const IntervalOptions& options,
                                   const Execution& execution) {
  const bool of_df = questions.front().measure == Measure::kCoefficient;
  const auto count = static_cast<Index>(questions.size());
  Array totals;
  const double error = of_df ? 0 : draw_enough(portfolio, plan, execution, totals);
  const Matrix found = of_df ? Matrix::Constant(count, 2, portfolio.dependence.df())
                             : answers_from(portfolio, questions, plan, totals, execution);
  Matrix table = Matrix::Constant(found.rows(), 4, kNaN);
  table.col(0) = found.col(0);
  table.col(3) = found.col(1);
  if (options.method == IntervalMethod::kBootstrap && found.allFinite()) {
    const auto statistic = [&](Random& random) -> Vector {
      const std::optional<Portfolio> refit = refit_portfolio(portfolio, random);
      if (!refit) {
        return {};
      }
      if (of_df) {
        return Vector::Constant(count, refit->dependence.df());
      }
      PortfolioPlan own = plan;
      own.horizon.seed = random.bits();
      Array few;
      extend_totals(*refit, own.horizon.days, own.horizon.seed, own.horizon.inner_paths, {}, few);
      return answers_from(*refit, questions, own, few, {}).col(0);
    };
    set_bootstrap_limits(bootstrap(options.resampling, table.rows(), execution, statistic),
                         options.conf, table);
  }
  return {table, totals.size(), error};
}

}  // namespace tailrisk
