#include "models/tail/gpd_likelihood.h"

#include <cmath>
#include <utility>

#include "numeric/elementary.h"
#include "numeric/wide.h"

namespace tailrisk {
namespace {

// Where |theta| * mean is smaller, 1 + theta y keeps too few digits of theta y, and the spread is
// summed term by term.
constexpr double kNearZero = 0.01;
constexpr Index kBlock = 256;

// The product of 1 + theta y, in lanes that do not wait for each other.
double lane_product(const double* y, Index size, double theta) {
  using Lanes = Eigen::Array<double, 8, 1>;
  const Index whole = size - size % Lanes::SizeAtCompileTime;
  Lanes lanes = Lanes::Ones();
  for (Index i = 0; i < whole; i += Lanes::SizeAtCompileTime) {
    lanes *= 1 + theta * Lanes::Map(y + i);
  }
  return lanes.prod() * (1 + theta * Array::Map(y + whole, size - whole)).prod();
}

// The sum of log(1 + theta y), with one logarithm for each block's product. The factors all lie on
// one side of 1, so a product in range never left it.
double sum_log(const double* y, Index size, double theta) {
  if (size <= kBlock) {
    const double all = lane_product(y, size, theta);
    if (std::isnormal(all) || size <= 1) {
      return std::log(all);
    }
  }
  const Index half = size / 2;
  return sum_log(y, half, theta) + sum_log(y + half, size - half, theta);
}

// The same sum and its derivatives in theta. Halving keeps the rounding error from growing.
Derivatives sum_log_derivatives(const double* y, Index size, double theta) {
  if (size > kBlock) {
    const Derivatives a = sum_log_derivatives(y, size / 2, theta);
    const Derivatives b = sum_log_derivatives(y + size / 2, size - size / 2, theta);
    return {a.value + b.value, a.first + b.first, a.second + b.second};
  }
  Eigen::Array<double, Eigen::Dynamic, 1, 0, kBlock> slope(size);
  for_each_wide(size, [=, to = slope.data()](Index i) { to[i] = y[i] / (1 + theta * y[i]); });
  return {sum_log(y, size, theta), slope.sum(), -slope.square().sum()};
}

// The sum of log(1 + theta y) / theta and its derivatives, exact through theta = 0.
Derivatives sum_terms(const double* y, Index size, double theta) {
  if (size > kBlock) {
    const Derivatives a = sum_terms(y, size / 2, theta);
    const Derivatives b = sum_terms(y + size / 2, size - size / 2, theta);
    return {a.value + b.value, a.first + b.first, a.second + b.second};
  }
  Derivatives sum{0, 0, 0};
  for (Index i = 0; i < size; ++i) {
    const Derivatives term = log1p_ratio_derivatives(theta * y[i]);
    sum.value += y[i] * term.value;
    sum.first += y[i] * y[i] * term.first;
    sum.second += y[i] * y[i] * y[i] * term.second;
  }
  return sum;
}

}  // namespace

GpdSample::GpdSample(Array excess) : share_(std::move(excess)) {
  if (size() > 0) {
    unit_ = share_.maxCoeff();
    share_ /= unit_;
    mean_ = share_.mean();
  }
}

double GpdSample::spread(double theta) const {
  return theta == 0 ? mean_ : sum_log(share_.data(), size(), theta) / (theta * size());
}

Derivatives GpdSample::spread_derivatives(double theta) const {
  const Derivatives sum =
      std::abs(theta) * mean_ < kNearZero
          ? sum_terms(share_.data(), size(), theta)
          : over_argument(sum_log_derivatives(share_.data(), size(), theta), theta);
  const double count = size();
  return {sum.value / count, sum.first / count, sum.second / count};
}

Jet GpdSample::log_likelihood(const Jet& shape, const Jet& log_scale) const {
  const double count = size();
  if (shape.value == -1 && log_scale.value == 0) {
    return -count * log_scale;  // the uniform law that ends at the largest excess
  }
  const Jet precision = exp(-log_scale);
  const Jet theta = shape * precision;
  if (!(theta.value > -1) || !std::isfinite(theta.value)) {
    return -kInf;
  }
  const Jet mean_depth = precision * theta.chain(spread_derivatives(theta.value));
  return -count * (log_scale + (1 + shape) * mean_depth);
}

}  // namespace tailrisk
