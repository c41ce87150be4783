#include "models/tail/gpd.h"

#include <algorithm>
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

// The fit, its fields on the sample, whether the largest excess is tied, and the log of the chance
// that one is recorded. `marks` says which excesses are censored or enter late, and has any
// reporting levels. `maximum` is a number or NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_gpd(const Rcpp::NumericVector& x, double threshold, bool pwm,
                        Rcpp::Nullable<Rcpp::List> marks, SEXP maximum) {
  const Estimator estimator = pwm ? Estimator::kPwm : Estimator::kMle;
  Array excess = excesses(view(x), threshold);
  const double count = x.size();
  const double rate = static_cast<double>(excess.size()) / count;
  static SEXP sample_names = lasting_names({"threshold", "rate", "nobs", "excess"});
  const Rcpp::List kept =
      Rcpp::List::create(threshold, rate, static_cast<int>(excess.size()), to_r_vector(excess));
  Rf_namesgets(kept, sample_names);
  GpdSample sample(marks.isNull() ? Records{std::move(excess)} : read_records(excess, marks.get()));
  const GpdEstimate fit = estimate_gpd(sample, estimator);
  if (!has_estimate(fit.status)) {
    return Rcpp::List::create(to_r_fit(fit.status, nullptr, {}, kNaN), kept);
  }
  const bool tied = (sample.scaled() == 1).count() > 1;
  Exceedances exceedances{threshold, rate,
                          count,     true,
                          false,     marks.isNull() ? ReportingLevels() : read_levels(marks.get())};
  exceedances.maximum = Rf_isNull(maximum) ? kInf : Rf_asReal(maximum);
  GpdModel model(exceedances, std::move(sample), fit, estimator);
  if (!model.complete_fit()) {
    return Rcpp::List::create(to_r_fit(FitStatus::kNoMaximum, nullptr, {}, kNaN), kept);
  }
  const FitStatus status = pwm ? fit.status : model.status();
  static SEXP names = lasting_names({"shape", "scale"});
  return Rcpp::List::create(to_r_fit(status, &model, names, model.fitted_log_likelihood()), kept,
                            tied, model.anchor_rate());
}

// For each row of `law`, with a shape, a scale and a top: the log of the chance of a larger excess,
// or with `inverse` the excess for that log.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_excess_law(const Rcpp::NumericVector& x, const Rcpp::List& law,
                                    bool inverse) {
  const Array shape = numbers_in(law, "shape");
  const Array scale = numbers_in(law, "scale");
  const Array top = numbers_in(law, "top");
  Rcpp::NumericVector result(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const GpdTail<double> own{shape[i % shape.size()], scale[i % scale.size()], 0,
                              top[i % top.size()]};
    result[i] = inverse ? own.beyond(0, -x[i]) : own.log_survival(std::max(x[i], 0.0));
  }
  return result;
}
