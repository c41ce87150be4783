#include "risk/questions/law_target.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "numeric/parallel.h"
#include "risk/questions/law_contour.h"

namespace tailrisk {
namespace {

class LawTarget : public Target {
 public:
  LawTarget(const LawModel& model, Functional functional)
      : model_(model), functional_(std::move(functional)) {}

  double value(const Vector& point) const override {
    return working(functional_.answer(*model_.law(point)));
  }

  Taylor taylor(const Vector& point) const override {
    auto [answer, gradient] = model_.is_simulated() ? simulated_slopes(point) : exact_slopes(point);
    // Where the answer is zero or infinite, differences give no direction. The profile search then
    // follows the gradient of the shapes.
    if (!gradient.allFinite() || (gradient.array() == 0).all()) {
      gradient.setZero();
      for (const TailShape& shape : model_.shapes()) {
        gradient.segment(shape.first, shape.size) +=
            1e-100 * shape.value(point.segment(shape.first, shape.size)).gradient;
      }
    }
    return {working(answer), gradient};
  }

  double settled(const Vector& point, double rough) const override {
    return model_.is_simulated() && std::isfinite(rough) ? value(point) : rough;
  }

  double to_user(double working_value) const override {
    if (!functional_.logarithmic) {
      return working_value;
    }
    // A quantile at an atom must come back from its logarithm as that very number.
    const double answer = std::min(std::exp(working_value), functional_.largest);
    const double atom = model_.law(model_.estimate)->nearest_atom(answer);
    return std::abs(answer - atom) < 1e-13 * atom ? atom : answer;
  }

  std::vector<Edge> edges() const override {
    std::vector<Edge> result;
    if (functional_.order == 0) {
      return result;
    }
    for (const TailShape& shape : model_.shapes()) {
      if (!shape.unlimited || functional_.factor.value_or(shape.factor) != shape.factor) {
        continue;
      }
      const auto slack = [shape, most = 1.0 / functional_.order](const Vector& point) {
        const Taylor at = shape.value(point);
        return Taylor{most - at.value, -at.gradient, -at.hessian};
      };
      result.push_back({slack, 1, shape.factor});
    }
    return result;
  }

  double slope_tolerance() const override { return model_.is_simulated() ? 0.03 : 1e-4; }

  Vector rank(const Vector& point, const std::vector<Vector>& others, double near) const override {
    return rises(point, to_user(near), others.size(), [&](Index i) { return others[i]; });
  }

  Taylor contour(const Vector& point, double value, const Vector& normal,
                 const std::vector<Varied>& varied) const override {
    const Neighbourhood near = model_.neighbourhood(point);
    return law_contour(model_, near, reading(near, to_user(value)), point, normal, varied);
  }

 private:
  double working(double answer) const { return functional_.logarithmic ? log(answer) : answer; }

  // What stands for answers near `answer` in differences of rough laws.
  Reading reading(const Neighbourhood& near, double answer) const {
    return functional_.surrogate && !model_.is_simulated()
               ? functional_.surrogate(*near.centre, answer)
               : functional_.answer;
  }

  // For each of `count` points beside this one, how much higher than here its rough law reads.
  template <class Neighbour>
  Vector rises(const Vector& point, double answer, Index count, Neighbour neighbour) const {
    const Neighbourhood near = model_.neighbourhood(point);
    const Reading read = reading(near, answer);
    const double here = read(*near.centre);
    Vector found(count);
    for (Index i = 0; i < count; ++i) {
      checkpoint();
      found[i] = read(*near.at(neighbour(i))) - here;
    }
    return found;
  }

  // The answer, and the gradient of its working value by forward differences.
  using Slopes = std::pair<double, Vector>;

  Slopes exact_slopes(const Vector& point) const {
    constexpr double kStep = 1e-5;
    const double answer = functional_.answer(*model_.law(point));
    if (!std::isfinite(answer)) {
      return {answer, Vector::Zero(point.size())};
    }
    const auto moved = [&](Index i) -> Vector {
      return point + kStep * Vector::Unit(point.size(), i);
    };
    return {answer, rises(point, answer, point.size(), moved) / kStep /
                        (functional_.logarithmic && answer > 0 ? answer : 1)};
  }

  // All from rough laws on common random numbers. An answer on an atom does not move, and takes its
  // direction from the surrogate.
  Slopes simulated_slopes(const Vector& point) const {
    const Neighbourhood near = model_.neighbourhood(point);
    const double answer = functional_.answer(*near.centre);
    if (!std::isfinite(answer)) {
      return {answer, Vector::Zero(point.size())};
    }
    const Vector gradient = long_differences(near, point, functional_.answer);
    if (gradient.norm() > (answer > 0 ? 1e-8 : 0) || !functional_.logarithmic) {
      return {answer, gradient};
    }
    if (!functional_.surrogate) {
      return {answer, Vector::Zero(point.size())};
    }
    return {answer,
            1e-12 * long_differences(near, point, functional_.surrogate(*near.centre, answer))};
  }

  // The step is long enough to average over many years.
  Vector long_differences(const Neighbourhood& near, const Vector& point,
                          const Reading& read) const {
    constexpr double kStep = 0.05;
    const double here = read(*near.centre);
    Vector gradient(point.size());
    for (Index i = 0; i < point.size(); ++i) {
      checkpoint();
      const auto at = [&](double step) {
        return read(*near.at(point + step * Vector::Unit(point.size(), i)));
      };
      double step = kStep;
      double there = at(step);
      // The step may have passed the shape at which the answer becomes infinite.
      if (std::isinf(there)) {
        step = -kStep;
        there = at(step);
      }
      const bool by_logs = functional_.logarithmic && here > 0;
      gradient[i] = (by_logs ? std::log(std::max(there / here, 0.1)) : there - here) / step;
    }
    return gradient;
  }

  const LawModel& model_;
  Functional functional_;
};

// The chance of passing or reaching a loss, which moves with the parameters at an atom too.
double chance_around(const PlainLaw& law, double loss) {
  const double above = law.survival(loss);
  return above > 0 ? above : law.reaching(loss);
}

// To first order a quantile changes by the change in the survival function over the density.
Reading quantile_surrogate(const PlainLaw& rough, double loss, double p) {
  const double lower = 0.9 * p;
  const double upper = std::min(p / 0.9, 0.5 * (1 + p));
  const double span = rough.quantile(lower) - rough.quantile(upper);
  const double slope =
      std::max(span, loss == 0 ? 1e-100 : 1e-9 * std::abs(loss)) / (p * std::log(upper / lower));
  return [=](const PlainLaw& law) { return slope * chance_around(law, loss); };
}

// The shortfall is the minimum over v of v + E(X - v)+ / p, so to first order v may be held at the
// quantile.
Reading shortfall_surrogate(const PlainLaw& rough, double p) {
  const double loss = rough.quantile(p);
  if (rough.survival(loss) == 0) {
    return quantile_surrogate(rough, loss, p);
  }
  return [=](const PlainLaw& law) { return law.layer(loss, kInf) / p; };
}

double mean_excess_of(const PlainLaw& law, double loss) {
  const double above = law.survival(loss);
  return above == 0 ? 0 : law.layer(loss, kInf) / above;
}

}  // namespace

Functional functional_of(const LawModel& model, const Question& question) {
  return functional_of(question, model.has_log_scale(), model.counts_events() ? kInf : 1);
}

Functional functional_of(const Question& question, bool logarithmic, double most_chance) {
  const double at = question.at;
  const double limit = question.limit;
  switch (question.measure) {
    case Measure::kQuantile:
      return {
          [=](const PlainLaw& law) { return law.quantile(at); }, 0,
          [=](const PlainLaw& rough, double loss) { return quantile_surrogate(rough, loss, at); },
          logarithmic};
    case Measure::kShortfall:
      return {
          [=](const PlainLaw& law) { return law.shortfall(at); }, 1,
          [=](const PlainLaw& rough, double /*answer*/) { return shortfall_surrogate(rough, at); },
          logarithmic};
    case Measure::kProbability:
      return {[=](const PlainLaw& law) { return law.survival(at); }, 0, {}, true, most_chance};
    case Measure::kMeanExcess:
      return {[=](const PlainLaw& law) { return mean_excess_of(law, at); }, 1};
    case Measure::kLayer:
      return {[=](const PlainLaw& law) { return law.layer(at, limit); }, std::isinf(limit) ? 1 : 0};
    default:
      throw std::logic_error("not a question about a loss");
  }
}

std::unique_ptr<Target> law_target(const LawModel& model, Functional functional) {
  return std::make_unique<LawTarget>(model, std::move(functional));
}

}  // namespace tailrisk
