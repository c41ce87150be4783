#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bind/bind.h"
#include "models/claims/smooth_body.h"
#include "risk/totals/annual.h"

using namespace tailrisk;

namespace {

// From the R function body_spec().
std::unique_ptr<SmoothBody> read_smooth_body(const Rcpp::List& body) {
  return std::make_unique<SmoothBody>(body_family_named(field<std::string>(body, "family")),
                                      read_records(numbers_in(body, "value"), body),
                                      field<double>(body, "threshold"),
                                      field<double>(body, "rate"));
}

std::shared_ptr<const Body> read_body(const Rcpp::List& body, const std::optional<Payout>& summed) {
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

std::unique_ptr<ClaimsModel> read_line(const Rcpp::List& line,
                                       const std::optional<Payout>& summed) {
  std::shared_ptr<const Model> tail =
      has_field(line, "tail") ? read_model(field<Rcpp::List>(line, "tail")) : nullptr;
  return std::make_unique<ClaimsModel>(
      flag_in(line, "known") ? std::make_shared<KnownModel>(tail) : tail,
      field<double>(line, "threshold"),
      has_field(line, "body") ? read_body(field<Rcpp::List>(line, "body"), summed) : nullptr,
      read_counts(field<Rcpp::List>(line, "counts")));
}

Treaty read_treaty(const Rcpp::List& treaty) {
  const auto rates = field<Rcpp::NumericVector>(treaty, "reinstatement_rate");
  return {field<double>(treaty, "attachment"),
          field<double>(treaty, "limit"),
          field<double>(treaty, "aggregate_deductible"),
          field<double>(treaty, "aggregate_limit"),
          field<double>(treaty, "share"),
          {rates.begin(), rates.end()}};
}

std::unique_ptr<AnnualModel> read_year(const Rcpp::List& spec) {
  Account account;
  if (has_field(spec, "treaty")) {
    const bool net = field<std::string>(spec, "part") == "net";
    account.basis = net ? Account::Basis::kNet : Account::Basis::kCeded;
    account.treaty = read_treaty(field<Rcpp::List>(spec, "treaty"));
  }
  account.largest = flag_in(spec, "largest");
  account.years = number_in(spec, "years").value_or(1);
  if (has_field(spec, "simulation")) {
    const Resampling simulation = read_resampling(field<Rcpp::List>(spec, "simulation"));
    account.simulation = {simulation.reps, simulation.seed};
  }
  const auto specs = field<Rcpp::List>(spec, "lines");
  AnnualModel::Lines lines;
  for (SEXP line : specs) {
    lines.push_back(read_line(line, account.each_loss()));
  }
  return std::make_unique<AnnualModel>(std::move(lines), account);
}

}  // namespace

std::unique_ptr<Model> tailrisk::read_splice(const Rcpp::List& spec) {
  return read_line(spec, std::nullopt);
}

std::unique_ptr<Model> tailrisk::read_annual(const Rcpp::List& spec) {
  auto model = read_year(spec);
  const Execution execution = read_execution(field<Rcpp::List>(spec, "execution"));
  if (flag_in(spec, "predictive")) {
    return AnnualModel::predictive(std::move(model), field<double>(spec, "largest_shape"),
                                   execution);
  }
  has_field(spec, "largest_shape") ? model->integrate() : model->prepare(execution);
  return model;
}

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

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_draw_years(const Rcpp::List& spec, const Rcpp::List& options) {
  const Resampling simulation = read_resampling(options);
  return to_r_vector(read_year(spec)->draw_years({simulation.reps, simulation.seed},
                                                 has_field(spec, "largest_shape"),
                                                 read_execution(spec["execution"])));
}

// `spec` is that of the year's sum over the treaty's layer.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_price_treaty(const Rcpp::List& spec, const Rcpp::List& treaty,
                                      const std::vector<std::string>& quantities,
                                      const Rcpp::List& options) {
  std::vector<Query> queries;
  queries.reserve(quantities.size());
  for (const std::string& quantity : quantities) {
    queries.push_back(treaty_query(read_treaty(treaty), quantity));
  }
  return to_r_matrix(answer(*read_annual(spec), queries, read_interval_options(options),
                            read_execution(spec["execution"])));
}

// What the treaty pays of each loss, or of each year's sum over its layer.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_ceded(const Rcpp::NumericVector& x, const Rcpp::List& treaty,
                               bool yearly) {
  const Treaty terms = read_treaty(treaty);
  return to_r_vector(
      view(x).unaryExpr(Payout::ceded(yearly ? terms.each_year() : terms.each_loss())));
}
