// The likelihood is cheap, so the extreme of a linear function over its region is too. The limit is
// the point that is extreme for the quantity's own gradient there, and is found by iteration.
#include "numeric/profile_slopes.h"

#include <cmath>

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
      break;
    }
    const Support next = support(likelihood, at.gradient, root);
    const double gap = side * next.direction.dot(next.point - current.point);
    if (!(gap > tolerance)) {
      break;
    }
    // Where the quantity curves more than the region, full steps overshoot.
    share *= gap > 0.5 * last_gap ? 0.5 : 1;
    last_gap = gap;
    current = share == 1 ? next
                         : support(likelihood,
                                   share * next.direction + (1 - share) * current.direction, root);
  }
  return best;
}

}  // namespace tailrisk
