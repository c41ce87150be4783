#include "models/tail/gpd_likelihood.h"

#include <cmath>
#include <utility>

#include "numeric/elementary.h"
#include "numeric/wide.h"

namespace tailrisk {
namespace {

// Where |theta| * mean is smaller, 1 + theta y keeps too few digits of theta y, and the hazards are
// summed term by term.
constexpr double kNearZero = 0.01;
// Under this size of theta, two terms of the series of log(1 + theta y) / theta have ten digits.
constexpr double kTwoTerms = 1e-5;
constexpr Index kBlock = 256;

// The product of 1 + theta y, in lanes that do not wait for each other.
double lane_product(const double* y, Index size, double theta) {
  const Index whole = size - size % 4;
  double product = 1;
  run_wide([&] {
    const auto multiply = [=](Index i, WideLanes& lanes) {
      WideLanes next;
      load_lanes(y + i, next);
      lanes *= 1 + theta * next;
    };
    WideLanes first{1, 1, 1, 1};
    WideLanes second = first;
    WideLanes third = first;
    WideLanes fourth = first;
    Index i = 0;
    for (; i + 16 <= whole; i += 16) {
      multiply(i, first);
      multiply(i + 4, second);
      multiply(i + 8, third);
      multiply(i + 12, fourth);
    }
    for (; i < whole; i += 4) {
      multiply(i, first);
    }
    first = (first * second) * (third * fourth);
    product = (first[0] * first[1]) * (first[2] * first[3]);
  });
  for (Index i = whole; i < size; ++i) {
    product *= 1 + theta * y[i];
  }
  return product;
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

double sum_hazards(const Array& y, double theta) {
  if (y.size() == 0) {
    return 0;
  }
  return std::abs(theta) < kTwoTerms ? y.sum() - 0.5 * theta * y.square().sum()
                                     : sum_log(y.data(), y.size(), theta) / theta;
}

Derivatives sum_hazard_derivatives(const Array& y, double theta, bool near_zero) {
  return near_zero || y.size() == 0
             ? sum_terms(y.data(), y.size(), theta)
             : over_argument(sum_log_derivatives(y.data(), y.size(), theta), theta);
}

}  // namespace

GpdSample::GpdSample(Array excess) : GpdSample(Records{std::move(excess)}) {}

GpdSample::GpdSample(Records excess) : scaled_(std::move(excess)) {
  if (size() > 0) {
    unit_ = scaled_.value.maxCoeff();
    scaled_.value /= unit_;
    scaled_.entry /= unit_;
    mean_ = scaled_.value.mean();
  }
  censored_.resize(scaled_.censored.count());
  for (Index i = 0, next = 0; next < censored_.size(); ++i) {
    if (scaled_.censored[i]) {
      censored_[next++] = scaled_.value[i];
    }
  }
}

MeanHazards<double> GpdSample::mean_hazards(double theta) const {
  const double all = sum_hazards(scaled(), theta);
  const double weight = 1.0 / exact_size();
  return {weight * (all - sum_hazards(scaled_.entry, theta)),
          weight * (all - sum_hazards(censored_, theta))};
}

MeanHazards<Derivatives> GpdSample::mean_hazard_derivatives(double theta) const {
  const bool near_zero = std::abs(theta) * mean_ < kNearZero;
  const Derivatives all = sum_hazard_derivatives(scaled(), theta, near_zero);
  const double weight = 1.0 / exact_size();
  const auto without = [&](const Array& y) -> Derivatives {
    const Derivatives part =
        y.size() > 0 ? sum_hazard_derivatives(y, theta, near_zero) : Derivatives{0, 0, 0};
    return {weight * (all.value - part.value), weight * (all.first - part.first),
            weight * (all.second - part.second)};
  };
  return {without(scaled_.entry), without(censored_)};
}

double GpdSample::log_likelihood_value(double shape, double log_scale) const {
  const double precision = std::exp(-log_scale);
  const double theta = shape * precision;
  if (!(theta > -1) || !std::isfinite(theta)) {
    return -kInf;
  }
  if (std::abs(theta) >= kTwoTerms && std::abs(theta) * mean_ < kNearZero * kTwoTerms) {
    return log_likelihood(shape, log_scale).value;
  }
  return static_cast<double>(exact_size()) *
         gpd_mean_log_likelihood(theta, log_scale, precision, mean_hazards(theta));
}

double GpdSample::uniform_log_likelihood() const {
  const double value = sum_hazards(scaled_.entry, -1) - sum_hazards(censored_, -1);
  return std::isfinite(value) ? value : -kInf;
}

Jet GpdSample::log_likelihood(const Jet& shape, const Jet& log_scale) const {
  const double count = exact_size();
  if (shape.value == -1 && log_scale.value == 0) {
    return uniform_log_likelihood() - count * log_scale;
  }
  const Jet precision = exp(-log_scale);
  const Jet theta = shape * precision;
  if (!(theta.value > -1) || !std::isfinite(theta.value)) {
    return -kInf;
  }
  const MeanHazards<Derivatives> at = mean_hazard_derivatives(theta.value);
  return count * gpd_mean_log_likelihood(theta, log_scale, precision,
                                         {theta.chain(at.exposed), theta.chain(at.exact)});
}

}  // namespace tailrisk
