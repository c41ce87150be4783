// Numbers that carry their exact gradient and Hessian, so a formula is written once and its
// derivatives follow by the chain rule. They are plain arrays: expression templates in every
// formula would multiply the time of a build and the size of its debugging symbols.
#ifndef TAILRISK_NUMERIC_JET_H
#define TAILRISK_NUMERIC_JET_H

#include <array>
#include <cmath>

#include "numeric/types.h"

#if defined(__clang__)
#define TAILRISK_UNROLL _Pragma("unroll")
#else
#define TAILRISK_UNROLL _Pragma("GCC unroll 9")
#endif

namespace tailrisk {

// Formulas call these unqualified, for doubles and jets alike.
using std::exp;
using std::expm1;
using std::log;
using std::log1p;
using std::sqrt;

inline double value_of(double x) { return x; }

// A symmetric matrix, held as its lower triangle by rows.
template <int N>
struct Triangle {
  static constexpr int kSize = N * (N + 1) / 2;
  double entry[kSize];

  static constexpr Index place(Index i, Index j) {
    return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
  }
  double& operator()(Index i, Index j) { return entry[place(i, j)]; }
  double operator()(Index i, Index j) const { return entry[place(i, j)]; }
};

template <int N>
struct BasicJet {
  double value;
  double gradient[N];
  Triangle<N> hessian;

  // A constant. Implicit, so that formulas can mix jets and doubles.
  BasicJet(double constant = 0) : value(constant), gradient{}, hessian{} {}

  static BasicJet variable(double x, Index which) {
    BasicJet result(x);
    result.gradient[which] = 1;
    return result;
  }

  // The coordinates of a point of at most N dimensions; the rest are zero.
  static std::array<BasicJet, N> variables(const Vector& point) {
    std::array<BasicJet, N> result;
    for (Index i = 0; i < point.size(); ++i) {
      result[i].value = point[i];
      result[i].gradient[i] = 1;
    }
    return result;
  }

  Taylor taylor(Index size) const {
    Taylor result{value, Vector(size), Matrix(size, size)};
    for (Index i = 0; i < size; ++i) {
      result.gradient[i] = gradient[i];
      for (Index j = 0; j < size; ++j) {
        result.hessian(j, i) = hessian(i, j);
      }
    }
    return result;
  }

  // f(this), given f at this value.
  BasicJet chain(const Derivatives& f) const {
    BasicJet result = scaled(f.value, f.first);
    result.add_square(f.second, gradient);
    return result;
  }

  BasicJet& operator+=(const BasicJet& b) {
    value += b.value;
    add_derivatives(1, b);
    return *this;
  }

  friend double value_of(const BasicJet& a) { return a.value; }

  friend BasicJet operator+(BasicJet a, const BasicJet& b) { return a += b; }
  friend BasicJet operator-(BasicJet a, const BasicJet& b) {
    a.value -= b.value;
    a.add_derivatives(-1, b);
    return a;
  }
  friend BasicJet operator+(BasicJet a, double b) {
    a.value += b;
    return a;
  }
  friend BasicJet operator+(double a, const BasicJet& b) { return b + a; }
  friend BasicJet operator-(const BasicJet& a, double b) { return a + -b; }
  friend BasicJet operator-(double a, const BasicJet& b) { return b.scaled(a - b.value, -1); }
  friend BasicJet operator*(const BasicJet& a, const BasicJet& b) {
    BasicJet result = b.scaled(a.value * b.value, a.value);
    result.add_derivatives(b.value, a);
    TAILRISK_UNROLL
    for (int i = 0; i < N; ++i) {
      TAILRISK_UNROLL
      for (int j = 0; j <= i; ++j) {
        result.hessian.entry[i * (i + 1) / 2 + j] +=
            a.gradient[i] * b.gradient[j] + a.gradient[j] * b.gradient[i];
      }
    }
    return result;
  }
  friend BasicJet operator*(double a, const BasicJet& b) { return b.scaled(a * b.value, a); }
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
  // Relative derivatives stay in range where the square of the value does not.
  friend BasicJet log(const BasicJet& a) {
    BasicJet result(std::log(a.value));
    for (int i = 0; i < N; ++i) {
      result.gradient[i] = a.gradient[i] / a.value;
    }
    for (int i = 0; i < Triangle<N>::kSize; ++i) {
      result.hessian.entry[i] = a.hessian.entry[i] / a.value;
    }
    result.add_square(-1, result.gradient);
    return result;
  }
  friend BasicJet log1p(const BasicJet& a) {
    const double r = 1 / (1 + a.value);
    return a.chain({std::log1p(a.value), r, -r * r});
  }
  friend BasicJet atan(const BasicJet& a) {
    const double r = 1 / (1 + a.value * a.value);
    return a.chain({std::atan(a.value), r, -2 * (a.value * r) * r});
  }
  friend BasicJet sqrt(const BasicJet& a) {
    const double root = std::sqrt(a.value);
    return a.chain({root, 0.5 / root, -0.25 / (root * a.value)});
  }

 private:
  // The value x, with these derivatives times `factor`.
  BasicJet scaled(double x, double factor) const {
    BasicJet result(x);
    TAILRISK_UNROLL
    for (int i = 0; i < N; ++i) {
      result.gradient[i] = factor * gradient[i];
    }
    TAILRISK_UNROLL
    for (int i = 0; i < Triangle<N>::kSize; ++i) {
      result.hessian.entry[i] = factor * hessian.entry[i];
    }
    return result;
  }

  void add_derivatives(double factor, const BasicJet& b) {
    TAILRISK_UNROLL
    for (int i = 0; i < N; ++i) {
      gradient[i] += factor * b.gradient[i];
    }
    TAILRISK_UNROLL
    for (int i = 0; i < Triangle<N>::kSize; ++i) {
      hessian.entry[i] += factor * b.hessian.entry[i];
    }
  }

  // Adds factor * v v' to the Hessian.
  void add_square(double factor, const double* v) {
    TAILRISK_UNROLL
    for (int i = 0; i < N; ++i) {
      TAILRISK_UNROLL
      for (int j = 0; j <= i; ++j) {
        hessian.entry[i * (i + 1) / 2 + j] += factor * v[i] * v[j];
      }
    }
  }
};

// f(a, b), given f and its derivatives at the values of a and b. A sum over a sample can so be
// differentiated in its own two variables, and the chain rule applied once.
template <int N>
BasicJet<N> compose(const BasicJet<2>& f, const BasicJet<N>& a, const BasicJet<N>& b) {
  return a.chain({f.value, f.gradient[0], f.hessian(0, 0)}) +
         b.chain({0, f.gradient[1], f.hessian(1, 1)}) +
         f.hessian(0, 1) * ((a - a.value) * (b - b.value));
}

// The law of one loss has at most three parameters of its own.
using Jet = BasicJet<3>;

}  // namespace tailrisk

#endif
