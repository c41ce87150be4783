#include "risk/interval.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "risk/corrected.h"

namespace tailrisk {
namespace {

Likelihood likelihood_of(const Model& model) {
  const auto log_likelihood = [&model](const Vector& point) {
    return model.log_likelihood(Jet::variables(point)).taylor(point.size());
  };
  return {log_likelihood, model.box(), model.log_likelihood(model.fitted()).value, model.modes()};
}

Vector estimates(const Model& model, const std::vector<Question>& questions) {
  Vector result(questions.size());
  for (Index i = 0; i < result.size(); ++i) {
    result[i] = Target(model, questions[i]).estimate();
  }
  return result;
}

// The estimate belongs to every interval, even where the search starts just inside a bound.
double limit_at(const Model& model, const Likelihood& likelihood, const Question& question,
                double root, bool corrected) {
  const Target target(model, question);
  if (root == 0) {
    return target.estimate();
  }
  root *= std::sqrt(model.variance_inflation(target.working(model.fitted())));
  const Limit found = corrected ? corrected_limit(model, likelihood, target.quantity(), root)
                                : profile_limit(likelihood, target.quantity(), root);
  const double limit = target.to_user(found.value);
  return root < 0 ? std::min(limit, target.estimate()) : std::max(limit, target.estimate());
}

void add_profile(const Model& model, const std::vector<Question>& questions, double z,
                 bool corrected, const Execution& execution, Matrix& table) {
  const Likelihood likelihood = likelihood_of(model);
  parallel_for(2 * table.rows(), execution, [&](Index task) {
    const Index row = task / 2;
    const Index upper = task % 2;
    table(row, 1 + upper) =
        limit_at(model, likelihood, questions[row], upper == 1 ? z : -z, corrected);
  });
}

void add_wald(const Model& model, const std::vector<Question>& questions, double z, Matrix& table) {
  const Matrix covariance = model.covariance();
  for (Index row = 0; row < table.rows(); ++row) {
    const Target target(model, questions[row]);
    const Jet at = target.working(model.fitted());
    if (std::isfinite(at.value)) {
      const auto gradient = at.gradient.head(covariance.rows());
      const double margin = z * std::sqrt(gradient.dot(covariance.lazyProduct(gradient)));
      table(row, 1) = target.to_user(at.value - margin);
      table(row, 2) = target.to_user(at.value + margin);
    }
  }
}

void add_bootstrap(const Model& model, const std::vector<Question>& questions,
                   const IntervalOptions& options, const Execution& execution, Matrix& table) {
  const Matrix replicates =
      bootstrap(options.resampling, table.rows(), execution, [&](Random& random) {
        const std::unique_ptr<Model> refit = model.replicate(random);
        return refit ? estimates(*refit, questions) : Vector();
      });
  for (Index row = 0; row < table.rows(); ++row) {
    const Interval limits =
        bootstrap_interval(replicates.col(row).array(), table(row, 0), options.conf);
    table(row, 1) = limits.lower;
    table(row, 2) = limits.upper;
  }
}

}  // namespace

IntervalMethod interval_named(const std::string& name) {
  static const std::map<std::string, IntervalMethod> kMethods{
      {"none", IntervalMethod::kNone},
      {"profile", IntervalMethod::kProfile},
      {"corrected", IntervalMethod::kCorrected},
      {"wald", IntervalMethod::kWald},
      {"bootstrap", IntervalMethod::kBootstrap}};
  return kMethods.at(name);
}

Matrix answer(const Model& model, const std::vector<Question>& questions,
              const IntervalOptions& options, const Execution& execution) {
  Matrix table = Matrix::Constant(questions.size(), 3, kNaN);
  table.col(0) = estimates(model, questions);
  switch (options.method) {
    case IntervalMethod::kProfile:
    case IntervalMethod::kCorrected:
      add_profile(model, questions, options.z, options.method == IntervalMethod::kCorrected,
                  execution, table);
      break;
    case IntervalMethod::kWald:
      add_wald(model, questions, options.z, table);
      break;
    case IntervalMethod::kBootstrap:
      add_bootstrap(model, questions, options, execution, table);
      break;
    case IntervalMethod::kNone:
      break;
  }
  return table;
}

Array profile_curve(const Model& model, const Question& question, const ArrayView& roots,
                    const Execution& execution) {
  const Likelihood likelihood = likelihood_of(model);
  Array values(roots.size());
  parallel_for(roots.size(), execution, [&](Index i) {
    values[i] = limit_at(model, likelihood, question, roots[i], false);
  });
  return values;
}

}  // namespace tailrisk
