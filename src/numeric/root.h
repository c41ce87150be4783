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

}  // namespace tailrisk

#endif
