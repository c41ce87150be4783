#include "risk/posterior/posterior.h"

#include <memory>
#include <utility>
#include <vector>

#include "bind/bind.h"
#include "risk/posterior/learned_prior.h"

using namespace tailrisk;

ShapePrior tailrisk::read_prior(const Rcpp::List& spec) {
  const auto prior = field<Rcpp::List>(spec, "prior");
  return {field<double>(prior, "mean"), field<double>(prior, "sd"), field<double>(prior, "lower"),
          field<double>(prior, "upper")};
}

std::unique_ptr<Model> tailrisk::with_posterior(std::unique_ptr<Model> model,
                                                const Rcpp::List& spec, WeightedPoints sample) {
  if (!has_field(spec, "prior")) {
    return model;
  }
  auto bayes = std::make_unique<BayesModel>(std::move(model), read_prior(spec), std::move(sample));
  if (has_field(spec, "predictive") && field<bool>(spec, "predictive")) {
    return std::make_unique<PredictiveModel>(std::move(bayes));
  }
  return bayes;
}

// The means of the coefficients in the first column, then their covariance. No rows if the
// posterior is improper.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_posterior_moments(const Rcpp::List& spec, int count) {
  const std::unique_ptr<Model> model = read_model(spec);
  const Moments moments = coefficient_moments(*model, count);
  Matrix result(moments.mean.size(), moments.mean.size() + 1);
  result.col(0) = moments.mean;
  result.rightCols(moments.mean.size()) = moments.covariance;
  return to_r_matrix(result);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_posterior_draws(const Rcpp::List& spec, int count,
                                         const Rcpp::List& options, const Rcpp::List& execution) {
  return to_r_matrix(coefficient_draws(*read_model(spec), count, read_resampling(options),
                                       read_execution(execution)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_posterior_quantiles(const Rcpp::List& spec, const Rcpp::List& questions,
                                             const Rcpp::NumericVector& probs) {
  return to_r_matrix(posterior_quantiles(*read_model(spec), queries_of(read_questions(questions)),
                                         view(probs), {}));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_shape_likelihood(const Rcpp::List& spec) {
  return to_r_vector(shape_likelihood(*read_model(spec)));
}

// The mean, sd and spread, in a row for each prior of learn_priors().
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_learn_priors(const Rcpp::List& likelihoods) {
  std::vector<Array> books;
  for (const Rcpp::NumericVector likelihood : likelihoods) {
    books.emplace_back(view(likelihood));
  }
  const std::vector<LearnedPrior> priors = learn_priors(books);
  Matrix table(priors.size(), 3);
  for (Index i = 0; i < table.rows(); ++i) {
    table.row(i) << priors[i].mean, priors[i].sd, priors[i].spread;
  }
  return to_r_matrix(table);
}
