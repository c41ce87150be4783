#include "risk/questions/question.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "models/loss_model.h"
#include "risk/questions/law_target.h"

namespace tailrisk {
namespace {

class CoefficientTarget : public Target {
 public:
  CoefficientTarget(const Model& model, Index which)
      : model_(model), which_(which), best_(model.coefficient_at(model.estimate, which)) {}

  double value(const Vector& point) const override {
    return point == model_.estimate ? best_.value.value : taylor(point).value;
  }
  Taylor taylor(const Vector& point) const override {
    return model_.coefficient_at(point, which_).value;
  }
  double to_user(double working_value) const override { return best_.units.to_user(working_value); }
  std::vector<Edge> edges() const override { return model_.coefficient_edges(which_); }

 private:
  const Model& model_;
  Index which_;
  BasicCoefficient<Taylor> best_;
};

class LossTarget : public Target {
 public:
  LossTarget(const Model& model, const Question& question)
      : case_(model.law_of(question.row)),
        law_(*case_.law),
        question_(question),
        loss_(law_.units.to_standard(question.at)) {}

  double value(const Vector& point) const override {
    return working(case_.parameters(point)).value;
  }
  Taylor taylor(const Vector& point) const override {
    return case_.lift(working(case_.parameters(point)), point.size());
  }

  double to_user(double working_value) const override {
    switch (question_.measure) {
      case Measure::kProbability:
        return std::exp(law_.counts_events() ? working_value : std::min(working_value, 0.0));
      case Measure::kLayer:
        return std::min(law_.units.unit * std::exp(working_value),
                        law_.counts_events() ? kInf : std::min(question_.limit, room()));
      case Measure::kMeanExcess:
        return std::min(law_.units.unit * std::exp(working_value), room());
      default:
        return std::min(law_.units.to_user(working_value), law_.maximum());
    }
  }

  std::vector<Edge> edges() const override {
    const Measure measure = question_.measure;
    std::vector<Edge> result;
    const bool of_mean = measure == Measure::kShortfall || measure == Measure::kMeanExcess ||
                         (measure == Measure::kLayer && std::isinf(question_.limit));
    if (of_mean && std::isinf(law_.maximum())) {
      result.push_back(edge([this](const Parameters& theta) { return 1 - law_.shape(theta); }, 1));
    }
    if (measure == Measure::kQuantile) {
      result.push_back(
          edge([this](const Parameters& theta) { return law_.shape_slack(theta); }, 1));
    }
    if (measure == Measure::kProbability || measure == Measure::kMeanExcess ||
        measure == Measure::kLayer) {
      result.push_back(
          edge([this](const Parameters& theta) { return law_.support_slack(theta, loss_); }, -1));
    }
    return result;
  }

 private:
  // By how much a loss can exceed the one that is asked about.
  double room() const { return std::max(law_.maximum() - question_.at, 0.0); }

  template <class Slack>
  Edge edge(Slack slack, int side) const {
    return {[this, slack](const Vector& point) {
              return case_.lift(slack(case_.parameters(point)), point.size());
            },
            side};
  }

  Jet over_horizon(const Parameters& theta, const Jet& loss) const {
    if (question_.tail_horizon == 1) {
      return loss;
    }
    const double offset = law_.units.origin / law_.units.unit;
    return (loss + offset) * exp(std::log(question_.tail_horizon) * law_.shape(theta)) - offset;
  }

  Jet working(const Parameters& theta) const {
    switch (question_.measure) {
      case Measure::kQuantile:
        return over_horizon(theta, law_.quantile(theta, question_.at));
      case Measure::kShortfall:
        return over_horizon(theta, law_.shortfall(theta, question_.at));
      case Measure::kProbability:
        return law_.log_survival(theta, loss_);
      case Measure::kMeanExcess:
        return log(law_.mean_excess(theta, loss_));
      case Measure::kLayer:
        return law_.log_layer(theta, loss_, question_.limit / law_.units.unit);
      default:
        throw std::logic_error("not a question about a loss");
    }
  }

  Case case_;
  const LossModel& law_;
  Question question_;
  double loss_;
};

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

std::unique_ptr<Target> target_of(const Model& model, const Question& question) {
  if (question.measure == Measure::kCoefficient) {
    return std::make_unique<CoefficientTarget>(model, static_cast<Index>(question.at));
  }
  if (const auto* composed = dynamic_cast<const LawModel*>(&model)) {
    return law_target(*composed, functional_of(*composed, question));
  }
  return std::make_unique<LossTarget>(model, question);
}

std::vector<Query> queries_of(const std::vector<Question>& questions) {
  std::vector<Query> queries;
  queries.reserve(questions.size());
  for (const Question& question : questions) {
    queries.emplace_back([&question](const Model& model) { return target_of(model, question); });
  }
  return queries;
}

}  // namespace tailrisk
