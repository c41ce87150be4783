#include "bind/bind.h"
#include "models/baseline/empirical.h"
#include "models/baseline/normal.h"
#include "models/baseline/student.h"
#include "models/baseline/truncated_lognormal.h"

using namespace tailrisk;

namespace {

std::unique_ptr<TruncatedLognormal> truncated_lognormal(const Rcpp::List& spec) {
  return std::make_unique<TruncatedLognormal>(read_records(numbers_in(spec, "value"), spec),
                                              field<double>(spec, "floor"), read_levels(spec));
}

}  // namespace

std::unique_ptr<Model> tailrisk::read_truncated_lognormal(const Rcpp::List& spec) {
  auto model = truncated_lognormal(spec);
  model->estimate = numbers_in(spec, "point");
  return model;
}

// The fit, then its working parameters.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_truncated_lognormal(const Rcpp::List& spec) {
  const auto model = truncated_lognormal(spec);
  const FitStatus status = model->maximise_likelihood();
  return Rcpp::List::create(to_r_fit(status, has_estimate(status) ? model.get() : nullptr,
                                     {"meanlog", "sdlog"}, model->fitted_log_likelihood()),
                            to_r_vector(model->estimate.array()));
}

std::unique_ptr<Model> tailrisk::read_normal(const Rcpp::List& spec) {
  const auto coefficients = field<Rcpp::NumericVector>(spec, "coefficients");
  return std::make_unique<NormalModel>(Units{coefficients(0), coefficients(1)},
                                       field<double>(spec, "n"), field<bool>(spec, "lognormal"));
}

std::unique_ptr<Model> tailrisk::read_student(const Rcpp::List& spec) {
  const auto coefficients = field<Rcpp::NumericVector>(spec, "coefficients");
  return std::make_unique<StudentModel>(view(field<Rcpp::NumericVector>(spec, "losses")),
                                        Units{coefficients(0), coefficients(1)}, coefficients(2));
}

std::unique_ptr<Model> tailrisk::read_empirical(const Rcpp::List& spec) {
  return std::make_unique<EmpiricalModel>(view(field<Rcpp::NumericVector>(spec, "sorted")));
}

// For a lognormal fit, `x` holds the log losses.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_normal(const Rcpp::NumericVector& x, bool lognormal,
                           const Rcpp::CharacterVector& names) {
  const NormalModel model(normal_moments(view(x)), x.size(), lognormal);
  return to_r_fit(FitStatus::kRegular, &model, names, model.fitted_log_likelihood());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_student(const Rcpp::NumericVector& x) {
  StudentModel model(view(x), student_start(view(x)), 4);
  const FitStatus status = model.maximise_likelihood();
  return to_r_fit(status, has_estimate(status) ? &model : nullptr, {"location", "scale", "df"},
                  model.fitted_log_likelihood());
}
