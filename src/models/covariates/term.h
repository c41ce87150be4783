// The terms of a likelihood, each in the two or three natural parameters of its law.
#ifndef TAILRISK_MODELS_COVARIATES_TERM_H
#define TAILRISK_MODELS_COVARIATES_TERM_H

#include <algorithm>
#include <array>

#include "models/maxima/gev_law.h"
#include "models/tail/threshold.h"

namespace tailrisk {

enum class Kernel {
  // Generalized Pareto excesses: shape, log scale. With the log of their rate as a third parameter,
  // the terms with a weight are Poisson counts of the excesses that pass a reporting level.
  kExcess,
  // The largest values of each block, from its maximum down: shape, location, log scale.
  kMaxima,
  // The exceedances of a Poisson process, and the time for which it was watched. The parameters are
  // those of its annual maximum.
  kProcess,
  // Counts: the logit or the log of their rate.
  kBinomial,
  kPoisson,
};

inline bool is_count(Kernel kernel) { return kernel >= Kernel::kBinomial; }
inline bool has_location(Kernel kernel) {
  return kernel == Kernel::kMaxima || kernel == Kernel::kProcess;
}

struct Term {
  // The row of the designs.
  Index row;
  double value;
  // 1 for an exact loss and 0 for a censored one or a threshold; for a count, the count.
  double hit;
  // The blocks or years in which no further loss exceeded the value; or the trials of a count.
  double weight;
  // The loss is known to be larger than this: the start of its record, or its threshold.
  double entry;
  // The largest possible excess.
  double top = kInf;
};

// Whether the term is one of the counts that may follow the excesses. Its value is the level.
inline bool counts_excesses(Kernel kernel, const Term& term) {
  return kernel == Kernel::kExcess && term.weight > 0;
}

template <class T>
using Natural = std::array<T, 3>;

template <class T>
GpdTail<T> natural_tail(const Natural<T>& theta, double top) {
  return {theta[0], exp(theta[1]), 0, top};
}

// Minus the log of the probability of a larger excess. For maxima and processes it is minus the log
// of the mean number of larger losses, the Gumbel reduced variate.
template <class T>
T natural_cumulative_hazard(Kernel kernel, const Natural<T>& theta, double loss,
                            double top = kInf) {
  if (top < kInf) {
    return -natural_tail(theta, top).log_survival(loss);
  }
  return gpd_cumulative_hazard<T>(
      kernel == Kernel::kExcess ? loss * exp(-theta[1]) : (loss - theta[1]) * exp(-theta[2]),
      theta[0]);
}

// The inverse of natural_cumulative_hazard().
template <class T>
T natural_loss(Kernel kernel, const Natural<T>& theta, const T& cumulative_hazard,
               double top = kInf) {
  return kernel == Kernel::kExcess
             ? natural_tail(theta, top).beyond(0, cumulative_hazard)
             : theta[1] + exp(theta[2]) * gpd_excess<T>(cumulative_hazard, theta[0]);
}

// What truncation adds to the log-likelihood of an excess; see Truncation. It is kept out of the
// loop over the terms, which it would slow down for all fits.
template <class T>
[[gnu::noinline]] T truncation_term(const Natural<T>& theta, const Term& term) {
  const GpdTail<T> law = natural_tail(theta, term.top);
  return (term.hit > 0 ? T(0.0) : law.log_kept(term.value)) -
         law.log_kept(std::max(term.entry, 0.0));
}

// The term's log-likelihood. Minus infinity outside the support, and for a shape of -1 or less.
template <class T>
T term_log_likelihood(Kernel kernel, const Natural<T>& theta, const Term& term) {
  if (is_count(kernel)) {
    return count_log_likelihood(theta[0], term.hit, term.weight, kernel == Kernel::kPoisson);
  }
  const T cumulative_hazard = counts_excesses(kernel, term)
                                  ? natural_cumulative_hazard(kernel, theta, term.value, term.top)
                                  : natural_cumulative_hazard(kernel, theta, term.value);
  if (!(value_of(theta[0]) > -1) || !std::isfinite(value_of(cumulative_hazard))) {
    // No loss is expected above a threshold beyond the end point.
    const bool unreached = kernel != Kernel::kMaxima && term.weight > 0 && term.hit == 0 &&
                           value_of(cumulative_hazard) == kInf;
    return unreached ? 0 : -kInf;
  }
  if (counts_excesses(kernel, term)) {
    return count_log_likelihood<T>(theta[2] - cumulative_hazard, term.hit, term.weight, true);
  }
  if (kernel == Kernel::kProcess && term.hit == 0 && term.weight == 0) {
    return -cumulative_hazard;  // A censored exceedance.
  }
  if (kernel == Kernel::kExcess) {
    T sum = term.hit > 0 ? -theta[1] - (1.0 + theta[0]) * cumulative_hazard : -cumulative_hazard;
    if (term.top < kInf) {
      sum += truncation_term(theta, term);
    }
    return term.entry > 0 ? sum + natural_cumulative_hazard(kernel, theta, term.entry) : sum;
  }
  const T density = term.hit > 0 ? -theta[2] - (1.0 + theta[0]) * cumulative_hazard : T(0.0);
  return term.weight > 0 ? density - term.weight * exp(-cumulative_hazard) : density;
}

// The slope of term_log_likelihood() in the value.
inline Jet term_slope(Kernel kernel, const Parameters& theta, const Term& term) {
  if (kernel == Kernel::kExcess) {
    return natural_tail(theta, term.top).likelihood_slope(term.value, term.hit == 0);
  }
  return gev_likelihood_slope<Jet>(
      term.weight * exp(-natural_cumulative_hazard(kernel, theta, term.value)), theta[0],
      exp(theta[2]) + theta[0] * (term.value - theta[1]));
}

}  // namespace tailrisk

#endif
