#include <array>
#include <vector>

#include "bind/bind.h"
#include "risk/questions/joint_question.h"

using namespace tailrisk;

namespace {

using Rcpp::NumericVector;

JointSample read_sample(const Rcpp::NumericMatrix& losses, const NumericVector& thresholds) {
  return censor(Eigen::Map<const Matrix>(losses.begin(), losses.nrow(), losses.ncol()),
                view(thresholds));
}

// From the R function joint_spec(). `margins` has a row for each series.
JointLaw read_joint(const Rcpp::List& spec) {
  const auto margins = field<Rcpp::NumericMatrix>(spec, "margins");
  JointLaw model{read_sample(spec["losses"], spec["thresholds"]),
                 family_named(field<std::string>(spec, "family")),
                 {},
                 field<double>(spec, "dependence")};
  for (int j = 0; j < margins.nrow(); ++j) {
    model.margins.push_back({margins(j, 0), margins(j, 1), margins(j, 2), margins(j, 3)});
  }
  return model;
}

// From the R function joint_questions(). `at` has a row for each question.
std::vector<JointQuestion> read_joint_questions(const Rcpp::List& questions) {
  const auto measure = field<Rcpp::CharacterVector>(questions, "measure");
  const auto series = field<Rcpp::IntegerVector>(questions, "series");
  const auto given = field<Rcpp::IntegerVector>(questions, "given");
  const auto at = field<Rcpp::NumericMatrix>(questions, "at");
  const Eigen::Map<const Matrix> rows(at.begin(), at.nrow(), at.ncol());
  std::vector<JointQuestion> result;
  result.reserve(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    result.push_back({joint_measure_named(std::string(measure[i % measure.size()])),
                      series[i % series.size()],
                      rows.row(i).transpose(),
                      {given.begin(), given.end()}});
  }
  return result;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_joint(const Rcpp::NumericMatrix& losses, const Rcpp::NumericVector& thresholds,
                          const std::string& family, const Rcpp::List& coefficients) {
  using Rcpp::Named;
  constexpr std::array<const char*, 4> kStatus{"regular", "no_margin", "perfect", "no_maximum"};
  const auto [status, model] =
      fit_joint(read_sample(losses, thresholds), view(thresholds), family_named(family));
  Matrix margins(model.margins.size(), 4);
  for (Index j = 0; j < margins.rows(); ++j) {
    const Margin& margin = model.margins[j];
    margins.row(j) << margin.shape, margin.location, margin.scale, margin.rate;
  }
  Rcpp::List fit = Rcpp::List::create(Named("status") = kStatus[static_cast<std::size_t>(status)],
                                      Named("margins") = to_r_matrix(margins),
                                      Named("dependence") = model.dependence);
  if (status == JointStatus::kFitted) {
    const JointUncertainty uncertainty = joint_uncertainty(model, false);
    fit["vcov"] = to_r_matrix(joint_coefficient_covariance(
        model, read_joint_questions(coefficients), uncertainty.covariance));
    fit["loglik"] = uncertainty.log_likelihood;
    fit["df"] = uncertainty.parameters;
    fit["together"] =
        static_cast<int>(model.sample.losses.array().isFinite().colwise().all().count());
  }
  return fit;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_answer_joint(const Rcpp::List& spec, const Rcpp::List& questions,
                                      const Rcpp::List& options, const Rcpp::List& execution) {
  return to_r_matrix(answer(JointModel(read_joint(spec), field<bool>(spec, "fixed_rate")),
                            queries_of(read_joint_questions(questions)),
                            read_interval_options(options), read_execution(execution)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_draw_joint(const Rcpp::List& spec, int n, double seed) {
  Random random(static_cast<std::uint64_t>(seed), 0);
  return to_r_matrix(read_joint(spec).draw(n, random));
}
