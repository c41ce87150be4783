#include "models/maxima/maximum_law.h"

#include <cmath>

#include "models/maxima/gev_law.h"

namespace tailrisk {
namespace {

// The probability of a smaller reduced variate is lost when added to 1 in double precision.
constexpr double kLeastVariate = -3.65;

}  // namespace

// A block's distribution function is that of one loss to the power `draws`.
Jet MaximumLaw::reduced_variate(const Parameters& theta, const Jet& loss) const {
  const Anchor from = anchor(theta);
  return from.reduced_variate + std::log(draws_) +
         gpd_cumulative_hazard<Jet>((loss - from.loss) * exp(-from.log_scale), shape(theta));
}

Jet MaximumLaw::loss_at(const Parameters& theta, double reduced_variate) const {
  const Anchor from = anchor(theta);
  return from.loss + exp(from.log_scale) *
                         gpd_excess<Jet>(reduced_variate - std::log(draws_) - from.reduced_variate,
                                         shape(theta));
}

Jet MaximumLaw::log_survival(const Parameters& theta, double loss) const {
  const Jet at = reduced_variate(theta, loss);
  return at.value == kInf ? -kInf : gev_log_survival(at);
}

Jet MaximumLaw::quantile(const Parameters& theta, double p) const {
  return loss_at(theta, gev_reduced_variate(std::log(p)));
}

// With t = exp(-reduced variate), the stop-loss integral is the local scale times t exp(-t) times
// the sum of a[n] = (t a[n - 1] + t^(n - 1) / n!) / (n - shape). The terms are positive, so nothing
// cancels, and they are smooth through shape 0.
Jet MaximumLaw::mean_excess(const Parameters& theta, const Jet& loss) const {
  const Jet xi = shape(theta);
  if (xi.value >= 1) {
    return kInf;
  }
  Jet at = reduced_variate(theta, loss);
  if (at.value == kInf) {
    return 0;
  }
  Jet from = loss;
  if (at.value < kLeastVariate) {
    at = kLeastVariate;
    from = loss_at(theta, kLeastVariate);
  }
  const Anchor seen = anchor(theta);
  const Jet local_scale = exp(seen.log_scale + xi * (at - std::log(draws_) - seen.reduced_variate));
  const Jet t = exp(-at);
  Jet sum = 0;
  Jet term = 0;
  Jet power = 1;
  for (int n = 1; n < 4 || term.value > 1e-18 * sum.value; ++n) {
    term = (t * term + power) / (n - xi);
    sum += term;
    power = power * t / (n + 1.0);
  }
  return from - loss + local_scale * sum / expm1_ratio(t);
}

Jet MaximumLaw::support_slack(const Parameters& theta, double loss) const {
  const Anchor from = anchor(theta);
  return gpd_end_point_slack<Jet>((loss - from.loss) * exp(-from.log_scale), shape(theta));
}

}  // namespace tailrisk
