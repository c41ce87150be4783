// Differences are taken within each factor. Between factors the reading is taken as a function of
// a sum with a term for each, which holds both where one large claim makes a bad year and where
// many small ones do. The mixed derivatives are then one number times the products of the slopes.
#include "risk/questions/law_contour.h"

#include <algorithm>
#include <cmath>

#include "numeric/linear.h"
#include "numeric/newton.h"
#include "numeric/parallel.h"

namespace tailrisk {
namespace {

// A direction in the model's parameters, and the coordinate that measures the way along it.
struct Axis {
  Vector direction;
  Vector coordinate;
};
using Axes = std::vector<Axis>;

// Uncorrelated axes of one standard error, by Gram and Schmidt. With covariates they span only what
// moves the three parameters of the law.
void add_axes(const Varied& varied, Index size, Axes& axes) {
  const Index first = varied.component.first;
  const Index count = varied.hessian.rows();
  const Matrix covariance = inverse_information(varied.hessian);
  const Matrix map =
      count > 3 ? varied.component.model->law_of(0).map : Matrix(Matrix::Identity(count, count));
  for (Index row = 0; row < map.rows(); ++row) {
    Axis axis{Vector::Zero(size), Vector::Zero(size)};
    axis.coordinate.segment(first, count) = map.row(row).transpose();
    const double whole = quadratic_form(axis.coordinate.segment(first, count), covariance);
    for (const Axis& earlier : axes) {
      axis.coordinate -= axis.coordinate.dot(earlier.direction) * earlier.coordinate;
    }
    axis.direction.segment(first, count) =
        product(covariance, axis.coordinate.segment(first, count));
    const double variance = axis.coordinate.dot(axis.direction);
    if (variance > 1e-12 * whole) {
      axes.push_back({axis.direction / std::sqrt(variance), axis.coordinate / std::sqrt(variance)});
    }
  }
}

// Rotates the axes so that all but the first lie in the level surface. The steep rise across that
// surface then does not spoil the differences along it.
void turn_to_normal(const Vector& normal, Axes& axes) {
  for (std::size_t i = 1; i < axes.size(); ++i) {
    const double angle = std::atan2(normal.dot(axes[i].direction), normal.dot(axes[0].direction));
    const auto turn = [c = std::cos(angle), s = std::sin(angle)](Vector& a, Vector& b) {
      const Vector turned = c * a + s * b;
      b = c * b - s * a;
      a = turned;
    };
    turn(axes[0].direction, axes[i].direction);
    turn(axes[0].coordinate, axes[i].coordinate);
  }
}

std::vector<Axes> axes_by_factor(const std::vector<Varied>& varied, const Vector& normal) {
  std::vector<Axes> factors(varied.back().factor + 1);
  for (const Varied& one : varied) {
    add_axes(one, normal.size(), factors[one.factor]);
  }
  factors.erase(
      std::remove_if(factors.begin(), factors.end(), [](const Axes& axes) { return axes.empty(); }),
      factors.end());
  for (Axes& axes : factors) {
    turn_to_normal(normal, axes);
  }
  return factors;
}

class ContourDifferences {
 public:
  ContourDifferences(const LawModel& model, const Neighbourhood& near, const Reading& read,
                     const Vector& point, double step)
      : model_(model),
        near_(near),
        read_(read),
        point_(point),
        step_(step),
        here_(read(*near.centre)) {}

  Taylor taylor(const std::vector<Axes>& factors) const;

 private:
  // Readings of a tail are closer to quadratic in their logarithm.
  double rise(const Neighbourhood& near, const Vector& to) const {
    checkpoint();
    const double reading = read_(*near.at(to));
    return here_ > 0 ? std::log(reading / here_) : reading - here_;
  }
  Derivatives along(const Vector& direction, const Neighbourhood& near, const Vector& from) const {
    const double up = rise(near, from + step_ * direction);
    const double down = rise(near, from - step_ * direction);
    return {0, (up - down) / (2 * step_), (up + down) / (step_ * step_)};
  }
  Taylor within(const Axes& axes) const;
  double coupling(const std::vector<Axes>& factors, const Array& slopes) const;

  const LawModel& model_;
  const Neighbourhood& near_;
  const Reading& read_;
  const Vector& point_;
  double step_;
  double here_;
};

// In the coordinates of the axes.
Taylor ContourDifferences::within(const Axes& axes) const {
  const Index size = axes.size();
  Taylor own{0, Vector(size), Matrix(size, size)};
  for (Index j = 0; j < size; ++j) {
    const Derivatives found = along(axes[j].direction, near_, point_);
    own.gradient[j] = found.first;
    own.hessian(j, j) = found.second;
    for (Index i = 0; i < j; ++i) {
      const double both = along(axes[i].direction + axes[j].direction, near_, point_).second;
      own.hessian(i, j) = own.hessian(j, i) = (both - own.hessian(i, i) - found.second) / 2;
    }
  }
  return own;
}

// The mixed derivative of two factors over the product of their slopes, by least squares over the
// pairs that hold the steepest. Each neighbourhood has its own grid, so they lie well apart.
double ContourDifferences::coupling(const std::vector<Axes>& factors, const Array& slopes) const {
  Index leader = 0;
  slopes.abs().maxCoeff(&leader);
  Array others = slopes;
  others[leader] = 0;
  if (!(others.abs() > 1e-4 * std::abs(slopes[leader])).any()) {
    return 0;
  }
  const double reach = std::max(step_, std::min(4 * step_, 0.2));
  double sum = 0;
  for (const double side : {-1.0, 1.0}) {
    const Vector from = point_ + side * reach * factors[leader][0].direction;
    const Neighbourhood there = model_.neighbourhood(from);
    for (Index i = 0; i < others.size(); ++i) {
      if (others[i] != 0) {
        sum += side * others[i] * along(factors[i][0].direction, there, from).first;
      }
    }
  }
  return sum / (2 * reach * slopes[leader] * others.square().sum());
}

// The product of the whole gradient with itself has no bearing on a level surface. So in place of
// the mixed derivatives, each factor loses the like term in its own slopes.
Taylor ContourDifferences::taylor(const std::vector<Axes>& factors) const {
  std::vector<Taylor> own;
  Array slopes(factors.size());
  for (const Axes& axes : factors) {
    own.push_back(within(axes));
    if (!own.back().hessian.allFinite()) {
      return {kNaN};
    }
    slopes[own.size() - 1] = own.back().gradient[0];
  }
  const double coupled = coupling(factors, slopes);
  const Index size = point_.size();
  Taylor result{std::isfinite(coupled) ? 0 : kNaN, Vector::Zero(size), Matrix::Zero(size, size)};
  for (std::size_t f = 0; f < factors.size(); ++f) {
    const Vector& slope = own[f].gradient;
    Matrix coordinates(size, slope.size());
    for (Index i = 0; i < slope.size(); ++i) {
      coordinates.col(i) = factors[f][i].coordinate;
    }
    const Matrix curvature = own[f].hessian - coupled * slope.lazyProduct(slope.transpose());
    result.gradient += product(coordinates, slope);
    result.hessian +=
        sparse_product(sparse_product(coordinates, curvature), coordinates.transpose());
  }
  return result;
}

}  // namespace

Taylor law_contour(const LawModel& model, const Neighbourhood& near, const Reading& read,
                   const Vector& point, const Vector& normal, const std::vector<Varied>& varied) {
  const std::vector<Axes> factors = axes_by_factor(varied, normal);
  if (factors.empty()) {
    return {kNaN};
  }
  // In standard errors. Simulated laws need a long step to average over enough years. A shorter
  // one is for a point beside an edge, past which the reading is zero or infinite.
  const double step = model.is_simulated() ? 0.6 : 0.03;
  const Taylor found = ContourDifferences(model, near, read, point, step).taylor(factors);
  return std::isnan(found.value)
             ? ContourDifferences(model, near, read, point, step / 8).taylor(factors)
             : found;
}

}  // namespace tailrisk
