#include "risk/inference/interval.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "numeric/linear.h"
#include "numeric/profile_slopes.h"
#include "risk/inference/corrected.h"

namespace tailrisk {
namespace {

using Queries = std::vector<Query>;

// The answers of a small model take less time than threads take to start.
Execution for_quick_tasks(const Model& model, const Queries& queries, const Execution& execution) {
  const bool quick = model.estimate.size() <= 3 && queries.size() < 64;
  return {quick ? 1 : execution.threads, execution.report};
}

Vector estimates(const Model& model, const Queries& queries, const Execution& execution) {
  Vector result(queries.size());
  parallel_for(result.size(), execution,
               [&](Index i) { result[i] = queries[i](model)->at(model.estimate); });
  return result;
}

// The estimate belongs to every interval, even where the search starts just inside a bound.
double limit_at(const Model& model, const Likelihood& whole, const Target& target, double root,
                bool corrected) {
  const double best = target.at(model.estimate);
  if (root == 0) {
    return best;
  }
  Quantity quantity{[&](const Vector& point) { return target.taylor(point); }, target.edges()};
  const double tolerance = target.slope_tolerance();
  std::optional<Likelihood> confined;
  if (tolerance == 0) {
    const Taylor top = target.taylor(model.estimate);
    const double inflation = std::isfinite(top.value) ? model.variance_inflation(top.gradient) : 1;
    if (inflation > 1 && root > 0 && !quantity.edges.empty()) {
      model.confine(confined.emplace(whole), root);
    }
    root *= std::sqrt(inflation);
  } else {
    quantity.rank = [&](const Vector& point, const std::vector<Vector>& others, double near) {
      return target.rank(point, others, near);
    };
  }
  const Likelihood& likelihood = confined ? *confined : whole;
  const auto search = [&](double at) {
    return tolerance == 0 ? profile_limit(likelihood, quantity, at)
                          : profile_limit_by_slopes(likelihood, quantity, at, tolerance);
  };
  const Limit found =
      corrected ? corrected_limit(model, likelihood, target, search, root) : search(root);
  const double limit = target.to_user(target.settled(found.point, found.value));
  return root < 0 ? std::min(limit, best) : std::max(limit, best);
}

void add_profile(const Model& model, const Queries& queries, double z, bool corrected,
                 const Execution& execution, Matrix& table) {
  const Likelihood likelihood = model.likelihood();
  parallel_for(2 * table.rows(), execution, [&](Index task) {
    const Index row = task / 2;
    const Index upper = task % 2;
    table(row, 1 + upper) =
        limit_at(model, likelihood, *queries[row](model), upper == 1 ? z : -z, corrected);
  });
}

void add_wald(const Model& model, const Queries& queries, double z, const Execution& execution,
              Matrix& table) {
  const Matrix covariance = model.covariance();
  parallel_for(table.rows(), execution, [&](Index row) {
    const std::unique_ptr<Target> target = queries[row](model);
    const Taylor at = target->taylor(model.estimate);
    if (std::isfinite(at.value) && target->has_slope()) {
      const double margin = z * std::sqrt(quadratic_form(at.gradient, covariance));
      const double centre = target->settled(model.estimate, at.value);
      table(row, 1) = target->to_user(centre - margin);
      table(row, 2) = target->to_user(centre + margin);
    }
  });
}

void add_bootstrap(const Model& model, const Queries& queries, const IntervalOptions& options,
                   const Execution& execution, Matrix& table) {
  const auto replicate = [&](Random& random) {
    const std::unique_ptr<Model> refit = model.replicate(random);
    return refit ? estimates(*refit, queries, {}) : Vector();
  };
  table.leftCols(3) =
      answer(table.col(0), {replicate, !model.replicates_are_pivotal()}, options, execution);
}

}  // namespace

IntervalMethod interval_named(const std::string& name) {
  static const std::map<std::string, IntervalMethod> kMethods{
      {"none", IntervalMethod::kNone},           {"profile", IntervalMethod::kProfile},
      {"corrected", IntervalMethod::kCorrected}, {"wald", IntervalMethod::kWald},
      {"bootstrap", IntervalMethod::kBootstrap}, {"credible", IntervalMethod::kCredible}};
  return kMethods.at(name);
}

Matrix answer(const Matrix& estimates, const Replication& replication,
              const IntervalOptions& options, const Execution& execution) {
  const Index rows = estimates.rows();
  Matrix table = Matrix::Constant(rows, estimates.cols() + 2, kNaN);
  table.col(0) = estimates.col(0);
  table.rightCols(estimates.cols() - 1) = estimates.rightCols(estimates.cols() - 1);
  if (options.method == IntervalMethod::kNone) {
    return table;
  }
  const Matrix replicates =
      bootstrap(options.resampling, replication.variants * rows, execution, replication.replicate);
  for (Index column = 0; column < replicates.cols(); ++column) {
    const Index row = column % rows;
    const Interval limits = bootstrap_interval(replicates.col(column).array(), table(row, 0),
                                               options.conf, replication.correct_bias);
    table(row, 1) = column < rows ? limits.lower : std::min(table(row, 1), limits.lower);
    table(row, 2) = column < rows ? limits.upper : std::max(table(row, 2), limits.upper);
  }
  return table;
}

Matrix posterior_quantiles(const Model& model, const Queries& queries, const ArrayView& probs,
                           const Execution& execution) {
  Matrix table(queries.size(), probs.size());
  parallel_for(table.rows(), execution, [&](Index row) {
    const std::unique_ptr<Target> target = queries[row](model);
    const Array found = model.posterior()->quantiles(
        [&](const Vector& point) { return target->value(point); }, probs);
    for (Index j = 0; j < probs.size(); ++j) {
      table(row, j) = target->to_user(found[j]);
    }
  });
  return table;
}

Matrix answer(const Model& model, const Queries& queries, const IntervalOptions& options,
              const Execution& execution) {
  Matrix table = Matrix::Constant(queries.size(), 3, kNaN);
  if (model.posterior() != nullptr) {
    const Eigen::Array3d probs(0.5, 0.5 * (1 - options.conf), 0.5 * (1 + options.conf));
    const Index count = options.method == IntervalMethod::kCredible ? 3 : 1;
    table.leftCols(count) = posterior_quantiles(model, queries, probs.head(count), execution);
    return table;
  }
  const Execution quick = for_quick_tasks(model, queries, execution);
  table.col(0) = estimates(model, queries, quick);
  switch (options.method) {
    case IntervalMethod::kProfile:
    case IntervalMethod::kCorrected:
      add_profile(model, queries, options.z, options.method == IntervalMethod::kCorrected,
                  execution, table);
      break;
    case IntervalMethod::kWald:
      add_wald(model, queries, options.z, quick, table);
      break;
    case IntervalMethod::kBootstrap:
      add_bootstrap(model, queries, options, execution, table);
      break;
    case IntervalMethod::kCredible:
    case IntervalMethod::kNone:
      break;
  }
  return table;
}

Array profile_curve(const Model& model, const Query& query, const ArrayView& roots,
                    const Execution& execution) {
  const Likelihood likelihood = model.likelihood();
  Array values(roots.size());
  parallel_for(roots.size(), execution, [&](Index i) {
    values[i] = limit_at(model, likelihood, *query(model), roots[i], false);
  });
  return values;
}

}  // namespace tailrisk
