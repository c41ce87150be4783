#include "numeric/newton.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/parallel.h"

namespace tailrisk {
namespace {

bool usable(const Taylor& at) {
  return std::isfinite(at.value) && at.gradient.allFinite() && at.hessian.allFinite();
}

bool pushes_outward(const Vector& point, const Vector& direction, const Box& box, Index i) {
  return (point[i] <= box.lower[i] && direction[i] < 0) ||
         (point[i] >= box.upper[i] && direction[i] > 0);
}

// The Newton step in the variables that no bound holds.
Vector feasible_direction(const Vector& point, const Taylor& at, const Box& box) {
  if ((point.array() > box.lower.array() && point.array() < box.upper.array()).all()) {
    return ascent_direction(at.gradient, at.hessian);
  }
  Vector gradient = at.gradient;
  Matrix hessian = at.hessian;
  const auto hold = [&](const Vector& direction) {
    bool held = false;
    for (Index i = 0; i < point.size(); ++i) {
      if (pushes_outward(point, direction, box, i)) {
        gradient[i] = 0;
        hessian.row(i).setZero();
        hessian.col(i).setZero();
        hessian(i, i) = -1;
        held = true;
      }
    }
    return held;
  };
  hold(at.gradient);
  Vector direction = ascent_direction(gradient, hessian);
  for (Index round = 0; round < point.size() && hold(direction); ++round) {
    direction = ascent_direction(gradient, hessian);
  }
  return direction;
}

// The longest allowed multiple of `direction`, at most 1. It overshoots a bound by a rounding
// error, so that clamping lands on the bound.
double longest_step(const Vector& point, const Vector& direction, const Box& box, double max_step) {
  double length = std::min(1.0, max_step / direction.cwiseAbs().maxCoeff());
  for (Index i = 0; i < point.size(); ++i) {
    const double room = (direction[i] < 0 ? box.lower[i] : box.upper[i]) - point[i];
    if (direction[i] != 0 && room != 0) {
      length = std::min(length, (1 + 1e-12) * room / direction[i]);
    }
  }
  return length;
}

Vector clamp(const Vector& point, const Box& box) {
  return point.cwiseMax(box.lower).cwiseMin(box.upper);
}

// Moves `best` along `direction`, halving the step until it gains enough. False if none does.
bool line_search(const Objective& objective, const Vector& direction, const Box& box,
                 const NewtonOptions& options, double noise, Maximum& best) {
  const double slope = best.at.gradient.dot(direction);
  double length = longest_step(best.point, direction, box, options.max_step);
  for (int halving = 0; halving < 60; ++halving, length /= 2) {
    Vector point = clamp(best.point + length * direction, box);
    if (point == best.point) {
      break;
    }
    checkpoint();
    Taylor at = objective(point);
    ++best.evaluations;
    if (usable(at) && at.value >= best.at.value + 1e-4 * length * slope - noise) {
      best.point = std::move(point);
      best.at = std::move(at);
      return true;
    }
  }
  return false;
}

// Takes the whole Newton step without evaluating the objective. False if a bound or the longest
// allowed step prevents it.
bool trusted_step(const Vector& direction, double gain, const Box& box,
                  const NewtonOptions& options, Maximum& best) {
  if (longest_step(best.point, direction, box, options.max_step) < 1) {
    return false;
  }
  best.point = clamp(best.point + direction, box);
  best.at.value += gain;
  best.at.gradient += best.at.hessian.lazyProduct(direction);
  return true;
}

// Empty unless the Hessian is negative definite.
template <int N>
Vector newton_step(const Vector& gradient, const Matrix& hessian) {
  const Eigen::LLT<Eigen::Matrix<double, N, N>> cholesky(-hessian);
  Eigen::Matrix<double, N, 1> step = gradient;
  if (cholesky.info() != Eigen::Success) {
    return {};
  }
  cholesky.solveInPlace(step);
  return step;
}

}  // namespace

Vector ascent_direction(const Vector& gradient, const Matrix& hessian) {
  // Most searches have three variables, and a fixed size is far quicker.
  Vector step = gradient.size() == 3 ? newton_step<3>(gradient, hessian)
                                     : newton_step<Eigen::Dynamic>(gradient, hessian);
  if (step.size() == gradient.size()) {
    return step;
  }
  // A unit diagonal makes the repair independent of the variables' scales.
  const Vector size = hessian.diagonal().cwiseAbs();
  const Vector scale = size.cwiseMax(1e-16 * size.maxCoeff() + 1e-100).cwiseSqrt().cwiseInverse();
  const Matrix scaled = scale.asDiagonal() * hessian * scale.asDiagonal();
  const Eigen::SelfAdjointEigenSolver<Matrix> eigen(scaled);
  const Vector curvature = eigen.eigenvalues().cwiseAbs().cwiseMax(1e-14);
  const Vector along = eigen.eigenvectors().transpose().lazyProduct(scale.cwiseProduct(gradient));
  return scale.cwiseProduct(eigen.eigenvectors().lazyProduct(along.cwiseQuotient(curvature)));
}

Matrix inverse_information(const Matrix& hessian) {
  const Eigen::LLT<Matrix> cholesky(-hessian);
  Matrix inverse = Matrix::Constant(hessian.rows(), hessian.cols(), kNaN);
  if (hessian.allFinite() && cholesky.info() == Eigen::Success) {
    for (Index j = 0; j < hessian.cols(); ++j) {
      inverse.col(j) = cholesky.solve(Vector::Unit(hessian.rows(), j));
    }
  }
  return inverse;
}

Maximum maximise(const Objective& objective, const Vector& start, const Box& box,
                 const NewtonOptions& options) {
  Maximum best{clamp(start, box), {}, false, 1};
  best.at = objective(best.point);
  if (!usable(best.at)) {
    best.at.value = -kInf;
    return best;
  }
  double last_gain = kInf;
  for (int iteration = 0; iteration < options.max_iterations; ++iteration) {
    if (options.abandon && options.abandon(best)) {
      break;
    }
    const Vector direction = feasible_direction(best.point, best.at, box);
    const double gain = 0.5 * best.at.gradient.dot(direction);
    const double noise = options.noise + 16 * kEpsilon * (1 + std::abs(best.at.value));
    // Newton steps shrink fast. Once they stop shrinking under the noise, rounding is all that
    // is left.
    if (gain < options.tolerance || (gain < noise && gain > 0.5 * last_gain) ||
        (gain < options.trusted_gain && trusted_step(direction, gain, box, options, best))) {
      best.converged = true;
      break;
    }
    last_gain = gain;
    if (!line_search(objective, direction, box, options, noise, best)) {
      best.converged = gain < 1e4 * noise;
      break;
    }
  }
  return best;
}

}  // namespace tailrisk
