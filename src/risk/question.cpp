#include "risk/question.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

namespace tailrisk {
namespace {

template <class Formula>
Objective as_objective(Formula formula) {
  return [formula](const Vector& point) {
    return formula(Jet::variables(point)).taylor(point.size());
  };
}

}  // namespace

Measure measure_named(const std::string& name) {
  static const std::map<std::string, Measure> kMeasures{{"coefficient", Measure::kCoefficient},
                                                        {"VaR", Measure::kQuantile},
                                                        {"ES", Measure::kShortfall},
                                                        {"probability", Measure::kProbability},
                                                        {"mean_excess", Measure::kMeanExcess},
                                                        {"layer", Measure::kLayer}};
  return kMeasures.at(name);
}

Target::Target(const Model& model, const Question& question)
    : model_(model), question_(question), loss_(model.units.to_standard(question.at)) {}

Jet Target::over_horizon(const Parameters& theta, const Jet& loss) const {
  if (question_.tail_horizon == 1) {
    return loss;
  }
  const double offset = model_.units.origin / model_.units.unit;
  return (loss + offset) * exp(std::log(question_.tail_horizon) * model_.shape(theta)) - offset;
}

Jet Target::working(const Parameters& theta) const {
  switch (question_.measure) {
    case Measure::kCoefficient:
      return model_.coefficient(theta, static_cast<Index>(question_.at)).value;
    case Measure::kQuantile:
      return over_horizon(theta, model_.quantile(theta, question_.at));
    case Measure::kShortfall:
      return over_horizon(theta, model_.shortfall(theta, question_.at));
    case Measure::kProbability:
      return model_.log_survival(theta, loss_);
    case Measure::kMeanExcess:
      return log(model_.mean_excess(theta, loss_));
    case Measure::kLayer:
      return model_.log_layer(theta, loss_, question_.limit / model_.units.unit);
  }
  throw std::logic_error("unknown measure");
}

double Target::to_user(double working_value) const {
  switch (question_.measure) {
    case Measure::kCoefficient:
      return model_.coefficient(model_.fitted(), static_cast<Index>(question_.at))
          .units.to_user(working_value);
    case Measure::kProbability:
      return std::exp(std::min(working_value, 0.0));
    case Measure::kLayer:
      return std::min(model_.units.unit * std::exp(working_value), question_.limit);
    case Measure::kMeanExcess:
      return model_.units.unit * std::exp(working_value);
    default:
      return model_.units.to_user(working_value);
  }
}

Quantity Target::quantity() const {
  const Measure measure = question_.measure;
  Quantity result{as_objective([this](const Parameters& theta) { return working(theta); })};
  if (measure == Measure::kShortfall || measure == Measure::kMeanExcess ||
      (measure == Measure::kLayer && std::isinf(question_.limit))) {
    result.edges.push_back(
        {as_objective([this](const Parameters& theta) { return 1 - model_.shape(theta); }), 1});
  }
  if (measure == Measure::kQuantile || (measure == Measure::kCoefficient && question_.at == 0)) {
    result.edges.push_back(
        {as_objective([this](const Parameters& theta) { return model_.shape_room(theta); }), 1});
  }
  if (measure == Measure::kProbability || measure == Measure::kMeanExcess ||
      measure == Measure::kLayer) {
    result.edges.push_back(
        {as_objective([this](const Parameters& theta) { return model_.headroom(theta, loss_); }),
         -1});
  }
  return result;
}

}  // namespace tailrisk
