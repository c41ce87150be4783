// The standard normal law.
#ifndef TAILRISK_NUMERIC_NORMAL_H
#define TAILRISK_NUMERIC_NORMAL_H

#include <cmath>

#include "numeric/jet.h"
#include "numeric/root.h"

namespace tailrisk {

template <class T>
T normal_log_density(const T& z) {
  return -0.5 * (z * z + std::log(2 * kPi));
}

inline double normal_survival(double z) { return 0.5 * std::erfc(z / std::sqrt(2.0)); }

// Density over survival function. Far in the tail both underflow, and Laplace's continued
// fraction takes over.
inline double normal_hazard(double z) {
  if (z < 20) {
    return std::exp(normal_log_density(z)) / normal_survival(z);
  }
  double hazard = z;
  for (int j = 12; j > 0; --j) {
    hazard = z + j / hazard;
  }
  return hazard;
}

inline double normal_log_survival(double z) {
  return z < 0 ? std::log1p(-normal_survival(-z))
               : normal_log_density(z) - std::log(normal_hazard(z));
}

template <int N>
BasicJet<N> normal_log_survival(const BasicJet<N>& z) {
  const double hazard = normal_hazard(z.value);
  return z.chain({normal_log_survival(z.value), -hazard, hazard * (z.value - hazard)});
}

inline double normal_cdf(double z) { return std::exp(normal_log_survival(-z)); }

// The value exceeded with probability p.
inline double normal_upper_quantile(double p) {
  if (p > 0.5) {
    return -normal_upper_quantile(1 - p);
  }
  if (p <= 0) {
    return kInf;
  }
  const double log_p = std::log(p);
  const auto equation = [&](double z) {
    return Tangent{normal_log_survival(z) - log_p, -normal_hazard(z)};
  };
  // Hastings' approximation (Abramowitz and Stegun, 26.2.23) starts within 0.00045 of the root.
  const double t = std::sqrt(-2 * log_p);
  const double start = t - (2.515517 + t * (0.802853 + t * 0.010328)) /
                               (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  return p == 0.5 ? 0 : find_root(equation, -1, 40, start);
}

inline double normal_critical_value(double conf) { return normal_upper_quantile(0.5 * (1 - conf)); }

}  // namespace tailrisk

#endif
