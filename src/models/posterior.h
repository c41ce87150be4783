// The interface between a model and its posterior, which src/risk/posterior/ integrates.
#ifndef TAILRISK_MODELS_POSTERIOR_H
#define TAILRISK_MODELS_POSTERIOR_H

#include <algorithm>
#include <functional>
#include <vector>

#include "numeric/density_table.h"
#include "numeric/jet.h"
#include "numeric/random.h"

namespace tailrisk {

// A truncated normal prior for the shape. Those for location and log scale are flat.
struct ShapePrior {
  double mean = 0;
  double sd = kInf;
  double lower = -1;
  double upper = 3;

  // Up to a constant.
  template <class T>
  T log_density(const T& shape) const {
    const T z = (shape - mean) / sd;
    return value_of(shape) >= lower && value_of(shape) <= upper ? -0.5 * (z * z) : T(-kInf);
  }
  // A shape near this one, and clear of the bounds.
  double inside(double shape) const {
    const double margin = 0.02 * (upper - lower);
    return std::clamp(shape, lower + margin, upper - margin);
  }
};

// The posterior of a model without covariates, under a flat prior for the shape. The scale is in
// units of the largest excess, so it is above minus the shape.
struct Marginal {
  // A guess at the mode, and the size of the sample.
  double shape = 0;
  double log_scale = 0;
  double size = 1;
  // The log density of shape and log scale, up to a constant.
  std::function<double(double, double)> log_density{};
  // A third parameter, if there is one, is an independent variable plus shift(shape, log scale).
  Density third{};
  std::function<double(double, double)> shift{};
  // The model's working parameters.
  std::function<Vector(double, double, double)> point{};
};

// Points of a model's working parameters, with weights that add up to 1.
struct WeightedPoints {
  std::vector<Vector> points;
  std::vector<double> weights;
};

class Posterior {
 public:
  virtual ~Posterior() = default;

  // The posterior quantiles of a function of the parameters, which may be infinite.
  virtual Array quantiles(const std::function<double(const Vector&)>& value,
                          const ArrayView& probs) const = 0;
  // A weighted sum over these is a posterior mean.
  virtual WeightedPoints nodes(const Fineness& fineness) const = 0;
  virtual Vector draw(Random& random) const = 0;
};

}  // namespace tailrisk

#endif
