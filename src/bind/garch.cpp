#include "bind/garch.h"

#include "models/filter/forecast_bounds.h"
#include "models/filter/garch_estimate.h"
#include "models/filter/innovations.h"
#include "models/filter/trading.h"

using namespace tailrisk;
using Rcpp::Named;

namespace {

// The path must be the likelihood's last evaluation.
Rcpp::List path_list(const GarchLikelihood& likelihood, GarchPath path) {
  const bool held = ForecastBounds(likelihood, path).hold(path.process);
  Rcpp::List list = Rcpp::List::create(
      Named("coefficients") = to_r_vector(path.process.coefficients().array()),
      Named("loglik") = path.log_likelihood, Named("residuals") = to_r_vector(path.residuals),
      Named("sigma") = to_r_vector(likelihood.sigma()), Named("next_mean") = path.process.mean(),
      Named("next_sigma") = path.process.sigma());
  if (held) {
    list["held"] = true;
  }
  return list;
}

Rcpp::List covariance_list(const GarchCovariance& covariance) {
  return Rcpp::List::create(Named("coefficients") = to_r_matrix(covariance.coefficients),
                            Named("forecast") = to_r_matrix(covariance.forecast));
}

}  // namespace

// The positions of the `still` days and the `activity`, or NULL if every day counts.
// [[Rcpp::export(rng = false)]]
SEXP core_trading(const Rcpp::NumericVector& x) {
  const Trading trading = find_trading(view(x));
  if (trading.still.empty()) {
    return R_NilValue;
  }
  Rcpp::IntegerVector still(trading.still.size());
  std::transform(trading.still.begin(), trading.still.end(), still.begin(),
                 [](Index day) { return day + 1; });
  return Rcpp::List::create(Named("still") = still, Named("activity") = trading.activity);
}

// [[Rcpp::export(rng = false)]]
int core_tail_moves(int k, int days, int moves, double activity) {
  return tail_moves(k, days, moves, activity);
}

// [[Rcpp::export(rng = false)]]
double core_past_ties(const Rcpp::NumericVector& residuals, double threshold) {
  return past_ties(view(residuals), threshold);
}

// Whether moments stand in for maximum likelihood in the tail of the `k` largest residuals.
// [[Rcpp::export(rng = false)]]
bool core_needs_moments(const Rcpp::NumericVector& residuals, int k) {
  const std::optional<FittedTail> tail = fit_tail(view(residuals), k);
  return tail && tail->by_moments;
}

// NULL if there is no fit.
// [[Rcpp::export(rng = false)]]
SEXP core_fit_garch(const Rcpp::NumericVector& x, const Rcpp::List& order, bool thin) {
  GarchEstimator estimator(read_garch_order(order));
  estimator.fit_arma(!thin);
  const FitStatus status = estimator.fit(view(x));
  if (!has_estimate(status)) {
    return R_NilValue;
  }
  const auto [hessian, sandwich] = estimator.covariances();
  const GarchPath path = estimator.path();
  return Rcpp::List::create(
      Named("path") = path_list(estimator.likelihood(), path),
      Named("status") = status_name(status),
      Named("covariance") = Rcpp::List::create(Named("hessian") = covariance_list(hessian),
                                               Named("sandwich") = covariance_list(sandwich)));
}

// NULL if the losses cannot be filtered.
// [[Rcpp::export(rng = false)]]
SEXP core_fit_ewma(const Rcpp::NumericVector& x, double lambda) {
  GarchLikelihood likelihood(kEwmaOrder);
  if (!likelihood.set_losses(view(x))) {
    return R_NilValue;
  }
  const GarchPath path = likelihood.path(ewma_coefficients(lambda));
  return path_list(likelihood, path);
}
