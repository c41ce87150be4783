#include "risk/inference/corrected.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "numeric/linear.h"

namespace tailrisk {
namespace {

// The expansion behind r* fails where its correction grows beyond this.
constexpr double kLargestShift = 1;
// It has failed too where a second round changes the correction by more than this.
constexpr double kLargestDrift = 0.25;
// Components with less than this share of the root have no direction to speak of.
constexpr double kLeastRootShare = 0.02;

template <class Whole>
auto own_part(Whole& whole, const Component& component) {
  return whole.segment(component.first, component.model->estimate.size());
}

std::size_t factor_of(const Likelihood& likelihood, Index coordinate) {
  std::size_t factor = 0;
  for (Index end = 0; factor + 1 < likelihood.factors.size(); ++factor) {
    end += likelihood.factors[factor].box.lower.size();
    if (coordinate < end) {
      break;
    }
  }
  return factor;
}

class Correction {
 public:
  Correction(const Model& model, const Likelihood& likelihood, const Target& target);

  bool has_fit_on_bound() const { return !on_bound_.empty(); }
  // By how much |r*| exceeds |r| at a point of the profile curve.
  double shift(const Limit& limit) const;

 private:
  // What the adjustment needs of a component's estimate.
  struct Regular {
    Varied varied;
    Vector canonical;
    // log(sqrt |information| / |Jacobian of the canonical parameter|)
    double log_weight;
  };

  bool meets_bound(const Vector& point, const Component& component) const;
  double root_in(const std::vector<Component>& components, const Vector& point) const;
  double log_q(const std::vector<const Regular*>& kept, const Limit& limit,
               const Taylor& log_likelihood) const;

  const Vector& estimate_;
  const Likelihood& likelihood_;
  const Target& target_;
  std::vector<Regular> regular_;
  std::vector<Component> on_bound_;
};

Correction::Correction(const Model& model, const Likelihood& likelihood, const Target& target)
    : estimate_(model.estimate), likelihood_(likelihood), target_(target) {
  // The likelihood may have no derivatives at an estimate on a bound, but it has at the mode.
  Vector top = likelihood.modes.front();
  std::vector<std::pair<Component, Canonical>> found;
  for (const Component& component : model.components()) {
    const Vector& best = component.model->estimate;
    const bool inside = (best.array() > own_part(likelihood.box.lower, component).array() &&
                         best.array() < own_part(likelihood.box.upper, component).array())
                            .all();
    if (inside) {
      own_part(top, component) = best;
    }
    Canonical phi = component.model->canonical_at(own_part(top, component));
    if (phi.value.size() == 0 || phi.value.hasNaN()) {
      continue;
    }
    if (inside) {
      found.emplace_back(component, std::move(phi));
    } else {
      on_bound_.push_back(component);
    }
  }
  const Taylor at_top = found.empty() ? Taylor{} : likelihood.log_likelihood(top);
  if (!std::isfinite(at_top.value)) {
    return;
  }
  for (const auto& [component, phi] : found) {
    const Index size = phi.value.size();
    const Matrix hessian = at_top.hessian.block(component.first, component.first, size, size);
    regular_.push_back({{component, factor_of(likelihood, component.first), hessian},
                        phi.value,
                        0.5 * solve(hessian, phi.value).log_determinant -
                            solve(phi.jacobian, phi.value).log_determinant});
  }
}

// A target with exact derivatives shows a bound by its gradient instead, in log_q().
bool Correction::meets_bound(const Vector& point, const Component& component) const {
  if (target_.slope_tolerance() == 0) {
    return false;
  }
  const Array own = own_part(point, component);
  const Array lower = own_part(likelihood_.box.lower, component);
  const Array upper = own_part(likelihood_.box.upper, component);
  const Array step = 1e-4 * (own - component.model->estimate.array());
  return (own + step < lower || own + step > upper).any();
}

// The root of the deviance that these components have at a point.
double Correction::root_in(const std::vector<Component>& components, const Vector& point) const {
  if (components.empty()) {
    return 0;
  }
  Vector moved = estimate_;
  for (const Component& component : components) {
    own_part(moved, component) = own_part(point, component);
  }
  return std::sqrt(2 *
                   std::max(likelihood_.maximum - likelihood_.log_likelihood(moved).value, 0.0));
}

// q is the Wald statistic in the canonical parameter, with the information of the nuisance
// parameters taken along the surface on which the target is constant. The components that are not
// kept stay where they are.
double Correction::log_q(const std::vector<const Regular*>& kept, const Limit& limit,
                         const Taylor& log_likelihood) const {
  std::vector<Varied> varied;
  std::vector<Index> coordinates;
  Vector score = Vector::Zero(estimate_.size());
  double departure = 0;
  double log_weight = 0;
  for (const Regular* regular : kept) {
    const Component& component = regular->varied.component;
    const Canonical here = component.model->canonical_at(own_part(limit.point, component));
    const Solution step = solve(here.jacobian, regular->canonical - here.value);
    own_part(score, component) = own_part(log_likelihood.gradient, component);
    departure += own_part(score, component).dot(step.x);
    log_weight += step.log_determinant + regular->log_weight;
    varied.push_back(regular->varied);
    for (Index i = 0; i < step.x.size(); ++i) {
      coordinates.push_back(component.first + i);
    }
  }
  // A search by slopes ends only near the limit, so the score is the better normal of the surface.
  const Taylor contour = target_.contour(limit.point, limit.value, score, varied);
  if (!std::isfinite(contour.value)) {
    return kNaN;
  }
  const Index size = coordinates.size();
  Vector normal(size);
  Vector gradient(size);
  Vector way(size);
  for (Index i = 0; i < size; ++i) {
    normal[i] = score[coordinates[i]];
    gradient[i] = contour.gradient[coordinates[i]];
    way[i] = limit.point[coordinates[i]] - estimate_[coordinates[i]];
  }
  // Against a bound, the likelihood still rises along the surface.
  const double cosine = std::abs(normal.dot(gradient)) / (normal.norm() * gradient.norm());
  if (target_.slope_tolerance() == 0 && !(cosine > 0.999)) {
    return kNaN;
  }
  const double multiplier = normal.dot(way) / gradient.dot(way);
  Matrix bordered = Matrix::Zero(size + 1, size + 1);
  for (Index j = 0; j < size; ++j) {
    bordered(j, size) = bordered(size, j) = normal[j];
    for (Index i = 0; i < size; ++i) {
      bordered(i, j) = multiplier * contour.hessian(coordinates[i], coordinates[j]) -
                       log_likelihood.hessian(coordinates[i], coordinates[j]);
    }
  }
  return std::log(std::abs(departure)) + log_weight -
         0.5 * solve(bordered, Vector::Zero(size + 1)).log_determinant;
}

// A group of components with the root s moves the whole root r by s / r of its own adjustment,
// which is log |q / s| / s.
double Correction::shift(const Limit& limit) const {
  const Taylor log_likelihood = likelihood_.log_likelihood(limit.point);
  const double r = std::sqrt(2 * (likelihood_.maximum - log_likelihood.value));
  if (!(r > 0 && std::isfinite(r))) {
    return kNaN;
  }
  std::vector<const Regular*> kept;
  std::vector<Component> components;
  Index size = 0;
  for (const Regular& regular : regular_) {
    if (!meets_bound(limit.point, regular.varied.component)) {
      kept.push_back(&regular);
      components.push_back(regular.varied.component);
      size += regular.canonical.size();
    }
  }
  const double widening = kLargestShift * root_in(on_bound_, limit.point) / r;
  const double s = size == estimate_.size() ? r : root_in(components, limit.point);
  if (s < kLeastRootShare * r) {
    return has_fit_on_bound() ? -widening : kNaN;
  }
  return (log_q(kept, limit, log_likelihood) - std::log(s)) / r - widening;
}

}  // namespace

Limit corrected_limit(const Model& model, const Likelihood& likelihood, const Target& target,
                      const LimitSearch& search, double root) {
  const Correction correction(model, likelihood, target);
  // The shift changes slowly along the curve, so repeating it converges in a few rounds. A costly
  // target gets a second only if the first moved it far.
  const bool costly = target.slope_tolerance() > 0;
  const double settled = std::min(5 * std::sqrt(target.slope_tolerance()), 0.5);
  double reach = std::abs(root) + (correction.has_fit_on_bound() ? kLargestShift : 0);
  Limit limit = search(std::copysign(reach, root));
  for (int round = 0; round < (costly ? 2 : 12) && std::isfinite(limit.value); ++round) {
    const double shift = correction.shift(limit);
    const double next =
        std::max(std::abs(root) - std::clamp(shift, -kLargestShift, kLargestShift), 0.1);
    const double change = std::abs(next - reach);
    // The shift jumps where the limit is about to pass from one line to another, since the
    // information along the surface vanishes there. The wider of the two rounds then stands.
    const bool jumps = costly && round > 0 && reach - next > kLargestDrift;
    if (!std::isfinite(shift) || change < 1e-6 || jumps) {
      break;
    }
    reach = next;
    limit = search(std::copysign(reach, root));
    if (change < settled) {
      break;
    }
  }
  return limit;
}

}  // namespace tailrisk
