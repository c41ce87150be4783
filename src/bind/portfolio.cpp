#include "bind/portfolio.h"

#include <algorithm>
#include <map>

#include "bind/filter.h"
#include "models/joint/moving_correlation.h"
#include "risk/scenarios/portfolio.h"

using namespace tailrisk;
using Rcpp::Named;

namespace {

// These take the results of the R functions asset_spec(), dependence_spec() and portfolio_spec().
Asset read_asset(const Rcpp::List& spec) {
  if (has_field(spec, "constant")) {
    return Asset::unfiltered(view(field<Rcpp::NumericVector>(spec, "constant")));
  }
  return {read_forecast(spec), field<int>(spec, "days")};
}

MarketHistory read_history(const Rcpp::List& spec) {
  MarketHistory history{matrix_view(spec["residuals"]), field<int>(spec, "fitted")};
  if (has_field(spec, "losses")) {
    history.losses = matrix_view(spec["losses"]);
    history.sigma = matrix_view(spec["sigma"]);
    history.next_mean = numbers_in(spec, "next_mean");
    history.next_sigma = numbers_in(spec, "next_sigma");
  }
  return history;
}

DependenceFit read_dependence_fit(const Rcpp::List& spec, const MarketHistory& history) {
  const DependenceKind kind = read_dependence(field<std::string>(spec, "kind"));
  if (kind == DependenceKind::kEmpirical) {
    return fit_dependence(kind, history.residuals.topRows(history.fitted));
  }
  const Array coefficients = numbers_in(spec, "coefficients");
  return {kind, matrix_view(spec["correlation"]), coefficients[0], coefficients[1],
          coefficients[2]};
}

Portfolio read_portfolio(const Rcpp::List& spec) {
  const auto specs = field<Rcpp::List>(spec, "assets");
  std::vector<Asset> assets;
  assets.reserve(specs.size());
  for (SEXP asset : specs) {
    assets.push_back(read_asset(asset));
  }
  MarketHistory history = read_history(spec);
  Market market = join_assets(std::move(assets), read_dependence_fit(spec, history), history);
  return {std::move(market), std::move(history), read_book(spec["book"])};
}

PortfolioPlan read_portfolio_plan(const Rcpp::List& plan) {
  return {read_horizon(plan), field<int>(plan, "most_paths"), flag_in(plan, "split")};
}

}  // namespace

DependenceKind tailrisk::read_dependence(const std::string& name) {
  const std::map<std::string, DependenceKind> kinds{{"t", DependenceKind::kStudent},
                                                    {"empirical", DependenceKind::kEmpirical},
                                                    {"dynamic", DependenceKind::kDynamic}};
  return kinds.at(name);
}

Book tailrisk::read_book(const Rcpp::List& spec) {
  Book book{numbers_in(spec, "weights")};
  if (has_field(spec, "revalue")) {
    book.revalue = [revalue = field<Rcpp::Function>(spec, "revalue")](const Matrix& losses) {
      const Rcpp::NumericMatrix values = revalue(to_r_matrix(losses));
      return Matrix(matrix_view(values));
    };
    book.linearity = number_in(spec, "linearity").value_or(1);
    book.sensitivities = matrix_view(spec["sensitivities"]);
  }
  if (has_field(spec, "desks")) {
    const auto desks = field<Rcpp::IntegerVector>(spec, "desks");
    book.desks.assign(desks.begin(), desks.end());
  }
  return book;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_dependence(const std::string& kind, const Rcpp::NumericMatrix& residuals,
                               const Rcpp::List& execution) {
  const DependenceFit fit =
      fit_dependence(read_dependence(kind), matrix_view(residuals), read_execution(execution));
  return Rcpp::List::create(Named("correlation") = to_r_matrix(fit.correlation),
                            Named("coefficients") = to_r_vector(fit.coefficients().array()),
                            Named("by_kendall") = fit.by_kendall);
}

// The moving correlations of the coming day.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_next_correlation(const Rcpp::List& spec) {
  const MarketHistory history = read_history(spec);
  const DependenceFit fit = read_dependence_fit(spec, history);
  return to_r_matrix(cosines(CorrelationPath(fit, history.residuals, history.fitted).state()));
}

// Signed tail probabilities, as from Dependence::sample(). They are the same at every call.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_sample_dependence(const Rcpp::List& spec, int days) {
  const MarketHistory history = read_history(spec);
  return to_r_matrix(
      join_assets({}, read_dependence_fit(spec, history), history).dependence->sample(days, 0));
}

// The shape of the tail that an asset's gains are drawn from; NA if they have none.
// [[Rcpp::export(rng = false)]]
double core_gain_shape(const Rcpp::List& spec) {
  const Asset asset = read_asset(spec);
  return asset.law.lower() ? asset.law.lower()->shape : NA_REAL;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_portfolio_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                 const Rcpp::List& plan, const Rcpp::List& options,
                                 const Rcpp::List& execution) {
  const Portfolio portfolio = read_portfolio(spec);
  const PortfolioAnswers answers = portfolio_answers(
      portfolio, read_questions(questions), read_portfolio_plan(plan),
      read_interval_options(options), execution_for(portfolio.book, read_execution(execution)));
  return Rcpp::List::create(Named("table") = to_r_matrix(answers.table),
                            Named("paths") = static_cast<double>(answers.paths),
                            Named("shortfall") = answers.shortfall, Named("error") = answers.error,
                            Named("sizes") = to_r_vector(portfolio.book.sizes()));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_portfolio_changes(const Rcpp::List& specs, const Rcpp::List& plans,
                                  const Rcpp::List& question, const Rcpp::List& execution) {
  std::vector<Portfolio> portfolios;
  std::vector<PortfolioPlan> each;
  Execution run = read_execution(execution);
  for (R_xlen_t i = 0; i < specs.size(); ++i) {
    portfolios.push_back(read_portfolio(specs[i]));
    each.push_back(read_portfolio_plan(plans[i]));
    run = execution_for(portfolios.back().book, run);
  }
  const PortfolioChanges changes =
      portfolio_changes(portfolios, each, read_questions(question).front(), run);
  return Rcpp::List::create(Named("estimates") = to_r_vector(changes.estimates.array()),
                            Named("shortfalls") = to_r_vector(changes.shortfalls.array()),
                            Named("errors") = to_r_matrix(changes.errors),
                            Named("paths") = static_cast<double>(changes.paths));
}

// A list with a matrix for each path: the loss of each asset on each of the next days. The `plan`
// is that of a question about the coming day, whose anchor they share.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_simulate_portfolio(const Rcpp::List& spec, const Rcpp::List& plan, int days,
                                   int paths, double seed) {
  const Portfolio portfolio = read_portfolio(spec);
  const std::optional<Anchor> anchor = anchor_book(portfolio, read_horizon(plan), false, {}).anchor;
  PathLanes lanes(portfolio.market, anchor, static_cast<std::uint64_t>(seed));
  Rcpp::List result(paths);
  for (Index first = 0; first < paths; first += kLanes) {
    std::vector<Matrix> drawn(std::min(kLanes, paths - first),
                              Matrix(days, portfolio.market.size()));
    lanes.start([first](Index lane) { return first + lane; });
    for (Index day = 0; day < days; ++day) {
      const Matrix& losses = lanes.next_day(day + 1 == days);
      for (std::size_t lane = 0; lane < drawn.size(); ++lane) {
        drawn[lane].row(day) = losses.row(static_cast<Index>(lane));
      }
      if (day % 1000 == 0) {
        checkpoint();
      }
    }
    for (std::size_t lane = 0; lane < drawn.size(); ++lane) {
      result[first + static_cast<Index>(lane)] = to_r_matrix(drawn[lane]);
    }
  }
  return result;
}
