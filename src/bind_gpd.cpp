#include <utility>

#include "bind.h"
#include "models/gpd.h"
#include "numeric/order.h"

using namespace tailrisk;

std::unique_ptr<Model> tailrisk::read_gpd(const Rcpp::List& spec) {
  const auto coefficients = field<Rcpp::NumericVector>(spec, "coefficients");
  const auto excess = field<Rcpp::NumericVector>(spec, "excess");
  const bool pwm = field<std::string>(spec, "method") == "pwm";
  auto model = std::make_unique<GpdModel>(
      Exceedances{field<double>(spec, "threshold"), field<double>(spec, "rate"),
                  field<double>(spec, "n"), field<bool>(spec, "fixed_rate")},
      GpdSample(view(excess)), GpdEstimate{coefficients[0], coefficients[1]},
      pwm ? Estimator::kPwm : Estimator::kMle);
  model->report_scale_at(field<double>(spec, "anchor"));
  return model;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_gpd(const Rcpp::NumericVector& x, double threshold, bool pwm) {
  using Rcpp::Named;
  const Estimator estimator = pwm ? Estimator::kPwm : Estimator::kMle;
  Array excess = excesses(view(x), threshold);
  const Rcpp::NumericVector kept = to_r_vector(excess);
  GpdSample sample(std::move(excess));
  const GpdEstimate fit = estimate_gpd(sample, estimator);
  if (!has_estimate(fit.status)) {
    return Rcpp::List::create(Named("status") = status_name(fit.status), Named("excess") = kept);
  }
  const double count = x.size();
  const GpdModel model({threshold, kept.size() / count, count, true}, std::move(sample), fit,
                       estimator);
  const Rcpp::CharacterVector names{"shape", "scale"};
  Rcpp::NumericVector coefficients{fit.shape, fit.scale};
  coefficients.attr("names") = names;
  Rcpp::NumericMatrix covariance = to_r_matrix(model.coefficient_covariance(2));
  covariance.attr("dimnames") = Rcpp::List::create(names, names);
  return Rcpp::List::create(Named("status") = status_name(fit.status), Named("excess") = kept,
                            Named("coefficients") = coefficients, Named("vcov") = covariance,
                            Named("loglik") = model.fitted_log_likelihood());
}
