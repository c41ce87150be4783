// Extreme-value copulas. A probability u enters as its intensity x = -log u, mostly through s = log
// x, and the copula is exp(-l(x1, x2)). The stable tail dependence function l is homogeneous, so
// its slope in x1 depends on r = s1 - s2 alone, and is a distribution function of r. That law
// defines a family.
#ifndef TAILRISK_MODELS_JOINT_COPULA_H
#define TAILRISK_MODELS_JOINT_COPULA_H

#include <algorithm>
#include <cmath>
#include <string>

#include "models/maxima/gev_law.h"
#include "numeric/normal.h"
#include "numeric/random.h"

namespace tailrisk {

enum class Family { kGumbel, kGalambos, kHuslerReiss };

// Throws for a name that is none of "gumbel", "galambos" and "husler_reiss".
Family family_named(const std::string& name);

// log(1 + exp(z)).
inline double softplus(double z) { return std::max(z, 0.0) + std::log1p(std::exp(-std::abs(z))); }

template <int N>
BasicJet<N> softplus(const BasicJet<N>& z) {
  const double e = std::exp(-std::abs(z.value));
  const double r = 1 / (1 + e);
  return z.chain({std::max(z.value, 0.0) + std::log1p(e), z.value > 0 ? r : e * r, e * r * r});
}

// log(exp(a) + exp(b)).
template <class T>
T log_sum(const T& a, const T& b) {
  return value_of(a) > value_of(b) ? a + softplus(b - a) : b + softplus(a - b);
}

// Symmetric in its two arguments. T is double, or a jet where derivatives are wanted.
template <class T>
class Copula {
 public:
  Copula(Family family, const T& dependence)
      : family_(family), dependence_(dependence), inverse_(1.0 / dependence) {}

  Family family() const { return family_; }
  const T& dependence() const { return dependence_; }

  // The log of the slope of l in x1.
  T log_slope(const T& r) const {
    const T z = dependence_ * r;
    if (family_ == Family::kGumbel) {
      return (inverse_ - 1.0) * softplus(-z);
    }
    if (family_ == Family::kHuslerReiss) {
      return normal_log_survival(-0.5 * z - inverse_);
    }
    return value_of(z) < -45 ? log1p(inverse_) + z : log1m_exp<T>(-(1.0 + inverse_) * softplus(z));
  }

  // The coefficient of tail dependence, 2 - l(1, 1).
  T chi() const { return -2.0 * expm1(log_slope(0.0)); }

  // The log of the copula, differentiated in minus the intensity of each argument that is `seen`.
  // An argument that is not seen is censored.
  T log_censored(const T& s1, const T& s2, bool seen1, bool seen2) const {
    const T r = s1 - s2;
    const T slope1 = log_slope(r);
    const T slope2 = log_slope(-r);
    // Euler's rule for a homogeneous function.
    T log_copula = -(exp(s1 + slope1) + exp(s2 + slope2));
    if (!seen1 || !seen2) {
      return seen1 || seen2 ? log_copula + (seen1 ? slope1 : slope2) : log_copula;
    }
    const T apart = slope1 + slope2;
    const T together = log_curvature(r, slope1) - s2;
    const double top = std::max(value_of(apart), value_of(together));
    return log_copula + top + log(exp(apart - top) + curvature_weight() * exp(together - top));
  }

  // The log of the chance that both exceed, as a sum of positive terms that keeps its digits.
  T log_both_exceed(const T& s1, const T& s2) const {
    const T& rare = value_of(s1) < value_of(s2) ? s1 : s2;
    const T& common = value_of(s1) < value_of(s2) ? s2 : s1;
    const T r = value_of(common) - value_of(rare) < 600 ? common - rare : T(600.0);
    const T x_rare = exp(rare);
    const T x_common = exp(common);
    // (x1 + x2 - l) / x_rare
    const T overlap = -(expm1(log_slope(-r)) + exp(r) * expm1(log_slope(r)));
    const T shared =
        exp(-(x_common + x_rare * (1.0 - overlap))) * overlap * expm1_ratio(-(x_rare * overlap));
    return rare + log(shared - expm1(-x_common) * expm1_ratio(-x_rare));
  }

  // The log of the chance that the second exceeds, given that the first equals its value.
  T log_exceeds_at(const T& s1, const T& s2) const {
    const T slope1 = log_slope(s1 - s2);
    return log1m_exp<T>(slope1 - exp(s1) * expm1(slope1) - exp(s2 + log_slope(s2 - s1)));
  }

 private:
  // The slope's derivative in r is curvature_weight() * exp(log_curvature()). The weight stands
  // apart since it is zero at Gumbel's independence, where the likelihood must stay smooth.
  T curvature_weight() const {
    if (family_ == Family::kHuslerReiss) {
      return 0.5 * dependence_;
    }
    return dependence_ + (family_ == Family::kGumbel ? -1.0 : 1.0);
  }

  T log_curvature(const T& r, const T& slope) const {
    const T z = dependence_ * r;
    if (family_ == Family::kGumbel) {
      return slope - softplus(z);
    }
    if (family_ == Family::kHuslerReiss) {
      return normal_log_density<T>(0.5 * z + inverse_);
    }
    return z - (2.0 + inverse_) * softplus(z);
  }

  Family family_;
  T dependence_;
  T inverse_;
};

// The parameter at which a family is independence: 1 for Gumbel's, and the limit 0 for the others.
inline double independence(Family family) { return family == Family::kGumbel ? 1 : 0; }

// Accepts that limit too, and then returns the independence copula.
Copula<double> make_copula(Family family, double dependence);

// The parameter as a function of the strength, -log(1 - chi). On that scale the likelihood of every
// family has a slope at independence, and changes evenly towards perfect dependence.
Derivatives dependence_at(Family family, double strength);

// These take and give probabilities. Beyond two of them the family must be Gumbel's.
class CopulaLaw {
 public:
  CopulaLaw(const Copula<double>& copula, Index dimension);

  double probability(const ArrayView& u) const;
  double log_density(const ArrayView& u) const;

 private:
  // The log of Gumbel's l.
  double log_exponent(const ArrayView& s) const;

  Copula<double> copula_;
  // The logs of the coefficients of the polynomial in Gumbel's density.
  Array polynomial_;
};

// Pickands' function, l(1 - t, t).
double pickands(const Copula<double>& copula, double t);

// Fills `s` with the log intensities of one exact draw.
void draw_copula(const Copula<double>& copula, Random& random, Array& s);

}  // namespace tailrisk

#endif
