// One factor of a likelihood, whose parameters are linear in covariates. The losses of a model are
// one submodel, and the counts of its exceedances another, with coefficients of its own.
#ifndef TAILRISK_MODELS_COVARIATES_SUBMODEL_H
#define TAILRISK_MODELS_COVARIATES_SUBMODEL_H

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "models/covariates/predictor.h"
#include "models/covariates/term.h"
#include "models/tail/incomplete.h"

namespace tailrisk {

// A point as the coefficients of the sparse rows of each predictor in turn.
struct Expanded {
  Vector coefficients;
};

// A point holds the working coefficients of each predictor in turn.
class Submodel {
 public:
  // A predictor for each natural parameter, with a row for each term. The terms are in the user's
  // units, and are standardised here.
  Submodel(Kernel kernel, std::vector<Predictor> predictors, std::vector<Term> given);

  Kernel kernel() const { return kernel_; }
  const std::vector<Predictor>& predictors() const { return *predictors_; }
  const std::vector<Term>& terms() const { return *terms_; }
  // The unit is 0 if the losses do not vary around their trend.
  const Units& units() const { return units_; }
  // The exact losses, or for a count the sum of the counts.
  double hits() const;
  std::size_t scale_predictor() const { return has_location(kernel_) ? 2 : 1; }
  Index size() const { return first_.back(); }
  // Where the coefficients of a predictor begin.
  Index first(std::size_t predictor) const { return first_[predictor]; }
  // The largest top of the terms.
  double top() const { return top_; }
  // Above this shape the likelihood is not searched.
  double largest_shape() const;

  // Coordinates beyond the submodel's own are ignored.
  Expanded expand(const Vector& point) const;
  Natural<double> natural(const Expanded& point, Index row) const;
  Array values() const;
  // The coefficients of a robust regression of the values on the location's covariates.
  const Vector& trend() const { return trend_; }

  // The log-likelihood of the standardised terms, with and without derivatives.
  Taylor log_likelihood(const Vector& point) const;
  double log_likelihood_value(const Vector& point) const;
  // The inverse of the information.
  Matrix covariance(const Vector& point) const;
  // Questions return to the estimate again and again, so its derivatives are computed once for this
  // submodel and its copies. Only the first call counts, and it must precede any thread.
  void set_estimate(const Vector& point);
  // The mean over the terms, or over binomial trials, of a function of one of their parameters.
  Taylor over_terms(std::size_t predictor, const Vector& point,
                    const std::function<Derivatives(double)>& f) const;
  // A logarithmic barrier that keeps the shape of every term between the two bounds.
  Taylor shape_barrier(const Vector& point, double lower, double upper) const;

  // New terms from the model at this point, for the same covariates.
  Submodel redrawn(const Vector& point, Random& random) const;
  // As Model::residuals(). Of several values in a block, only the maximum has one.
  Records residuals(const Vector& point) const;
  Canonical canonical(const Vector& estimate, const Vector& other) const;

 private:
  struct AtEstimate {
    Vector point;
    std::once_flag summed;
    std::once_flag inverted;
    Taylor log_likelihood;
    Matrix covariance;
  };

  bool is_estimate(const Vector& point) const;
  Taylor sum_all_terms(const Vector& point) const;
  // The row's parameters, with derivatives in the first N.
  template <int N = 3>
  Natural<BasicJet<N>> variables(const Expanded& point, Index row) const;
  // The log-likelihood of a submodel with N predictors, as contracted() takes it.
  template <int N>
  Taylor sum_terms(const Expanded& point) const;
  // A function of the expanded point, whose Hessian is given by its upper triangle, as a function
  // of the point.
  Taylor contracted(Taylor expanded) const;
  // Where the entry (first of a, first of b) lies in a matrix over the expanded point.
  double* corner(Matrix& matrix, std::size_t a, std::size_t b) const {
    return matrix.data() + first_expanded_[b] * matrix.rows() + first_expanded_[a];
  }
  void standardise(std::vector<Predictor>& predictors, std::vector<Term>& own);
  // The terms of excesses or exceedances.
  Records losses() const;

  Kernel kernel_;
  std::shared_ptr<const std::vector<Predictor>> predictors_;
  std::shared_ptr<const std::vector<Term>> terms_;
  std::vector<Index> first_{0};
  std::vector<Index> first_expanded_{0};
  // The predictors' expansions along a diagonal, and the transpose of that.
  Matrix expansion_;
  Matrix contraction_;
  Units units_;
  Vector trend_;
  double top_ = kInf;
  // Null if no loss is censored.
  std::shared_ptr<const PolicyLimits> limits_;
  std::shared_ptr<AtEstimate> estimate_ = std::make_shared<AtEstimate>();
};

}  // namespace tailrisk

#endif
