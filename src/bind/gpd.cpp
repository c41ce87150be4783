#include "models/tail/gpd.h"

#include <utility>

#include "bind/bind.h"
#include "numeric/order.h"

using namespace tailrisk;

std::unique_ptr<Model> tailrisk::read_gpd(const Rcpp::List& spec) {
  const auto coefficients = field<Rcpp::NumericVector>(spec, "coefficients");
  const auto excess = field<Rcpp::NumericVector>(spec, "excess");
  const bool pwm = field<std::string>(spec, "method") == "pwm";
  auto model = std::make_unique<GpdModel>(
      read_exceedances(spec), GpdSample(read_records(view(excess), spec)),
      GpdEstimate{coefficients[0], coefficients[1]}, pwm ? Estimator::kPwm : Estimator::kMle);
  model->report_scale_at(field<double>(spec, "anchor"));
  return with_posterior(std::move(model), spec);
}

// The fit, the excesses, and whether the largest of them is tied. `marks` says which of them are
// censored or enter late.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_gpd(const Rcpp::NumericVector& x, double threshold, bool pwm,
                        Rcpp::Nullable<Rcpp::List> marks = R_NilValue) {
  const Estimator estimator = pwm ? Estimator::kPwm : Estimator::kMle;
  Array excess = excesses(view(x), threshold);
  const Rcpp::NumericVector kept = to_r_vector(excess);
  GpdSample sample(marks.isNull() ? Records{std::move(excess)} : read_records(excess, marks.get()));
  const GpdEstimate fit = estimate_gpd(sample, estimator);
  if (!has_estimate(fit.status)) {
    return Rcpp::List::create(to_r_fit(fit.status, nullptr, {}, kNaN), kept);
  }
  const double count = x.size();
  const bool tied = (sample.scaled() == 1).count() > 1;
  const GpdModel model({threshold, kept.size() / count, count, true}, std::move(sample), fit,
                       estimator);
  return Rcpp::List::create(
      to_r_fit(fit.status, &model, {"shape", "scale"}, model.fitted_log_likelihood()), kept, tied);
}

// The product-limit chance of exceeding each loss `at` and of reaching it, and the size of a
// complete sample that knows the first as well.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_product_limit(const Rcpp::NumericVector& x, const Rcpp::List& marks,
                              const Rcpp::NumericVector& at) {
  const ProductLimit curve(read_records(view(x), marks));
  Rcpp::NumericVector above(at.size());
  Rcpp::NumericVector reached(at.size());
  Rcpp::NumericVector size(at.size());
  for (R_xlen_t i = 0; i < at.size(); ++i) {
    const Exceedances found = estimated_exceedances(curve, at[i], x.size(), false);
    above[i] = found.rate;
    reached[i] = curve.before(at[i]).survival;
    size[i] = found.observations;
  }
  using Rcpp::Named;
  return Rcpp::List::create(Named("above") = above, Named("reached") = reached,
                            Named("size") = size);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_complete_counts(const Rcpp::NumericVector& x, const Rcpp::List& marks,
                                double threshold) {
  const Records records = read_records(view(x), marks);
  const Completion counts = complete_counts(records, ProductLimit(records), threshold);
  return Rcpp::List::create(Rcpp::Named("losses") = to_r_vector(counts.losses),
                            Rcpp::Named("exceedances") = to_r_vector(counts.exceedances));
}
