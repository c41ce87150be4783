// What a largest possible loss adds to the generalized Pareto likelihood and to its prior.
#ifndef TAILRISK_MODELS_TAIL_GPD_TRUNCATION_H
#define TAILRISK_MODELS_TAIL_GPD_TRUNCATION_H

#include <vector>

#include "models/tail/gpd_law.h"
#include "numeric/product_limit.h"
#include "numeric/profile.h"

namespace tailrisk {

// As the shape or the scale grows without end, a truncated law has a limit, and the likelihood need
// not fall. So both are bounded; the scale in units of the top.
inline constexpr double kLargestTruncatedShape = 10;
inline constexpr double kLargestTruncatedScale = 1e6;

// For the same reason a flat prior for the log scale gives no posterior. This factor of the prior
// falls away from ten times the top, where the law is all but uniform.
template <class T>
T truncated_scale_log_prior(const T& log_scale, double top) {
  return -log1p(exp(4.0 * (log_scale - std::log(10 * top))));
}

// Each excess is divided by the share that is kept above its entry, and a censored one is also
// multiplied by the share that is kept above itself.
class Truncation {
 public:
  Truncation() = default;
  explicit Truncation(const Records& excesses);

  template <class T>
  T log_likelihood(const GpdTail<T>& law) const {
    T sum = 0;
    for (const Factor& factor : factors_) {
      sum += factor.power * law.log_kept(factor.loss);
    }
    return sum;
  }

 private:
  struct Factor {
    double loss;
    double power;
  };

  std::vector<Factor> factors_;
};

// The local maxima of a truncated likelihood in the shape, the log scale and any rate, best first.
// The excesses are in units of the largest, and `start` is the estimate without truncation.
std::vector<Vector> truncated_maxima(const Objective& log_likelihood, const Box& box,
                                     const Vector& start, Index size);

}  // namespace tailrisk

#endif
