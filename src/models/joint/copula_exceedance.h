// The chance that several series exceed together, and its inverse in one of them.
#ifndef TAILRISK_MODELS_JOINT_COPULA_EXCEEDANCE_H
#define TAILRISK_MODELS_JOINT_COPULA_EXCEEDANCE_H

#include <algorithm>
#include <cmath>
#include <vector>

#include "models/joint/joint_margin.h"
#include "numeric/root.h"

namespace tailrisk {

// Inclusion and exclusion for Gumbel's copula, over the rarest intensity. Each subset of the other
// series is taken with and without the rarest at once, so that no term is larger than 1.
template <class T>
T gumbel_share(const T& dependence, const std::vector<T>& others, const T& rare) {
  const T x = exp(rare);
  T share = expm1_ratio(-x);
  // For each subset so far, the log of the sum of its intensities to the power of the dependence.
  std::vector<T> sums{T(-kInf)};
  std::vector<double> signs{1};
  for (const T& s : others) {
    const std::size_t before = sums.size();
    for (std::size_t i = 0; i < before; ++i) {
      const T sum = i == 0 ? dependence * s : log_sum<T>(sums[i], dependence * s);
      const T log_l = sum / dependence;
      const T y = exp(dependence * rare - sum);
      // How much l grows when the rarest joins, over x.
      const T growth = exp((dependence - 1.0) * (rare - log_l)) * log1p_ratio(y) *
                       expm1_ratio(log1p(y) / dependence) / dependence;
      sums.push_back(sum);
      signs.push_back(-signs[i]);
      share += signs.back() * exp(-exp(log_l)) * growth * expm1_ratio(-(x * growth));
    }
  }
  return share;
}

// The log of the chance that every series exceeds, from their log intensities. Beyond two the
// family must be Gumbel's, and the time doubles with each series.
template <class T>
T log_all_exceed(const Copula<T>& copula, std::vector<T> s) {
  // An infinite intensity is a loss that is always exceeded.
  s.erase(std::remove_if(s.begin(), s.end(), [](const T& x) { return value_of(x) > 7; }), s.end());
  T independent = 0.0;
  for (const T& one : s) {
    independent += gev_log_survival<T>(-one);
  }
  if (s.size() < 2 || !std::isfinite(value_of(independent))) {
    return independent;
  }
  if (s.size() == 2) {
    return copula.log_both_exceed(s[0], s[1]);
  }
  const auto rarest = std::min_element(
      s.begin(), s.end(), [](const T& a, const T& b) { return value_of(a) < value_of(b); });
  const T rare = *rarest;
  s.erase(rarest);
  const T share = gumbel_share(copula.dependence(), s, rare);
  // The sum sinks into its rounding error only next to independence.
  const double rounding = std::ldexp(16 * kEpsilon, static_cast<int>(s.size()));
  return value_of(share) > rounding ? rare + log(share) : independent;
}

// The log intensity that the second series exceeds with probability p, given that the first lies
// beyond, or `at`, the loss that it exceeds with probability q.
template <class T>
T conditional_log_intensity(const Copula<T>& copula, double p, double q, bool at) {
  const double given = log_intensity_of(std::log(q));
  const auto equation = [&](const auto& law, const auto& s) {
    return std::log(p) -
           (at ? law.log_exceeds_at(given, s) : law.log_both_exceed(given, s) - std::log(q));
  };
  using Line = BasicJet<1>;
  const Copula<Line> plain(copula.family(), value_of(copula.dependence()));
  const auto tangent = [&](double s) {
    const Line off = equation(plain, Line::variable(s, 0));
    return Tangent{off.value, off.gradient[0]};
  };
  const double root = find_root(tangent, std::log(p * q) - 40, 5, given, 1e-10);
  // At the root, each Newton step makes one more order of a jet's derivatives exact.
  const double slope = tangent(root).slope;
  const T first = root - equation(copula, T(root)) / slope;
  return first - equation(copula, first) / slope;
}

}  // namespace tailrisk

#endif
