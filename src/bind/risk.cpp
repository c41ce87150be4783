#include "bind/bind.h"

using namespace tailrisk;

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
  return to_r_vector(profile_curve(*read_model(spec), queries_of(read_questions(question)).at(0),
                                   view(roots), read_execution(execution)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_covariance(const Rcpp::List& spec, int count) {
  return to_r_matrix(read_model(spec)->coefficient_covariance(count));
}
