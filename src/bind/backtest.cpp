#include <map>

#include "bind/filter.h"
#include "bind/portfolio.h"
#include "risk/rolling/rolling_portfolio.h"
#include "risk/validation/shortfall_tests.h"
#include "risk/validation/violation_tests.h"

using namespace tailrisk;

namespace {

Law read_law(const std::string& name) {
  const std::map<std::string, Law> laws{{"assumed", Law::kAssumed},
                                        {"gpd", Law::kGpd},
                                        {"hill", Law::kHill},
                                        {"empirical", Law::kEmpirical},
                                        {"predictive", Law::kPredictive}};
  return laws.at(name);
}

// From the R function core_plan().
RollingPlan read_plan(const Rcpp::List& plan) {
  std::vector<FilterChoice> filters;
  for (SEXP settings : field<Rcpp::List>(plan, "filters")) {
    filters.push_back(Rf_isNull(settings)
                          ? FilterChoice{}
                          : FilterChoice{read_filter(settings), field<int>(settings, "least")});
  }
  const auto filter = field<Rcpp::IntegerVector>(plan, "filter");
  const auto law = field<std::vector<std::string>>(plan, "law");
  std::vector<Method> methods(filter.size());
  for (R_xlen_t m = 0; m < filter.size(); ++m) {
    methods[m] = {filter[m] - 1, read_law(law[m])};
  }
  return {filters,
          read_filter(plan["stand_in"]),
          methods,
          1 - view(field<Rcpp::NumericVector>(plan, "level")),
          field<int>(plan, "window"),
          field<int>(plan, "k"),
          field<int>(plan, "refit_every"),
          field<bool>(plan, "expanding"),
          field<int>(plan, "horizon"),
          field<int>(plan, "paths"),
          read_holdings(plan["holding"]),
          field<int>(plan, "skipped"),
          has_field(plan, "prior") ? read_prior(plan) : ShapePrior{}};
}

// The matrices that `fill` writes, with so many rows.
Rcpp::List rolled_forecasts(int rows, const RollingPlan& plan,
                            const std::function<void(RollingForecasts&)>& fill) {
  using Rcpp::Named;
  const int methods = plan.methods.size();
  const int columns = methods * plan.p.size();
  Rcpp::NumericMatrix var(rows, columns);
  Rcpp::NumericMatrix es(rows, columns);
  Rcpp::NumericMatrix sigma(rows, methods);
  Rcpp::IntegerMatrix fallback(rows, methods);
  RollingForecasts forecasts{{var.begin(), rows, columns},
                             {es.begin(), rows, columns},
                             {sigma.begin(), rows, methods},
                             {fallback.begin(), rows, methods}};
  fill(forecasts);
  return Rcpp::List::create(Named("var") = var, Named("es") = es, Named("sigma") = sigma,
                            Named("fallback") = fallback);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_roll(const Rcpp::NumericVector& x, const Rcpp::List& settings,
                     const Rcpp::List& execution) {
  const RollingPlan plan = read_plan(settings);
  return rolled_forecasts(field<int>(settings, "rows"), plan, [&](RollingForecasts& forecasts) {
    roll(view(x), plan, read_execution(execution), forecasts);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_roll_portfolio(const Rcpp::NumericMatrix& x, const Rcpp::List& book,
                               const std::string& dependence, const Rcpp::List& settings,
                               const Rcpp::List& execution) {
  const RollingPlan plan = read_plan(settings);
  const PortfolioHistory history{matrix_view(x), read_book(book), read_dependence(dependence)};
  return rolled_forecasts(field<int>(settings, "rows"), plan, [&](RollingForecasts& forecasts) {
    roll_portfolio(history, plan, execution_for(history.book, read_execution(execution)),
                   forecasts);
  });
}

// [[Rcpp::export(rng = false)]]
double core_mcneil_frey(const Rcpp::NumericVector& residuals, const Rcpp::List& resampling,
                        const Rcpp::List& execution) {
  return mcneil_frey_test(view(residuals), read_resampling(resampling), read_execution(execution));
}

// [[Rcpp::export(rng = false)]]
double core_acerbi_szekely(const Rcpp::NumericVector& ratios, double days, double p,
                           const Rcpp::List& resampling, const Rcpp::List& execution) {
  return acerbi_szekely_test(view(ratios), days, p, read_resampling(resampling),
                             read_execution(execution));
}

// A row for each test: its statistic and its finite-sample p-value. `violated` counts from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_violation_tests(const Rcpp::IntegerVector& violated,
                                         const Rcpp::NumericVector& var, double p,
                                         const Rcpp::List& resampling,
                                         const Rcpp::List& execution) {
  std::vector<Index> days(violated.size());
  std::transform(violated.begin(), violated.end(), days.begin(), [](int day) { return day - 1; });
  return to_r_matrix(
      violation_tests(days, view(var), p, read_resampling(resampling), read_execution(execution)));
}
