#include "models/maxima/gev_pwm.h"

#include <cmath>

#include "models/tail/gpd_law.h"
#include "numeric/order.h"
#include "numeric/root.h"

namespace tailrisk {
namespace {

using Moments = Eigen::Array3d;

// The weights of the value with `below` others under it, in the unbiased estimates of E[X F(X)^r].
Moments weights(double below, double size) {
  const double first = below / (size - 1);
  return Moments(1, first, first * (below - 1) / (size - 2)) / size;
}

// (Gamma(1 - shape) - 1) / shape: the mean of the standard law.
double standard_mean(double shape) {
  if (std::abs(shape) > 1e-3) {
    return (std::tgamma(1 - shape) - 1) / shape;
  }
  // log Gamma(1 - x) / x = Euler's constant + zeta(2) x / 2 + zeta(3) x^2 / 3 + ...
  const double series =
      0.5772156649015329 +
      shape * (0.8224670334241132 + shape * (0.4006856343865314 + shape * 0.2705808084277845));
  return gpd_excess(series, shape);
}

double solve_shape(double ratio) {
  using Jet1 = BasicJet<1>;
  const auto equation = [=](double shape) {
    const Jet1 at = Jet1::variable(shape, 0);
    const Jet1 implied = gpd_excess<Jet1>(std::log(3.0), at) / gpd_excess<Jet1>(std::log(2.0), at);
    return Tangent{ratio - implied.value, -implied.gradient[0]};
  };
  return find_root(equation, -30, 1, 0);
}

GevEstimate from_moments(const Moments& b, const Units& units, std::optional<double> fixed_shape) {
  const double spread = 2 * b[1] - b[0];
  const double shape = fixed_shape ? *fixed_shape : solve_shape((3 * b[2] - b[0]) / spread);
  if (!(shape > -29 && shape < 1 - 1e-9 && spread > 0)) {
    return {};
  }
  const double scale = spread / (std::tgamma(1 - shape) * gpd_excess(std::log(2.0), shape));
  const double location = b[0] - scale * standard_mean(shape);
  const bool feasible = scale - shape * location > 0 && scale + shape * (1 - location) > 0;
  return {shape, units.to_user(location), units.unit * scale, 0,
          feasible ? shape_status(shape) : FitStatus::kInfeasible};
}

}  // namespace

GevEstimate gev_pwm(const GevSample& sample, std::optional<double> fixed_shape) {
  const Array y = ascending(sample.scaled());
  Moments b = Moments::Zero();
  for (Index i = 0; i < y.size(); ++i) {
    b += y[i] * weights(i, y.size());
  }
  return from_moments(b, sample.units(), fixed_shape);
}

std::vector<GevEstimate> gev_pwm_jackknife(const GevSample& sample,
                                           std::optional<double> fixed_shape) {
  const Array y = ascending(sample.scaled());
  const Index size = y.size() - 1;
  Moments b = Moments::Zero();
  for (Index i = 0; i < size; ++i) {
    b += y[i + 1] * weights(i, size);
  }
  std::vector<GevEstimate> estimates{from_moments(b, sample.units(), fixed_shape)};
  for (Index i = 0; i < size; ++i) {
    b += (y[i] - y[i + 1]) * weights(i, size);
    estimates.push_back(from_moments(b, sample.units(), fixed_shape));
  }
  return estimates;
}

}  // namespace tailrisk
