#include <utility>

#include "bind.h"
#include "models/tail/gpd.h"
#include "numeric/order.h"

using namespace tailrisk;

std::unique_ptr<Model> tailrisk::read_gpd(const Rcpp::List& spec) {
  const auto coefficients = field<Rcpp::NumericVector>(spec, "coefficients");
  const auto excess = field<Rcpp::NumericVector>(spec, "excess");
  const bool pwm = field<std::string>(spec, "method") == "pwm";
  auto model = std::make_unique<GpdModel>(read_exceedances(spec), GpdSample(view(excess)),
                                          GpdEstimate{coefficients[0], coefficients[1]},
                                          pwm ? Estimator::kPwm : Estimator::kMle);
  model->report_scale_at(field<double>(spec, "anchor"));
  return model;
}

// The fit, then the excesses.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_gpd(const Rcpp::NumericVector& x, double threshold, bool pwm) {
  const Estimator estimator = pwm ? Estimator::kPwm : Estimator::kMle;
  Array excess = excesses(view(x), threshold);
  const Rcpp::NumericVector kept = to_r_vector(excess);
  GpdSample sample(std::move(excess));
  const GpdEstimate fit = estimate_gpd(sample, estimator);
  if (!has_estimate(fit.status)) {
    return Rcpp::List::create(to_r_fit(fit.status, nullptr, {}, kNaN), kept);
  }
  const double count = x.size();
  const GpdModel model({threshold, kept.size() / count, count, true}, std::move(sample), fit,
                       estimator);
  return Rcpp::List::create(
      to_r_fit(fit.status, &model, {"shape", "scale"}, model.fitted_log_likelihood()), kept);
}
