#include <vector>

#include "bind.h"

using namespace tailrisk;

namespace {

// From the R function questions().
std::vector<Question> read_questions(const Rcpp::List& questions) {
  const auto measure = field<Rcpp::CharacterVector>(questions, "measure");
  const auto at = field<Rcpp::NumericVector>(questions, "at");
  const auto limit = field<Rcpp::NumericVector>(questions, "limit");
  const auto horizon = field<double>(questions, "tail_horizon");
  std::vector<Question> result;
  result.reserve(at.size());
  for (R_xlen_t i = 0; i < at.size(); ++i) {
    result.push_back({measure_named(std::string(measure[i % measure.size()])), at[i],
                      limit[i % limit.size()], horizon});
  }
  return result;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                const Rcpp::List& options, const Rcpp::List& execution) {
  return to_r_matrix(answer(*read_model(spec), read_questions(questions),
                            read_interval_options(options), read_execution(execution)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_profile_curve(const Rcpp::List& spec, const Rcpp::List& question,
                                       const Rcpp::NumericVector& roots,
                                       const Rcpp::List& execution) {
  return to_r_vector(profile_curve(*read_model(spec), read_questions(question).at(0), view(roots),
                                   read_execution(execution)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_covariance(const Rcpp::List& spec, int count) {
  return to_r_matrix(read_model(spec)->coefficient_covariance(count));
}
