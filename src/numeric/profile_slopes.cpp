// The likelihood is cheap, so the extreme of a linear function over its region is too. The limit is
// the point that is extreme for the quantity's own gradient there, and is found by iteration.
#include "numeric/profile_slopes.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/factored_region.h"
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

// The terms of the function unit' (point - start).
FactoredRegion::Terms linear_terms(const Vector& start, const Vector& unit) {
  return [&](Index first, Index size) -> Objective {
    return [slope = Vector(unit.segment(first, size)),
            origin = Vector(start.segment(first, size))](const Vector& own) {
      return Taylor{slope.dot(own - origin), slope, Matrix::Zero(own.size(), own.size())};
    };
  };
}

Vector as_unit(const Vector& gradient) { return gradient / gradient.cwiseAbs().maxCoeff(); }

bool is_direction(const Vector& gradient) {
  return gradient.size() > 0 && gradient.allFinite() && (gradient.array() != 0).any();
}

// The quantity about the last point at which it was seen. The Hessian comes from the changes of its
// gradient, by symmetric updates of rank one.
class Quadratic {
 public:
  Quadratic(Vector point, const Taylor& at)
      : point_(std::move(point)),
        at_{at.value, at.gradient, Matrix::Zero(point_.size(), point_.size())} {}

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

  double value() const { return at_.value; }

  // Its change as a function of some coordinates, while the others stay.
  Objective operator()(Index first, Index size) const {
    return [origin = Vector(point_.segment(first, size)),
            slope = Vector(at_.gradient.segment(first, size)),
            curvature = Matrix(at_.hessian.block(first, first, size, size))](const Vector& own) {
      const Vector step = own - origin;
      const Vector bend = product(curvature, step);
      return Taylor{step.dot(slope + 0.5 * bend), slope + bend, curvature};
    };
  }

 private:
  Vector point_;
  Taylor at_;
};

class SlopeSearch {
 public:
  SlopeSearch(FactoredRegion& region, const Quantity& quantity, Vector start, double side,
              double tolerance)
      : region_(region),
        quantity_(quantity),
        start_(std::move(start)),
        first_(quantity.value(start_)),
        side_(side),
        tolerance_(tolerance) {}

  Limit limit() {
    if (side_ * first_.value == kInf || !is_direction(first_.gradient)) {
      return {first_.value, start_};
    }
    const Limit found = climb(first_.gradient);
    const bool rivals = side_ > 0 && region_.factor_count() > 1 && std::isfinite(found.value);
    return rivals ? against_rival(found) : found;
  }

 private:
  Support support(const Vector& gradient) {
    const Vector unit = as_unit(gradient);
    const Vector point = region_.limit(linear_terms(start_, unit)).point;
    return {point, unit / std::abs(unit.dot(point - start_))};
  }

  Limit climb(const Vector& direction);
  Limit curved_limit(Quadratic local, Limit best);
  Limit against_rival(const Limit& found);

  FactoredRegion& region_;
  const Quantity& quantity_;
  Vector start_;
  Taylor first_;
  double side_;
  double tolerance_;
};

Limit SlopeSearch::climb(const Vector& direction) {
  Limit best{first_.value, start_};
  Support current = support(direction);
  Quadratic local(start_, first_);
  Vector last_move = Vector::Zero(start_.size());
  double share = 1;
  double last_gap = kInf;
  for (int round = 0; round < kSlopeRounds; ++round) {
    const Taylor at = quantity_.value(current.point);
    if (std::isnan(at.value) || side_ * at.value == kInf) {
      return {at.value, current.point};
    }
    if (side_ * at.value > side_ * best.value) {
      best = {at.value, current.point};
    }
    if (!is_direction(at.gradient)) {
      return best;
    }
    local.move_to(current.point, at);
    const Support next = support(at.gradient);
    const Vector move = next.point - current.point;
    const double gap = side_ * next.direction.dot(move);
    if (gap < -100 * tolerance_) {
      break;  // The region has several points that are locally furthest.
    }
    if (!(gap > tolerance_)) {
      return best;
    }
    // Where the quantity curves more than the region, full steps overshoot and turn back. Where the
    // two curve alike, steps are short and keep their way.
    if (gap > 0.5 * last_gap) {
      share = move.dot(last_move) < 0 ? share / 2 : std::min(1.5 * share, 2.0);
    }
    last_gap = gap;
    last_move = move;
    current = share == 1 ? next : support(share * next.direction + (1 - share) * current.direction);
  }
  return curved_limit(std::move(local), std::move(best));
}

// No linear function is extreme on the hollow side of a curved region, such as that of a point
// process with many events a year. A quadratic one can be.
Limit SlopeSearch::curved_limit(Quadratic local, Limit best) {
  const double allowed = tolerance_ * std::abs(best.value - first_.value);
  for (int round = 0; round < 2 * kSlopeRounds; ++round) {
    const Limit next = region_.limit(std::cref(local));
    const Taylor at = quantity_.value(next.point);
    if (!std::isfinite(at.value) || !is_direction(at.gradient)) {
      break;
    }
    if (side_ * at.value > side_ * best.value) {
      best = {at.value, next.point};
    }
    const double surprise = local.value() + next.value - at.value;
    if (std::abs(surprise) + std::abs(best.value - at.value) < allowed) {
      break;
    }
    local.move_to(next.point, at);
  }
  return best;
}

// An upper limit tends to give nearly all of the deviance to one heavy tail, so each factor may
// have a local extreme of its own. The factor that does most alone gets a second climb, unless the
// first ended there or far beyond it.
Limit SlopeSearch::against_rival(const Limit& found) {
  const std::vector<Vector> lone =
      region_.lone_limits(linear_terms(start_, as_unit(first_.gradient)));
  const Vector scores = quantity_.rank(start_, lone, found.value);
  Index rival = 0;
  scores.array().isNaN().select(-kInf, scores).maxCoeff(&rival);
  if (rival == region_.leader(found.point)) {
    return found;
  }
  const Taylor at = quantity_.value(lone[rival]);
  if (!is_direction(at.gradient) ||
      !(at.value - first_.value > 0.7 * (found.value - first_.value))) {
    return found;
  }
  const Limit other = climb(at.gradient);
  return other.value > found.value ? other : found;
}

}  // namespace

Limit profile_limit_by_slopes(const Likelihood& likelihood, const Quantity& quantity, double root,
                              double tolerance) {
  const double side = root < 0 ? -1 : 1;
  FactoredRegion region(likelihood, root, 0.1 * tolerance);
  const auto is_reached = [&](const Edge& edge) { return region.reaches(edge); };
  if (side > 0 && std::any_of(quantity.edges.begin(), quantity.edges.end(), is_reached)) {
    return {kInf, likelihood.modes.front()};
  }
  return SlopeSearch(region, quantity, likelihood.modes.front(), side, tolerance).limit();
}

}  // namespace tailrisk
