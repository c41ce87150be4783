// The standard Student t law. T is double or a jet, so derivatives in the degrees of freedom are
// exact too.
#ifndef TAILRISK_NUMERIC_STUDENT_H
#define TAILRISK_NUMERIC_STUDENT_H

#include <cmath>

#include "numeric/normal.h"

namespace tailrisk {

// log(Gamma(x + 1/2) / Gamma(x)) for x > 0, by its asymptotic series after a shift. The difference
// of two log-gamma values would cancel for large x.
template <class T>
T log_gamma_half_step(T x) {
  T shift = 1.0;
  for (; value_of(x) < 20; x += 1.0) {
    shift = shift * x / (x + 0.5);
  }
  const T r = 1.0 / x;
  const T r2 = r * r;
  const T series =
      -1.0 / 8 + r2 * (1.0 / 192 + r2 * (-1.0 / 640 + r2 * (17.0 / 14336 - r2 * (31.0 / 18432))));
  return log(shift) + 0.5 * log(x) + r * series;
}

// The log density at zero.
template <class T>
T student_log_constant(const T& df) {
  return log_gamma_half_step<T>(0.5 * df) - 0.5 * log(kPi * df);
}

template <class T>
T student_log_density(const T& z, const T& df) {
  return student_log_constant(df) - 0.5 * (df + 1.0) * log1p(z * z / df);
}

// The continued fraction of the incomplete beta function (DLMF 8.17.22), for x under its mean. The
// depth is fixed, because derivatives can still change after the value has settled.
template <class T>
T beta_fraction(const T& a, const T& b, const T& x) {
  T rest = 1.0;
  for (int step = 30 + static_cast<int>(2 * std::sqrt(value_of(a + b))); step > 0; --step) {
    const double m = step;
    const T centre = a + 2 * m;
    const T even = m * (b - m) * x / ((centre - 1.0) * centre);
    const T odd = (a + (m - 1)) * (a + b + (m - 1)) * x / ((centre - 2.0) * (centre - 1.0));
    rest = 1.0 - odd / (1.0 + even / rest);
  }
  return 1.0 / rest;
}

template <class T>
T student_log_survival(const T& z, const T& df) {
  if (std::abs(value_of(z)) > 1e150) {
    return value_of(z) > 0 ? -kInf : 0.0;
  }
  const T square = z * z;
  const T log_density = student_log_density(z, df);
  if (value_of(square) * (value_of(df) + 2) < 3 * value_of(df)) {
    return log(0.5 -
               z * exp(log_density) * beta_fraction<T>(0.5, 0.5 * df, square / (df + square)));
  }
  const T log_outer = log_density + 0.5 * log(square) +
                      log(beta_fraction<T>(0.5 * df, 0.5, df / (df + square)) / df);
  return value_of(z) > 0 ? log_outer : log1p(-exp(log_outer));
}

// The value exceeded with probability p.
template <class T>
T student_upper_quantile(double p, const T& df) {
  if (p > 0.5) {
    return -student_upper_quantile(1 - p, df);
  }
  if (p <= 0) {
    return kInf;
  }
  const double nu = value_of(df);
  const auto equation = [&](double v) {
    const double log_survival = student_log_survival(std::sinh(v), nu);
    return Tangent{log_survival - std::log(p),
                   -std::cosh(v) * std::exp(student_log_density(std::sinh(v), nu) - log_survival)};
  };
  T z = std::sinh(find_root(equation, -1, 345, std::asinh(normal_upper_quantile(p))));
  // At the root a Newton step changes no value, but each makes one more order of derivatives exact.
  for (int order = 0; order < 2; ++order) {
    const T log_survival = student_log_survival(z, df);
    z += (log_survival - std::log(p)) * exp(log_survival - student_log_density(z, df));
  }
  return z;
}

// E[Z - z | Z > z].
template <class T>
T student_mean_excess(const T& z, const T& df) {
  if (value_of(df) <= 1) {
    return kInf;
  }
  return exp(student_log_density(z, df) - student_log_survival(z, df)) * (df + z * z) / (df - 1.0) -
         z;
}

}  // namespace tailrisk

#endif
