// The maximum of a function of one variable whose derivatives are not at hand.
#ifndef TAILRISK_NUMERIC_GOLDEN_H
#define TAILRISK_NUMERIC_GOLDEN_H

#include <cmath>
#include <utility>

namespace tailrisk {

// Golden-section search for a function with one peak between the two ends.
template <class Function>
double golden_maximum(Function f, double from, double to, double tolerance) {
  constexpr double kShare = 0.3819660112501051;
  double best = from + kShare * (to - from);
  double maximum = f(best);
  while (std::abs(to - from) > tolerance) {
    const double trial = best + kShare * (to - best);
    const double value = f(trial);
    if (value > maximum) {
      from = std::exchange(best, trial);
      maximum = value;
    } else {
      to = std::exchange(from, trial);
    }
  }
  return best;
}

}  // namespace tailrisk

#endif
