// Roots of a function of one variable.
#ifndef TAILRISK_NUMERIC_ROOT_H
#define TAILRISK_NUMERIC_ROOT_H

#include <cmath>

namespace tailrisk {

struct Tangent {
  double value;
  double slope;
};

// Where f falls through zero between `lower` and `upper`; f returns a Tangent. Takes Newton steps
// and bisects when one leaves the bracket or fails to shrink. A Newton step under `tolerance` ends
// the search, so the error is of the order of its square. Without a root it returns an end.
template <class Function>
double find_root(Function f, double lower, double upper, double start, double tolerance = 1e-8) {
  double x = start;
  double last_step = upper - lower;
  for (int iteration = 0; iteration < 200 && upper - lower > tolerance * tolerance; ++iteration) {
    const Tangent at = f(x);
    (at.value > 0 ? lower : upper) = x;
    const double step = -at.value / at.slope;
    if (at.slope < 0 && std::abs(step) < tolerance) {
      return x + step;
    }
    const bool useful = x + step > lower && x + step < upper && std::abs(step) < 0.75 * last_step;
    const double next = useful ? x + step : 0.5 * (lower + upper);
    if (next == x) {
      break;
    }
    last_step = useful ? std::abs(step) : upper - lower;
    x = next;
  }
  return x;
}

struct Probe {
  double x;
  double value;
};

// As find_root(), by secants, for an f that returns its value alone, which may be infinite. It is
// positive at `lower`, and not at `upper`.
template <class Function>
double find_root_between(Function f, Probe lower, Probe upper, double tolerance) {
  const double share = lower.value / (lower.value - upper.value);
  const double start = lower.x + (upper.x - lower.x) * (share > 0 && share <= 1 ? share : 0.5);
  Probe last = share > 0.5 && share < 1 ? upper : lower;
  const auto secant = [&](double x) {
    const double value = f(x);
    const double slope = (value - last.value) / (x - last.x);
    last = {x, value};
    return Tangent{value, std::isfinite(slope) ? slope : std::nan("")};
  };
  return find_root(secant, lower.x, upper.x, start, tolerance);
}

// The same without a bracket, which is sought in steps that double. Infinite if f keeps its sign
// as far as `reach`.
template <class Function>
double find_root_from(Function f, double start, double step, double reach, double tolerance) {
  Probe near{start, f(start)};
  const bool upwards = near.value > 0;
  for (step = upwards ? step : -step; std::abs(near.x) < reach; step *= 2) {
    const double x = std::fmax(std::fmin(near.x + step, reach), -reach);
    const Probe far{x, f(x)};
    if ((far.value > 0) != upwards) {
      return upwards ? find_root_between(f, near, far, tolerance)
                     : find_root_between(f, far, near, tolerance);
    }
    near = far;
  }
  return upwards ? HUGE_VAL : -HUGE_VAL;
}

}  // namespace tailrisk

#endif
