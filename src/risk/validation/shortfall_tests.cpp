#include "risk/validation/shortfall_tests.h"

#include <cmath>

namespace tailrisk {
namespace {

// The t statistic, up to a factor that depends on the sample size alone.
double studentised_mean(const Array& values) {
  const double mean = values.mean();
  return mean == 0 ? 0 : mean / std::sqrt((values - mean).square().mean());
}

double upper_p_value(double observed, const Resampling& resampling, const Execution& execution,
                     const std::function<double(Random&)>& draw) {
  const Matrix drawn = bootstrap(resampling, 1, execution,
                                 [&](Random& random) { return Vector::Constant(1, draw(random)); });
  // Sums that are equal but for rounding are ties, and count against rejection.
  const double reached = (drawn.array() >= observed - 1e-12 * std::abs(observed)).count();
  return (1 + reached) / (1.0 + resampling.reps);
}

}  // namespace

double mcneil_frey_test(const ArrayView& residuals, const Resampling& resampling,
                        const Execution& execution) {
  if (residuals.size() < 2 || (residuals == residuals[0]).all()) {
    return 1;
  }
  const Array scaled = residuals / residuals.abs().maxCoeff();
  const Array centred = scaled - scaled.mean();
  return upper_p_value(studentised_mean(scaled), resampling, execution,
                       [&](Random& random) { return studentised_mean(random.resample(centred)); });
}

double acerbi_szekely_test(const ArrayView& ratios, double days, double p,
                           const Resampling& resampling, const Execution& execution) {
  if (ratios.sum() <= 0) {
    return 1;
  }
  const Array null_ratios = ratios / ratios.mean();
  return upper_p_value(ratios.sum(), resampling, execution, [&](Random& random) {
    double sum = 0;
    for (Index count = random.binomial(days, p); count > 0; --count) {
      sum += null_ratios[random.index(null_ratios.size())];
    }
    return sum;
  });
}

}  // namespace tailrisk
