#include "risk/joint_question.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "models/joint/copula_exceedance.h"

namespace tailrisk {
namespace {

// All the parameters of two series.
constexpr Index kPairSize = 2 * kPerMargin + 1;
using PairJet = BasicJet<kPairSize>;

// A limit of the strength under this is the bound, as far as the search can tell.
constexpr double kNearIndependence = 1e-7;

// With more parameters than a jet holds, the gradient takes several passes and there is no Hessian.
template <class Formula>
Taylor differentiate(Formula formula, const Vector& point) {
  Taylor result{0, Vector(point.size())};
  for (Index first = 0; first < point.size(); first += kPairSize) {
    const Index count = std::min(kPairSize, point.size() - first);
    std::vector<PairJet> theta(point.data(), point.data() + point.size());
    for (Index i = 0; i < count; ++i) {
      theta[first + i] = PairJet::variable(point[first + i], i);
    }
    const PairJet at = formula(theta);
    if (count == point.size()) {
      return at.taylor(count);
    }
    result.value = at.value;
    result.gradient.segment(first, count) = at.gradient.head(count);
  }
  return result;
}

// As Target: a question put to a model, both of which must outlive it. The working scale is the
// strength for the dependence and chi, and logarithmic for probabilities.
class JointTarget {
 public:
  JointTarget(const JointModel& model, const JointQuestion& question)
      : model_(model), question_(question) {}

  double estimate(const Vector& point) const {
    return to_user(working(std::vector<double>(point.data(), point.data() + point.size())));
  }

  Taylor taylor(const Vector& point) const {
    return differentiate([this](const auto& theta) { return working(theta); }, point);
  }

  Quantity quantity(const PartialLikelihood& partial) const {
    Quantity result{partial.restrict([this](const Vector& point) { return taylor(point); })};
    if (question_.measure != JointMeasure::kProbability) {
      return result;
    }
    for (Index j = 0; j < question_.at.size(); ++j) {
      if (question_.at[j] > model_.margins[j].location && !is_given(j)) {
        const auto headroom = [this, j](const std::vector<PairJet>& theta) {
          return law(theta, j).headroom(question_.at[j]);
        };
        const Objective margin = [=](const Vector& point) {
          return differentiate(headroom, point);
        };
        result.edges.push_back({partial.restrict(margin), -1});
      }
    }
    return result;
  }

  // Increasing in the working value.
  double to_user(double value) const {
    const Margin& margin = model_.margins[question_.series];
    switch (question_.measure) {
      case JointMeasure::kDependence:
        return value < kNearIndependence ? independence(model_.family)
                                         : dependence_at(model_.family, value).value;
      case JointMeasure::kChi:
        return value < kNearIndependence ? 0 : -std::expm1(-value);
      case JointMeasure::kShape:
        return value;
      case JointMeasure::kScale:
        return margin.scale * value;
      case JointMeasure::kProbability:
        return std::exp(std::min(value, 0.0));
      default:
        return margin.units().to_user(value);
    }
  }

 private:
  bool is_given(Index j) const {
    return std::count(question_.given.begin(), question_.given.end(), j) > 0;
  }

  template <class T>
  MarginLaw<T> law(const std::vector<T>& theta, Index j) const {
    const Index i = kPerMargin * j;
    return {model_.margins[j], theta[i], theta[i + 1], theta[i + 2]};
  }

  template <class T>
  T log_probability(const std::vector<T>& theta) const {
    std::vector<T> all;
    std::vector<T> given;
    for (Index j = 0; j < question_.at.size(); ++j) {
      if (!std::isnan(question_.at[j])) {
        const MarginLaw<T> margin = law(theta, j);
        const T depth = margin.depth(question_.at[j]);
        all.push_back(std::isinf(value_of(depth)) ? -depth : margin.log_intensity(depth));
        if (is_given(j)) {
          given.push_back(all.back());
        }
      }
    }
    const Copula<T> copula = copula_at(model_.family, theta.back());
    return log_all_exceed(copula, all) - log_all_exceed(copula, given);
  }

  template <class T>
  T working(const std::vector<T>& theta) const {
    const Index j = question_.series;
    switch (question_.measure) {
      case JointMeasure::kDependence:
      case JointMeasure::kChi:
        return theta.back();
      case JointMeasure::kShape:
        return theta[kPerMargin * j];
      case JointMeasure::kScale:
        return exp(theta[kPerMargin * j + 1]);
      case JointMeasure::kLocation:
        return theta[kPerMargin * j + 2];
      case JointMeasure::kQuantile:
        return law(theta, j).loss_at(log_intensity_of(std::log(question_.at[0])));
      case JointMeasure::kProbability:
        return log_probability(theta);
      default:
        return law(theta, j).loss_at(conditional_log_intensity(
            copula_at(model_.family, theta.back()), question_.at[0], question_.at[1],
            question_.measure == JointMeasure::kCovarAt));
    }
  }

  const JointModel& model_;
  const JointQuestion& question_;
};

using Questions = std::vector<JointQuestion>;

Vector estimates(const JointModel& model, const Questions& questions, const Execution& execution) {
  const Vector point = model.estimate();
  Vector result(questions.size());
  parallel_for(result.size(), execution,
               [&](Index i) { result[i] = JointTarget(model, questions[i]).estimate(point); });
  return result;
}

void add_profile(const JointModel& model, const Questions& questions, bool fixed_rates, double z,
                 const Execution& execution, Matrix& table) {
  const PartialLikelihood partial = model.likelihood(fixed_rates);
  parallel_for(2 * table.rows(), execution, [&](Index task) {
    const Index row = task / 2;
    const bool upper = task % 2 == 1;
    const JointTarget target(model, questions[row]);
    const double limit = target.to_user(
        profile_limit(partial.likelihood, target.quantity(partial), upper ? z : -z).value);
    table(row, upper ? 2 : 1) =
        upper ? std::max(limit, table(row, 0)) : std::min(limit, table(row, 0));
  });
}

// By the delta method. A parameter without a variance counts only if it matters.
double variance_of(const Vector& gradient, const Matrix& covariance) {
  const Matrix weight = gradient.lazyProduct(gradient.transpose());
  return (weight.array() == 0).select(0, weight.cwiseProduct(covariance)).sum();
}

void add_wald(const JointModel& model, const Questions& questions, bool fixed_rates, double z,
              const Execution& execution, Matrix& table) {
  const Vector point = model.estimate();
  const Matrix covariance = joint_uncertainty(model, fixed_rates).covariance;
  parallel_for(table.rows(), execution, [&](Index row) {
    const JointTarget target(model, questions[row]);
    const Taylor at = target.taylor(point);
    // At independence the slope of a joint probability can be lost to rounding.
    const bool flat =
        questions[row].measure == JointMeasure::kProbability && model.is_independent();
    if (std::isfinite(at.value) && !flat) {
      const double margin = z * std::sqrt(variance_of(at.gradient, covariance));
      table(row, 1) = target.to_user(at.value - margin);
      table(row, 2) = target.to_user(at.value + margin);
    }
  });
}

void add_bootstrap(const JointModel& model, const Questions& questions,
                   const IntervalOptions& options, const Execution& execution, Matrix& table) {
  const Matrix replicates =
      bootstrap(options.resampling, table.rows(), execution, [&](Random& random) {
        const std::optional<JointModel> refit = model.replicate(random);
        return refit ? estimates(*refit, questions, {}) : Vector();
      });
  for (Index row = 0; row < table.rows(); ++row) {
    const Interval limits =
        bootstrap_interval(replicates.col(row).array(), table(row, 0), options.conf);
    table.row(row).tail<2>() << limits.lower, limits.upper;
  }
}

}  // namespace

JointMeasure joint_measure_named(const std::string& name) {
  static const std::map<std::string, JointMeasure> kMeasures{
      {"dependence", JointMeasure::kDependence},
      {"chi", JointMeasure::kChi},
      {"shape", JointMeasure::kShape},
      {"location", JointMeasure::kLocation},
      {"scale", JointMeasure::kScale},
      {"VaR", JointMeasure::kQuantile},
      {"probability", JointMeasure::kProbability},
      {"beyond", JointMeasure::kCovarBeyond},
      {"at", JointMeasure::kCovarAt}};
  return kMeasures.at(name);
}

Matrix answer_joint(const JointModel& model, const Questions& questions, bool fixed_rates,
                    const IntervalOptions& options, const Execution& execution) {
  Matrix table = Matrix::Constant(questions.size(), 3, kNaN);
  table.col(0) = estimates(model, questions, execution);
  const double z = options.z;
  if (options.method == IntervalMethod::kProfile) {
    add_profile(model, questions, fixed_rates, z, execution, table);
  } else if (options.method == IntervalMethod::kWald) {
    add_wald(model, questions, fixed_rates, z, execution, table);
  } else if (options.method == IntervalMethod::kBootstrap) {
    add_bootstrap(model, questions, options, execution, table);
  }
  return table;
}

Matrix joint_coefficient_covariance(const JointModel& model, const Questions& coefficients,
                                    const Matrix& covariance) {
  const Vector point = model.estimate();
  // Each coefficient is a function of one working parameter.
  std::vector<Index> place;
  std::vector<double> slope;
  for (const JointQuestion& coefficient : coefficients) {
    JointTarget(model, coefficient).taylor(point).gradient.maxCoeff(&place.emplace_back());
    if (coefficient.measure == JointMeasure::kDependence) {
      slope.push_back(dependence_at(model.family, point[point.size() - 1]).first);
    } else {
      const bool shape = coefficient.measure == JointMeasure::kShape;
      slope.push_back(shape ? 1 : model.margins[coefficient.series].scale);
    }
  }
  return Matrix::NullaryExpr(place.size(), place.size(), [&](Index i, Index j) {
    return slope[i] * slope[j] * 0.5 *
           (covariance(place[i], place[j]) + covariance(place[j], place[i]));
  });
}

}  // namespace tailrisk
