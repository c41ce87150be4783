// A limit is the extreme of the quantity over the parameters whose deviance is under the cut-off.
// The search maximises quantity / weight + log(cut-off - deviance). For any weight the solution
// lies on the profile curve, and the gap to the cut-off closes in proportion to the weight, so a
// secant step to weight zero finds the root. Every trial point is a valid model, and a quantity
// needs no inverse, search range or parametrisation of its own.
#include "numeric/profile.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/linear.h"
#include "numeric/newton.h"
#include "numeric/profile_newton.h"

namespace tailrisk {
namespace {

constexpr double kWeightRatio = 0.1;
constexpr int kMaxStages = 40;
// The barriers of the bounds are weak, so that a search that starts beside one stays in that basin.
constexpr double kBoundWeight = 0.05;
// A slack whose least value is this close to zero reaches it, within the error of the search.
constexpr double kOnEdge = 1e-8;
// A limit beyond this is infinite.
constexpr double kNoGoal = 1e300;

// A function that remembers its last value. One stage of the search ends at the point that the next
// first asks about, and that saves over a quarter of the evaluations.
class Remembered {
 public:
  explicit Remembered(const Objective& function) : function_(function) {}

  // Valid until the next call.
  const Taylor& operator()(const Vector& point) const {
    if (point.size() != point_.size() || point != point_) {
      at_ = function_(point);
      point_ = point;
    }
    return at_;
  }

 private:
  const Objective& function_;
  mutable Vector point_;
  mutable Taylor at_;
};

// The parameters whose log-likelihood is above `floor`.
struct Region {
  const Likelihood& likelihood;
  double floor;
  Remembered log_likelihood{likelihood.log_likelihood};

  double gap(const Vector& point) const { return log_likelihood(point).value - floor; }

  // Falls to minus infinity at the border of the region and of the box.
  Taylor barrier(const Vector& point) const {
    const Box& box = likelihood.box;
    if (!(point.array() > box.lower.array() && point.array() < box.upper.array()).all()) {
      return {};
    }
    Taylor at = log_likelihood(point);
    const double room = at.value - floor;
    if (!(room > 0)) {
      return {};
    }
    at.value = std::log(room);
    at.gradient /= room;
    at.hessian = at.hessian / room - at.gradient.lazyProduct(at.gradient.transpose());
    for (Index i = 0; i < point.size(); ++i) {
      for (const double bound : {box.lower[i], box.upper[i]}) {
        const double distance = point[i] - bound;
        if (std::isfinite(distance)) {
          at.value += kBoundWeight * std::log(std::abs(distance));
          at.gradient[i] += kBoundWeight / distance;
          at.hessian(i, i) -= kBoundWeight / (distance * distance);
        }
      }
    }
    if (likelihood.bound_barrier) {
      add_to(at, kBoundWeight, likelihood.bound_barrier(point));
    }
    return at;
  }
};

// Adds asinh((quantity - centre) / spread) / weight. Quantiles grow exponentially in the shape,
// and asinh makes that growth linear.
void add_quantity(const Taylor& quantity, double centre, double spread, double weight,
                  Taylor& sum) {
  if (!std::isfinite(quantity.value)) {
    sum.value = -kInf;
    return;
  }
  const double z = (quantity.value - centre) / spread;
  const double length = std::hypot(1.0, z);
  const auto slope = quantity.gradient / (spread * length);
  sum.value += std::asinh(z) / weight;
  sum.gradient += slope / weight;
  sum.hessian +=
      (quantity.hessian / (spread * length) - (z / length) * slope.lazyProduct(slope.transpose())) /
      weight;
}

// The central path is nearly linear in the weight, so its last step predicts the next.
Vector predict(const Objective& objective, const Vector& previous, const Vector& current) {
  for (const double share : {1.0, 0.9, 0.5}) {
    Vector guess = current + (share * kWeightRatio) * (current - previous);
    if (std::isfinite(objective(guess).value)) {
      return guess;
    }
  }
  return current;
}

// The stages to come move a tenth as far as the last. A goal far beyond that will not be reached,
// so its search needs no more digits.
bool is_out_of_reach(double goal, double value, double last_move) {
  return goal < kNoGoal && goal - value > 100 * std::abs(last_move);
}

// The extreme of the `function` on `side`, uphill from `start`. Returns early once past `goal`.
Limit extreme_from(const Region& region, const Objective& function, int side, const Vector& start,
                   double goal) {
  const Remembered quantity(function);
  const Taylor origin = quantity(start);
  if (side * origin.value > side * goal) {
    return {origin.value, start};
  }
  const double size = origin.gradient.cwiseAbs().maxCoeff();
  if (size == 0) {
    return {origin.value, start};
  }
  Limit quick = region.likelihood.many_terms
                    ? limit_by_newton(region.likelihood, region.floor, function, side, start)
                    : Limit{kNaN, {}};
  if (side * quick.value < side * goal) {
    return quick;
  }
  const Vector direction = origin.gradient / size;
  const double spread =
      size * std::sqrt(direction.dot(ascent_direction(direction, region.barrier(start).hessian)));
  // The quantity varies by less than its own rounding error.
  if (spread < kEpsilon * std::abs(origin.value)) {
    return {origin.value, start};
  }
  double weight = 0.3;
  const Objective objective = [&](const Vector& point) {
    Taylor sum = region.barrier(point);
    if (std::isfinite(sum.value)) {
      add_quantity(quantity(point), origin.value, side * spread, weight, sum);
    }
    return sum;
  };

  const Box free = Box::unbounded(start.size());
  const double rounding = 16 * kEpsilon * (1 + std::abs(region.floor));
  Limit last{origin.value, start};
  Vector guess = start;
  double root = kNaN;
  double change = kNaN;
  double scale = 0;
  double gap = region.gap(start);
  for (int stage = 0; stage < kMaxStages; ++stage) {
    NewtonOptions options;
    options.tolerance = stage < 2 ? 1e-3 : 1e-9;
    options.noise = 10 * rounding / gap;
    if (options.noise > 0.1) {
      break;
    }
    const Maximum centre = maximise(objective, guess, free, options);
    if (!std::isfinite(centre.at.value)) {
      break;
    }
    const double value = quantity(centre.point).value;
    if (side * value > side * goal) {
      return {value, centre.point};
    }
    const double next_root = value + (value - last.value) * kWeightRatio / (1 - kWeightRatio);
    if (stage > 0 && is_out_of_reach(side * goal, side * next_root, value - last.value)) {
      return {next_root, centre.point};
    }
    const double distance = std::abs(next_root - origin.value);
    // Six digits of the limit and of its distance from the start. The error of a root is about
    // a hundredth of its last change.
    scale = std::min(std::abs(next_root) + 1e-3 * distance, 10 * distance);
    change = std::abs(next_root - root);
    root = next_root;
    weight *= kWeightRatio;
    const Vector previous = std::exchange(last, {value, centre.point}).point;
    if (centre.converged && change <= 1e-7 * scale) {
      break;
    }
    gap = region.gap(last.point);
    guess = stage == 0 ? last.point : predict(objective, previous, last.point);
  }
  return {change <= 1e-5 * scale ? root : kNaN, last.point};
}

Limit limit_from(const Region& region, const Quantity& quantity, int side, Vector start) {
  for (const Edge& edge : quantity.edges) {
    // If the quantity becomes infinite on this side, look for parameters in the region at which it
    // does. If on the other side, look for a start at which it is finite.
    const bool towards = edge.side == side;
    Limit slack = extreme_from(region, edge.slack, towards ? -1 : 1, start, 0);
    if (slack.value <= (towards ? kOnEdge : 0)) {
      return {edge.side * kInf, slack.point};
    }
    if (!towards) {
      start = std::move(slack.point);
    }
  }
  const double at_start = quantity.value(start).value;
  if (!std::isfinite(at_start)) {
    return {at_start, start};
  }
  return extreme_from(region, quantity.value, side, start, side * kNoGoal);
}

}  // namespace

Limit profile_limit(const Likelihood& likelihood, const Quantity& quantity, double root) {
  const int side = root < 0 ? -1 : 1;
  const Region region{likelihood, likelihood.maximum - 0.5 * root * root};
  Limit best{kNaN, likelihood.modes.front()};
  for (const Vector& mode : likelihood.modes) {
    if (region.gap(mode) > 0) {
      Limit limit = limit_from(region, quantity, side, mode);
      if (std::isnan(best.value) || side * limit.value > side * best.value) {
        best = std::move(limit);
      }
    }
  }
  if (side * best.value > kNoGoal) {
    best.value = side * kInf;
  }
  return best;
}

}  // namespace tailrisk
