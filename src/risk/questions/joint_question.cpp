#include "risk/questions/joint_question.h"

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
    result.gradient.segment(first, count) = at.taylor(count).gradient;
  }
  return result;
}

// The working scale is the strength for the dependence and chi, and logarithmic for probabilities.
class JointTarget : public Target {
 public:
  JointTarget(const JointModel& model, const JointQuestion& question)
      : within_(model), model_(model.law()), question_(question) {}

  double value(const Vector& point) const override {
    const Vector whole = within_.whole(point);
    return working(std::vector<double>(whole.data(), whole.data() + whole.size()));
  }

  Taylor taylor(const Vector& point) const override {
    return expand([this](const auto& theta) { return working(theta); }, point);
  }

  std::vector<Edge> edges() const override {
    std::vector<Edge> result;
    const Index count = question_.measure == JointMeasure::kProbability ? question_.at.size() : 0;
    for (Index j = 0; j < count; ++j) {
      if (question_.at[j] > model_.margins[j].location && !is_given(j)) {
        const auto support_slack = [this, j](const std::vector<PairJet>& theta) {
          return law(theta, j).support_slack(question_.at[j]);
        };
        result.push_back(
            {[this, support_slack](const Vector& point) { return expand(support_slack, point); },
             -1});
      }
    }
    return result;
  }

  // At independence the slope of a joint probability can be lost to rounding.
  bool has_slope() const override {
    return question_.measure != JointMeasure::kProbability || !model_.is_independent();
  }

  double to_user(double value) const override {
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
  template <class Formula>
  Taylor expand(Formula formula, const Vector& point) const {
    return within_.restrict(differentiate(formula, within_.whole(point)));
  }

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
        const T cumulative_hazard = margin.cumulative_hazard(question_.at[j]);
        all.push_back(std::isinf(value_of(cumulative_hazard))
                          ? -cumulative_hazard
                          : margin.log_intensity(cumulative_hazard));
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

  const JointModel& within_;
  const JointLaw& model_;
  const JointQuestion& question_;
};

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

std::vector<Query> queries_of(const std::vector<JointQuestion>& questions) {
  std::vector<Query> queries;
  queries.reserve(questions.size());
  for (const JointQuestion& question : questions) {
    queries.emplace_back([&question](const Model& model) {
      return std::make_unique<JointTarget>(dynamic_cast<const JointModel&>(model), question);
    });
  }
  return queries;
}

Matrix joint_coefficient_covariance(const JointLaw& law,
                                    const std::vector<JointQuestion>& coefficients,
                                    const Matrix& covariance) {
  const JointModel model(law, false);
  const Vector& point = model.estimate;
  // Each coefficient is a function of one working parameter.
  std::vector<Index> place;
  std::vector<double> slope;
  for (const JointQuestion& coefficient : coefficients) {
    JointTarget(model, coefficient).taylor(point).gradient.maxCoeff(&place.emplace_back());
    if (coefficient.measure == JointMeasure::kDependence) {
      slope.push_back(dependence_at(law.family, point[point.size() - 1]).first);
    } else {
      const bool shape = coefficient.measure == JointMeasure::kShape;
      slope.push_back(shape ? 1 : law.margins[coefficient.series].scale);
    }
  }
  return Matrix::NullaryExpr(place.size(), place.size(), [&](Index i, Index j) {
    return slope[i] * slope[j] * 0.5 *
           (covariance(place[i], place[j]) + covariance(place[j], place[i]));
  });
}

}  // namespace tailrisk
