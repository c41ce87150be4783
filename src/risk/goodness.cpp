#include "risk/goodness.h"

#include <algorithm>
#include <cmath>

#include "numeric/order.h"

namespace tailrisk {
namespace {

// The distance of the residuals from the standard exponential law.
double distance_of(const Model& model, Distance distance) {
  // A fit on the boundary puts a loss at the very end of its law, where the logs are infinite.
  const Array residual = ascending(model.residuals().value.max(1e-12).min(30));
  const double size = residual.size();
  double sum = 0;
  for (Index i = 0; i < residual.size(); ++i) {
    const double position = (i + 0.5) / size;
    const double below = -std::expm1(-residual[i]);
    sum += distance == Distance::kAndersonDarling
               ? 2 * ((1 - position) * residual[i] - position * std::log(below)) - 1
               : (below - position) * (below - position);
  }
  return distance == Distance::kAndersonDarling ? sum : sum + 1 / (12 * size);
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
