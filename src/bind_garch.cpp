#include "bind_garch.h"

#include "models/filter/garch_estimate.h"

using namespace tailrisk;
using Rcpp::Named;

namespace {

// The path must be the likelihood's last evaluation.
Rcpp::List path_list(const GarchLikelihood& likelihood, const GarchPath& path) {
  return Rcpp::List::create(
      Named("coefficients") = to_r_vector(path.process.coefficients().array()),
      Named("loglik") = path.log_likelihood, Named("residuals") = to_r_vector(path.residuals),
      Named("sigma") = to_r_vector(likelihood.sigma()), Named("next_mean") = path.process.mean(),
      Named("next_sigma") = path.process.sigma());
}

Rcpp::List covariance_list(const GarchCovariance& covariance) {
  return Rcpp::List::create(Named("coefficients") = to_r_matrix(covariance.coefficients),
                            Named("forecast") = to_r_matrix(covariance.forecast));
}

}  // namespace

// NULL if there is no fit.
// [[Rcpp::export(rng = false)]]
SEXP core_fit_garch(const Rcpp::NumericVector& x, const Rcpp::List& order) {
  GarchEstimator estimator(read_garch_order(order));
  // A short fit is over before anyone could interrupt it.
  const auto poll = [&x] {
    if (x.size() > 10000) {
      Rcpp::checkUserInterrupt();
    }
  };
  const FitStatus status = estimator.fit(view(x), poll);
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
