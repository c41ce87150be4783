#include "models/maxima/gev_likelihood.h"

#include <cmath>

#include "models/tail/gpd_law.h"

namespace tailrisk {

GevSample::GevSample(const ArrayView& maxima)
    : least_(maxima.size() > 0 ? maxima.minCoeff() : 0), distances_(maxima - least_) {}

Jet GevSample::intensity(const Jet& shape, const Jet& log_scale) const {
  const Jet precision = exp(-log_scale);
  const Jet theta = shape * precision;
  const double p = precision.value;
  BasicJet<2> sum;
  for (Index i = 0; i < size(); ++i) {
    const double y = scaled()[i];
    if (theta.value * y <= -1) {
      continue;
    }
    // The term is exp(-p g), with g = log(1 + theta y) / theta.
    const Derivatives ratio = log1p_ratio_derivatives(theta.value * y);
    const Derivatives g{y * ratio.value, y * y * ratio.first, y * y * y * ratio.second};
    const double term = std::exp(-p * g.value);
    sum.value += term;
    sum.gradient[0] -= term * p * g.first;
    sum.gradient[1] -= term * g.value;
    sum.hessian(0, 0) += term * p * (p * g.first * g.first - g.second);
    sum.hessian(0, 1) += term * g.first * (p * g.value - 1);
    sum.hessian(1, 1) += term * g.value * g.value;
  }
  return compose(sum, theta, precision);
}

double GevSample::log_intensity(double shape, double log_scale) const {
  const double precision = std::exp(-log_scale);
  double sum = 0;
  for (Index i = 0; i < size(); ++i) {
    sum += std::exp(-gpd_cumulative_hazard(scaled()[i] * precision, shape));
  }
  return std::log(sum);
}

Jet GevSample::log_likelihood(const Jet& shape, const Jet& log_scale,
                              const Jet& reduced_variate) const {
  return distances_.log_likelihood(shape, log_scale) -
         static_cast<double>(size()) * reduced_variate -
         exp(-reduced_variate) * intensity(shape, log_scale);
}

Jet GevSample::log_likelihood(const Jet& shape, const Jet& log_scale) const {
  const double count = size();
  return distances_.log_likelihood(shape, log_scale) -
         count * (1 + log(intensity(shape, log_scale) / count));
}

}  // namespace tailrisk
