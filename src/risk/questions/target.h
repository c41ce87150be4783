// A question put to a model: a function of its parameters. Every kind of interval starts here.
#ifndef TAILRISK_RISK_QUESTIONS_TARGET_H
#define TAILRISK_RISK_QUESTIONS_TARGET_H

#include <functional>
#include <memory>
#include <vector>

#include "models/model.h"

namespace tailrisk {

// A component of a model in which a target's curvature is wanted.
struct Varied {
  Component component;
  // The factor of the likelihood that holds it.
  std::size_t factor;
  // Of the log-likelihood at the estimate, in the component's own coordinates.
  Matrix hessian;
};

// The working value is standardised, and on a scale where a normal law fits its error. A target
// refers to its model, and may be used from several threads at once.
class Target {
 public:
  virtual ~Target() = default;

  virtual double value(const Vector& point) const { return taylor(point).value; }
  // Wald limits need the gradient, and profile limits the Hessian too.
  virtual Taylor taylor(const Vector& point) const = 0;
  // The value at a point for which taylor() gave this one, which may be rough.
  virtual double settled(const Vector& /*point*/, double value) const { return value; }
  // Increasing in the working value.
  virtual double to_user(double working_value) const = 0;
  // Where the working value becomes infinite.
  virtual std::vector<Edge> edges() const { return {}; }
  // Whether the gradient at the estimate can carry a Wald interval.
  virtual bool has_slope() const { return true; }
  // Positive if taylor() has no Hessian and is costly. Profile limits then go by its slopes, to
  // this share of their distance from the estimate.
  virtual double slope_tolerance() const { return 0; }
  // For such a target, as Quantity::rank.
  virtual Vector rank(const Vector& /*point*/, const std::vector<Vector>& others,
                      double /*near*/) const {
    return Vector::Zero(others.size());
  }
  // For corrected limits: a function with the same level surface through `point`, where the target
  // is `value` and its gradient nearly parallel to `normal`. Only the derivatives in the varied
  // components need to be right.
  virtual Taylor contour(const Vector& point, double /*value*/, const Vector& /*normal*/,
                         const std::vector<Varied>& /*varied*/) const {
    return taylor(point);
  }

  double at(const Vector& point) const { return to_user(value(point)); }
};

// Puts one question to a model, and again to each of its bootstrap replicates.
using Query = std::function<std::unique_ptr<Target>(const Model&)>;

}  // namespace tailrisk

#endif
