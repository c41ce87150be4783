// Densities, probabilities and quantiles with the recycling and missing values of base R's.
#include <algorithm>
#include <cmath>

#include "bind/bind.h"
#include "models/maxima/gev_law.h"

using namespace tailrisk;

namespace {

using Rcpp::NumericVector;

// Applies f(x, location, scale, shape). Invalid parameters give NaN.
template <class Function>
NumericVector recycle(const NumericVector& x, const Rcpp::List& parameters, Function f) {
  const NumericVector location = parameters[0];
  const NumericVector scale = parameters[1];
  const NumericVector shape = parameters[2];
  const auto [least, most] = std::minmax({x.size(), location.size(), scale.size(), shape.size()});
  NumericVector result(Rcpp::no_init(least == 0 ? 0 : most));
  const auto at = [](const NumericVector& v, R_xlen_t i) {
    return v[i < v.size() ? i : i % v.size()];
  };
  for (R_xlen_t i = 0; i < result.size(); ++i) {
    const double value = at(x, i);
    const double mu = at(location, i);
    const double sigma = at(scale, i);
    const double xi = at(shape, i);
    if (std::isnan(value) || std::isnan(mu) || std::isnan(sigma) || std::isnan(xi)) {
      result[i] = value + mu + sigma + xi;
    } else {
      const bool valid =
          std::isfinite(mu) && std::isfinite(sigma) && std::isfinite(xi) && sigma > 0;
      result[i] = valid ? f(value, mu, sigma, xi) : kNaN;
    }
  }
  return result;
}

// The log of the probability in the lower or upper tail. For the GEV law, `cumulative_hazard` is
// the reduced variate.
double log_tail(double cumulative_hazard, bool gev, bool lower) {
  if (gev) {
    return lower ? -std::exp(-cumulative_hazard) : gev_log_survival(cumulative_hazard);
  }
  const double log_survival = -std::max(cumulative_hazard, 0.0);
  return lower ? log1m_exp(log_survival) : log_survival;
}

// The inverse of log_tail().
double cumulative_hazard_at(double log_p, bool gev, bool lower) {
  if (gev) {
    return lower ? -std::log(-log_p) : gev_reduced_variate(log_p);
  }
  return lower ? -log1m_exp(log_p) : -log_p;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_density(const Rcpp::NumericVector& x, const Rcpp::List& parameters,
                                 bool gev, bool as_log) {
  return recycle(x, parameters, [=](double value, double location, double scale, double shape) {
    const double z = (value - location) / scale;
    const double result =
        (gev ? gev_log_density(z, shape) : gpd_log_density(z, shape)) - std::log(scale);
    return as_log ? result : std::exp(result);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_probability(const Rcpp::NumericVector& q, const Rcpp::List& parameters,
                                     bool gev, bool lower, bool as_log) {
  return recycle(q, parameters, [=](double value, double location, double scale, double shape) {
    const double result =
        log_tail(gpd_cumulative_hazard((value - location) / scale, shape), gev, lower);
    return as_log ? result : std::exp(result);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_law_quantile(const Rcpp::NumericVector& p, const Rcpp::List& parameters,
                                      bool gev, bool lower, bool as_log) {
  return recycle(p, parameters, [=](double value, double location, double scale, double shape) {
    const double log_p = as_log ? value : std::log(value);
    return log_p <= 0
               ? location + scale * gpd_excess(cumulative_hazard_at(log_p, gev, lower), shape)
               : kNaN;
  });
}
