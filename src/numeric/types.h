// The vocabulary of the numerical core.
#ifndef TAILRISK_NUMERIC_TYPES_H
#define TAILRISK_NUMERIC_TYPES_H

#include <Eigen/Core>
#include <functional>
#include <limits>

namespace tailrisk {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Array = Eigen::ArrayXd;
using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;
using ArrayView = Eigen::Ref<const Array>;

inline constexpr double kInf = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kPi = 3.14159265358979323846;

// A function of one variable at a point.
struct Derivatives {
  double value;
  double first;
  double second;
};

// A function of several variables at a point. Where the value is not finite, the rest is unused.
struct Taylor {
  double value = -kInf;
  Vector gradient{};
  Matrix hessian{};
};

using Objective = std::function<Taylor(const Vector&)>;

// Bounds on each variable; an absent bound is infinite.
struct Box {
  Vector lower;
  Vector upper;

  static Box unbounded(Index size) {
    return {Vector::Constant(size, -kInf), Vector::Constant(size, kInf)};
  }
};

// The map between standardised values and those of the user.
struct Units {
  double origin = 0;
  double unit = 1;

  double to_user(double standard) const { return origin + unit * standard; }
  double to_standard(double user) const { return (user - origin) / unit; }
};

}  // namespace tailrisk

#endif
