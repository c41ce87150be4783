#include "bind/bind.h"
#include "models/baseline/empirical.h"
#include "models/baseline/normal.h"
#include "models/baseline/student.h"

using namespace tailrisk;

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
