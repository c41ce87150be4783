#include "models/maxima/gev.h"

#include <cmath>
#include <utility>
#include <vector>

#include "bind/bind.h"

using namespace tailrisk;

namespace {

// A shape of NA is estimated.
GevMethod read_method(bool pwm, double shape) {
  GevMethod method{pwm ? Estimator::kPwm : Estimator::kMle};
  if (!std::isnan(shape)) {
    method.fixed_shape = shape;
  }
  return method;
}

}  // namespace

std::unique_ptr<Model> tailrisk::read_gev(const Rcpp::List& spec) {
  const auto law = field<Rcpp::NumericVector>(spec, "law");
  const auto maxima = field<Rcpp::NumericVector>(spec, "maxima");
  auto model = std::make_unique<GevModel>(
      GevSample(view(maxima)), GevEstimate{law(0), law(1), law(2), law(3), shape_status(law(0))},
      read_method(field<std::string>(spec, "method") == "pwm", field<double>(spec, "fixed_shape")));
  model->describe_one_of(field<double>(spec, "draws"));
  return with_posterior(std::move(model), spec);
}

// The fit, then its GevEstimate, which keeps digits that location and scale lose for large shapes.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_gev(const Rcpp::NumericVector& maxima, bool pwm, double shape) {
  const GevMethod method = read_method(pwm, shape);
  GevSample sample(view(maxima));
  const GevEstimate fit = estimate_gev(sample, method);
  if (!has_estimate(fit.status)) {
    return Rcpp::List::create(to_r_fit(fit.status, nullptr, {}, kNaN));
  }
  const GevModel model(std::move(sample), fit, method);
  return Rcpp::List::create(
      to_r_fit(fit.status, &model, {"shape", "location", "scale"}, model.fitted_log_likelihood()),
      Rcpp::NumericVector{fit.shape, fit.anchor, fit.scale, fit.reduced_variate});
}

// The position of the first largest value in each run of equal `block`, counted from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector core_run_maxima(const Rcpp::NumericVector& x,
                                    const Rcpp::IntegerVector& block) {
  std::vector<int> peaks;
  for (int i = 0, size = x.size(); i < size; ++i) {
    if (i == 0 || block[i] != block[i - 1]) {
      peaks.push_back(i + 1);
    } else if (x[i] > x[peaks.back() - 1]) {
      peaks.back() = i + 1;
    }
  }
  return {peaks.begin(), peaks.end()};
}
