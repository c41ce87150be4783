#include "risk/validation/goodness.h"

#include <algorithm>
#include <cmath>

namespace tailrisk {
namespace {

// A chance under the standard exponential law, with its logs.
struct Probability {
  double below;
  double log_below;
  double log_above;

  // A fit on the boundary puts a loss at the very end of its law, where the logs are infinite.
  explicit Probability(double residual)
      : below(-std::expm1(-std::clamp(residual, 1e-12, 30.0))),
        log_below(std::log(below)),
        log_above(-std::clamp(residual, 1e-12, 30.0)) {}
};

// The integral of (level - u)^2 over u, for Anderson and Darling with the weight 1 / (u (1 - u)).
double distance_between(const Probability& from, const Probability& to, double level,
                        Distance distance) {
  if (distance == Distance::kAndersonDarling) {
    return level * level * (to.log_below - from.log_below) -
           (1 - level) * (1 - level) * (to.log_above - from.log_above) - (to.below - from.below);
  }
  const auto cube = [](double x) { return x * x * x; };
  return (cube(to.below - level) - cube(from.below - level)) / 3;
}

// The distance of the residuals' product-limit curve from the standard exponential law, as far as
// that curve is known.
double distance_of(const Model& model, Distance distance) {
  const Records residuals = model.residuals();
  const ProductLimit curve(residuals);
  Probability from(0);
  double level = 0;
  double sum = 0;
  for (const ProductLimit::Step& step : curve.steps()) {
    const Probability to(step.value);
    sum += distance_between(from, to, level, distance);
    from = to;
    level = 1 - step.survival;
  }
  const Probability end(level == 1 ? kInf : residuals.value.maxCoeff());
  return residuals.size() * (sum + distance_between(from, end, level, distance));
}

}  // namespace

TestResult goodness_of_fit(const Model& model, Distance distance, const Resampling& resampling,
                           const Execution& execution) {
  const double statistic = distance_of(model, distance);
  const Array replicates = bootstrap(resampling, 1, execution, [&](Random& random) -> Vector {
    const std::unique_ptr<Model> refit = model.replicate(random);
    return Vector::Constant(1, refit ? distance_of(*refit, distance) : kNaN);
  });
  const Index reps = replicates.isFinite().count();
  return {statistic, ((replicates >= statistic).count() + 1.0) / (reps + 1.0), reps};
}

}  // namespace tailrisk
