#include "bind/claims.h"

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "models/claims/smooth_body.h"
#include "risk/posterior/posterior.h"

using namespace tailrisk;

namespace {

// From the R function body_spec().
std::unique_ptr<SmoothBody> read_smooth_body(const Rcpp::List& body) {
  return std::make_unique<SmoothBody>(body_family_named(field<std::string>(body, "family")),
                                      read_records(numbers_in(body, "value"), body),
                                      field<double>(body, "threshold"),
                                      field<double>(body, "rate"));
}

std::shared_ptr<const Body> read_body(const Rcpp::List& body, const ObservedBody::Summed& summed) {
  if (field<std::string>(body, "family") == "empirical") {
    return std::make_shared<ObservedBody>(read_records(numbers_in(body, "value"), body),
                                          field<double>(body, "threshold"), summed,
                                          number_in(body, "size"));
  }
  auto smooth = read_smooth_body(body);
  smooth->estimate = numbers_in(body, "point");
  return smooth;
}

// From the R function count_spec().
std::shared_ptr<const CountModel> read_counts(const Rcpp::List& counts) {
  return std::make_shared<CountModel>(
      numbers_in(counts, "count"), numbers_in(counts, "years"),
      CountModel::Known{number_in(counts, "mean"), number_in(counts, "dispersion"),
                        number_in(counts, "factor").value_or(1)},
      CountModel::Trend{
          numbers_in(counts, "expected"), number_in(counts, "coefficients").value_or(1),
          number_in(counts, "poisson").value_or(0), number_in(counts, "mixing").value_or(0)});
}

std::unique_ptr<Model> read_tail(const Rcpp::List& line) {
  std::unique_ptr<Model> tail = read_model(field<Rcpp::List>(line, "tail"));
  return flag_in(line, "sampled") ? with_flat_prior(std::move(tail)) : std::move(tail);
}

}  // namespace

std::unique_ptr<ClaimsModel> tailrisk::read_line(const Rcpp::List& line,
                                                 const ObservedBody::Summed& summed) {
  std::shared_ptr<const Model> tail = has_field(line, "tail") ? read_tail(line) : nullptr;
  return std::make_unique<ClaimsModel>(
      flag_in(line, "known") ? std::make_shared<KnownModel>(tail) : tail,
      field<double>(line, "threshold"),
      has_field(line, "body") ? read_body(field<Rcpp::List>(line, "body"), summed) : nullptr,
      read_counts(field<Rcpp::List>(line, "counts")));
}

std::unique_ptr<Model> tailrisk::read_splice(const Rcpp::List& spec) { return read_line(spec, {}); }

// The fit, then its working parameters.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_body(const Rcpp::List& body, const Rcpp::CharacterVector& names) {
  const auto model = read_smooth_body(body);
  const FitStatus status = model->maximise_likelihood();
  return Rcpp::List::create(to_r_fit(status, has_estimate(status) ? model.get() : nullptr, names,
                                     model->fitted_log_likelihood()),
                            to_r_vector(model->estimate.array()));
}

// The mean, its variance and the dispersion.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_fit_counts(const Rcpp::List& counts) {
  const auto model = read_counts(counts);
  const CountLaw law = model->at(model->estimate);
  return to_r_vector(
      Eigen::Array3d(law.mean, model->coefficient_covariance(1)(0, 0), law.dispersion));
}
