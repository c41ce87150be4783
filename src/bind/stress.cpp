#include "bind/portfolio.h"
#include "models/baseline/empirical.h"
#include "numeric/order.h"
#include "risk/scenarios/stress_question.h"

using namespace tailrisk;
using Rcpp::Named;

namespace {

// From the R function stress_spec().
StressSample read_stress_sample(const Rcpp::List& spec) {
  return {matrix_view(spec["losses"]), field<int>(spec, "given") - 1, field<int>(spec, "k"),
          field<int>(spec, "block")};
}

std::optional<StressModel> read_stress_model(const Rcpp::List& spec) {
  const StressSample sample = read_stress_sample(spec);
  return StressModel::fit(sample.losses, sample.given, sample.k);
}

// From joint_questions(), whose series count from 0.
StressStatistic read_stress_statistic(const Rcpp::List& asked, const StressSample& sample,
                                      const Book& book) {
  const auto positions = [&asked](const char* name) {
    const auto given = field<Rcpp::IntegerVector>(asked, name);
    return std::vector<Index>(given.begin(), given.end());
  };
  const auto measure = field<std::string>(asked, "measure");
  if (measure == "coefficient") {
    return stress_coefficients(positions("series"));
  }
  if (measure == "probability") {
    return stress_probabilities(matrix_view(asked["at"]), positions("given"));
  }
  return stress_means({numbers_in(asked, "at"), flag_in(asked, "named"), flag_in(asked, "rises"),
                       book, sample.losses.cwiseAbs().colwise().maxCoeff()});
}

}  // namespace

// `terms` has a column for each series: alpha, beta, and the shapes of its losses and its gains.
// NULL if the given series has no tail.
// [[Rcpp::export(rng = false)]]
SEXP core_fit_stress(const Rcpp::List& spec) {
  const std::optional<StressModel> model = read_stress_model(spec);
  if (!model) {
    return R_NilValue;
  }
  const Index series = field<Rcpp::NumericMatrix>(spec, "losses").ncol();
  const auto shape = [](const std::optional<FittedTail>& tail) {
    return tail ? tail->shape : kNaN;
  };
  Matrix terms(4, series);
  Matrix residuals(model->response(0).residuals.size(), series);
  for (Index j = 0; j < series; ++j) {
    const Response& response = model->response(j);
    terms.col(j) << response.alpha, response.beta, shape(model->margin(j).upper()),
        shape(model->margin(j).lower());
    residuals.col(j) = response.residuals;
  }
  return Rcpp::List::create(Named("terms") = to_r_matrix(terms),
                            Named("residuals") = to_r_matrix(residuals),
                            Named("threshold") = model->given_tail().threshold,
                            Named("modelled") = model->largest_modelled_loss());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_answer_stress(const Rcpp::List& spec, const Rcpp::List& asked,
                                       const Rcpp::List& options, const Rcpp::List& execution) {
  const Book book = has_field(asked, "book") ? read_book(asked["book"]) : Book();
  const StressSample sample = read_stress_sample(spec);
  return to_r_matrix(stress_answers(sample, read_stress_statistic(asked, sample, book),
                                    !flag_in(asked, "named"), read_interval_options(options),
                                    execution_for(book, read_execution(execution))));
}

// The loss of each `series` with its `residual`, when the given series has the loss `at`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_stress_curve(const Rcpp::List& spec, const Rcpp::IntegerVector& series,
                                      const Rcpp::NumericVector& residual,
                                      const Rcpp::NumericVector& at) {
  const std::optional<StressModel> model = read_stress_model(spec);
  return to_r_vector(Array::NullaryExpr(at.size(), [&](Index i) {
    return model ? model->loss_with(series[i] - 1, residual[i], at[i]) : kNaN;
  }));
}

// Where the window starts, counted from 1, and its shortfall.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_worst_window(const Rcpp::NumericVector& losses, int days, double p) {
  const Index start = worst_window(view(losses), days, p);
  return {start + 1.0, empirical_shortfall(ascending(view(losses).segment(start, days)), p)};
}
