// Several series, each with its margin, joined by an extreme-value copula.
#ifndef TAILRISK_MODELS_JOINT_JOINT_H
#define TAILRISK_MODELS_JOINT_JOINT_H

#include <functional>
#include <optional>
#include <vector>

#include "models/joint/joint_likelihood.h"
#include "numeric/profile.h"

namespace tailrisk {

// A family other than Gumbel's reaches independence only in the limit, and stops short of it.
inline double least_strength(Family family) { return family == Family::kGumbel ? 0 : 1e-12; }
// Here chi is 1 - 1e-6.
inline constexpr double kMostStrength = 13.8;

// A likelihood in some of the working parameters.
struct PartialLikelihood {
  Likelihood likelihood;
  // Turns a function of all the parameters into one of those.
  std::function<Objective(Objective)> restrict;
};

// The rates of the tails are the shares of exceedances; the rest maximises the likelihood.
struct JointModel {
  JointSample sample;
  Family family;
  std::vector<Margin> margins;
  double dependence;

  bool of_maxima() const { return margins.front().of_maxima(); }
  bool is_independent() const { return dependence == independence(family); }

  // The working parameters; see joint_likelihood.h.
  Vector estimate() const;
  Taylor log_likelihood(const Vector& point) const {
    return joint_log_likelihood(sample, family, margins, point);
  }

  // For profile limits of two series. It refers to this model.
  PartialLikelihood likelihood(bool fixed_rates) const;

  // A row for each of `size` observations, with losses under a threshold raised to it.
  Matrix draw(Index size, Random& random) const;
  // The fit to one sample from this model, if it has one.
  std::optional<JointModel> replicate(Random& random) const;
};

struct JointUncertainty {
  // Of the working parameters. NaN for the strength at independence, and throughout if a shape is
  // under -1/2.
  Matrix covariance;
  // The number of parameters that AIC charges for; for a pairwise likelihood, the effective one.
  double parameters;
  // In the user's units.
  double log_likelihood;
};

JointUncertainty joint_uncertainty(const JointModel& model, bool fixed_rates);

enum class JointStatus { kFitted, kNoMargin, kPerfect, kNoMaximum };

struct JointFit {
  JointStatus status;
  // Where the search ended. If a margin has no fit, the model holds those before it.
  JointModel model;
};

// `thresholds` are those by which the sample was censored. `poll` is called between evaluations of
// the likelihood, and may throw.
JointFit fit_joint(JointSample sample, const ArrayView& thresholds, Family family,
                   const std::function<void()>& poll = {});

}  // namespace tailrisk

#endif
