// The likelihood is cheap, so the extreme of a linear function over its region is too. The limit is
// the point that is extreme for the quantity's own gradient there, and is found by iteration.
#include "numeric/profile_slopes.h"

#include <cmath>
#include <utility>

#include "numeric/linear.h"

namespace tailrisk {
namespace {

constexpr int kSlopeRounds = 12;

// The point of the region that lies furthest along a direction, and that direction scaled so that
// the point lies at 1 from the start.
struct Support {
  Vector point;
  Vector direction;
};

Support support(const Likelihood& likelihood, const Vector& gradient, double root) {
  const Vector& start = likelihood.modes.front();
  const Vector unit = gradient / gradient.cwiseAbs().maxCoeff();
  const auto linear = [&](const Vector& point) {
    return Taylor{unit.dot(point - start), unit, Matrix::Zero(unit.size(), unit.size())};
  };
  const Vector point = profile_limit(likelihood, {linear}, root).point;
  return {point, unit / std::abs(unit.dot(point - start))};
}

bool is_direction(const Vector& gradient) {
  return gradient.size() > 0 && gradient.allFinite() && (gradient.array() != 0).any();
}

// The quantity about the last point at which it was seen. The Hessian comes from the changes of its
// gradient, by symmetric updates of rank one.
class Quadratic {
 public:
  Quadratic(Vector point, const Taylor& at) : point_(std::move(point)), at_(at) {}

  void move_to(const Vector& point, const Taylor& at) {
    const Vector step = point - point_;
    const Vector surprise = at.gradient - at_.gradient - product(at_.hessian, step);
    if (std::abs(surprise.dot(step)) > 1e-4 * surprise.norm() * step.norm()) {
      at_.hessian += surprise.lazyProduct(surprise.transpose()) / surprise.dot(step);
    }
    point_ = point;
    at_.value = at.value;
    at_.gradient = at.gradient;
  }

  Taylor operator()(const Vector& point) const {
    const Vector step = point - point_;
    const Vector bend = product(at_.hessian, step);
    return {at_.value + step.dot(at_.gradient + 0.5 * bend), at_.gradient + bend, at_.hessian};
  }

 private:
  Vector point_;
  Taylor at_;
};

// No linear function is extreme on the hollow side of a curved region, such as that of a point
// process with many events a year. A quadratic one can be.
Limit curved_limit(const Likelihood& likelihood, const Quantity& quantity, double root,
                   double tolerance, Quadratic local, Limit best) {
  const double side = root < 0 ? -1 : 1;
  for (int round = 0; round < 2 * kSlopeRounds; ++round) {
    const Limit next = profile_limit(likelihood, {local}, root);
    const Taylor at = quantity.value(next.point);
    if (!std::isfinite(at.value) || !is_direction(at.gradient)) {
      break;
    }
    if (side * at.value > side * best.value) {
      best = {at.value, next.point};
    }
    if (std::abs(next.value - at.value) + std::abs(best.value - at.value) < tolerance) {
      break;
    }
    local.move_to(next.point, at);
  }
  return best;
}

}  // namespace

Limit profile_limit_by_slopes(const Likelihood& likelihood, const Quantity& quantity, double root,
                              double tolerance) {
  const double side = root < 0 ? -1 : 1;
  for (std::size_t i = 0; side > 0 && i < quantity.edges.size(); ++i) {
    const Limit slack = profile_limit(likelihood, {quantity.edges[i].slack}, -root);
    if (slack.value <= 0) {
      return {kInf, slack.point};
    }
  }
  const Taylor first = quantity.value(likelihood.modes.front());
  Limit best{first.value, likelihood.modes.front()};
  if (side * first.value == kInf || !is_direction(first.gradient)) {
    return best;
  }
  Support current = support(likelihood, first.gradient, root);
  Quadratic local(likelihood.modes.front(), first);
  double share = 1;
  double last_gap = kInf;
  for (int round = 0; round < kSlopeRounds; ++round) {
    const Taylor at = quantity.value(current.point);
    if (std::isnan(at.value) || side * at.value == kInf) {
      return {at.value, current.point};
    }
    if (side * at.value > side * best.value) {
      best = {at.value, current.point};
    }
    if (!is_direction(at.gradient)) {
      return best;
    }
    local.move_to(current.point, at);
    const Support next = support(likelihood, at.gradient, root);
    const double gap = side * next.direction.dot(next.point - current.point);
    if (gap < -100 * tolerance) {
      break;  // The region has several points that are locally furthest.
    }
    if (!(gap > tolerance)) {
      return best;
    }
    // Where the quantity curves more than the region, full steps overshoot.
    share *= gap > 0.5 * last_gap ? 0.5 : 1;
    last_gap = gap;
    current = share == 1 ? next
                         : support(likelihood,
                                   share * next.direction + (1 - share) * current.direction, root);
  }
  return curved_limit(likelihood, quantity, root, tolerance * std::abs(best.value - first.value),
                      local, best);
}

}  // namespace tailrisk
