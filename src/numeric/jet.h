// Numbers that carry their exact gradient and Hessian, so a formula is written once and its
// derivatives follow by the chain rule.
#ifndef TAILRISK_NUMERIC_JET_H
#define TAILRISK_NUMERIC_JET_H

#include <array>
#include <cmath>

#include "numeric/types.h"

namespace tailrisk {

// Formulas call these unqualified, for doubles and jets alike.
using std::exp;
using std::expm1;
using std::log;
using std::log1p;
using std::sqrt;

inline double value_of(double x) { return x; }

template <int N>
struct BasicJet {
  using Gradient = Eigen::Matrix<double, N, 1, Eigen::DontAlign>;
  using Hessian = Eigen::Matrix<double, N, N, Eigen::DontAlign>;

  double value;
  Gradient gradient;
  Hessian hessian;

  // A constant. Implicit, so that formulas can mix jets and doubles.
  BasicJet(double constant = 0)
      : value(constant), gradient(Gradient::Zero()), hessian(Hessian::Zero()) {}
  BasicJet(double x, const Gradient& first, const Hessian& second)
      : value(x), gradient(first), hessian(second) {}

  static BasicJet variable(double x, Index which) {
    return {x, Gradient::Unit(which), Hessian::Zero()};
  }

  // The coordinates of a point of at most N dimensions; the rest are zero.
  static std::array<BasicJet, N> variables(const Vector& point) {
    std::array<BasicJet, N> result;
    for (Index i = 0; i < point.size(); ++i) {
      result[i] = variable(point[i], i);
    }
    return result;
  }

  Taylor taylor(Index size) const {
    return {value, gradient.head(size), hessian.topLeftCorner(size, size)};
  }

  // f(this), given f at this value.
  BasicJet chain(const Derivatives& f) const {
    return {f.value, f.first * gradient,
            f.first * hessian + (f.second * gradient) * gradient.transpose()};
  }

  BasicJet& operator+=(const BasicJet& b) { return *this = *this + b; }

  friend double value_of(const BasicJet& a) { return a.value; }

  friend BasicJet operator+(const BasicJet& a, const BasicJet& b) {
    return {a.value + b.value, a.gradient + b.gradient, a.hessian + b.hessian};
  }
  friend BasicJet operator-(const BasicJet& a, const BasicJet& b) {
    return {a.value - b.value, a.gradient - b.gradient, a.hessian - b.hessian};
  }
  friend BasicJet operator*(const BasicJet& a, const BasicJet& b) {
    const Hessian cross = a.gradient * b.gradient.transpose();
    return {a.value * b.value, a.value * b.gradient + b.value * a.gradient,
            a.value * b.hessian + b.value * a.hessian + cross + cross.transpose()};
  }
  friend BasicJet operator*(double a, const BasicJet& b) {
    return {a * b.value, a * b.gradient, a * b.hessian};
  }
  friend BasicJet operator*(const BasicJet& a, double b) { return b * a; }
  friend BasicJet operator-(const BasicJet& a) { return -1.0 * a; }
  friend BasicJet operator/(const BasicJet& a, double b) { return (1 / b) * a; }
  friend BasicJet operator/(const BasicJet& a, const BasicJet& b) {
    const double r = 1 / b.value;
    return a * b.chain({r, -r * r, 2 * r * r * r});
  }

  friend BasicJet exp(const BasicJet& a) {
    const double e = std::exp(a.value);
    return a.chain({e, e, e});
  }
  friend BasicJet expm1(const BasicJet& a) {
    const double e = std::exp(a.value);
    return a.chain({std::expm1(a.value), e, e});
  }
  friend BasicJet log(const BasicJet& a) {
    const Gradient relative = a.gradient / a.value;
    return {std::log(a.value), relative, a.hessian / a.value - relative * relative.transpose()};
  }
  friend BasicJet log1p(const BasicJet& a) {
    const double r = 1 / (1 + a.value);
    return a.chain({std::log1p(a.value), r, -r * r});
  }
  friend BasicJet sqrt(const BasicJet& a) {
    const double root = std::sqrt(a.value);
    return a.chain({root, 0.5 / root, -0.25 / (root * a.value)});
  }
};

// f(a, b), given f and its derivatives at the values of a and b. A sum over a sample is taken in
// its own two variables, and joins the parameters once.
template <int N>
BasicJet<N> compose(const BasicJet<2>& f, const BasicJet<N>& a, const BasicJet<N>& b) {
  Eigen::Matrix<double, N, 2> inner;
  inner << a.gradient, b.gradient;
  return {f.value, inner * f.gradient,
          f.gradient[0] * a.hessian + f.gradient[1] * b.hessian +
              inner * f.hessian * inner.transpose()};
}

// No model of a single series has more than three parameters.
using Jet = BasicJet<3>;

}  // namespace tailrisk

#endif
