// Elementary functions in the forms that keep their digits near zero and far in a tail.
#ifndef TAILRISK_NUMERIC_ELEMENTARY_H
#define TAILRISK_NUMERIC_ELEMENTARY_H

#include <cmath>

#include "numeric/jet.h"

namespace tailrisk {

// Below this size the closed forms of the derivatives cancel, and the series are exact to rounding.
inline constexpr double kSeriesRadius = 0.04;
inline constexpr int kSeriesTerms = 14;

// The power series with the given coefficients, by Horner's rule.
template <class Coefficient>
Derivatives power_series(double x, Coefficient coefficient) {
  Derivatives sum{0, 0, 0};
  for (int j = kSeriesTerms - 1; j >= 0; --j) {
    sum = {sum.value * x + coefficient(j), sum.first * x + sum.value,
           sum.second * x + 2 * sum.first};
  }
  return sum;
}

// f(x) / x, given f.
inline Derivatives over_argument(const Derivatives& f, double x) {
  const double ratio = f.value / x;
  const double first = (f.first - ratio) / x;
  return {ratio, first, (f.second - 2 * first) / x};
}

// log(1 + x) / x, which is 1 at 0.
inline double log1p_ratio(double x) { return x == 0 ? 1 : std::log1p(x) / x; }

inline Derivatives log1p_ratio_derivatives(double x) {
  if (std::abs(x) < kSeriesRadius) {
    return power_series(x, [](int j) { return (j % 2 == 0 ? 1.0 : -1.0) / (j + 1); });
  }
  const double r = 1 / (1 + x);
  return over_argument({std::log1p(x), r, -r * r}, x);
}

// (exp(x) - 1) / x, which is 1 at 0.
inline double expm1_ratio(double x) { return x == 0 ? 1 : std::expm1(x) / x; }

inline Derivatives expm1_ratio_derivatives(double x) {
  static constexpr std::array<double, kSeriesTerms> kInverseFactorial = [] {
    std::array<double, kSeriesTerms> inverse{1};
    for (int j = 1; j < kSeriesTerms; ++j) {
      inverse[j] = inverse[j - 1] / (j + 1);
    }
    return inverse;
  }();
  if (std::abs(x) < kSeriesRadius) {
    return power_series(x, [](int j) { return kInverseFactorial[j]; });
  }
  const double e = std::exp(x);
  return over_argument({std::expm1(x), e, e}, x);
}

template <int N>
BasicJet<N> log1p_ratio(const BasicJet<N>& x) {
  return x.chain(log1p_ratio_derivatives(x.value));
}

template <int N>
BasicJet<N> expm1_ratio(const BasicJet<N>& x) {
  return x.chain(expm1_ratio_derivatives(x.value));
}

// log(1 - exp(x)) for x <= 0: the log of a probability's complement, from its log.
template <class T>
T log1m_exp(const T& x) {
  return value_of(x) > -std::log(2.0) ? log(-expm1(x)) : log1p(-exp(x));
}

}  // namespace tailrisk

#endif
