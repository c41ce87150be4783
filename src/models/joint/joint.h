// Several series, each with its margin, joined by an extreme-value copula.
#ifndef TAILRISK_MODELS_JOINT_JOINT_H
#define TAILRISK_MODELS_JOINT_JOINT_H

#include <functional>
#include <memory>
#include <vector>

#include "models/joint/joint_likelihood.h"
#include "models/model.h"

namespace tailrisk {

// A family other than Gumbel's reaches independence only in the limit, and stops short of it.
inline double least_strength(Family family) { return family == Family::kGumbel ? 0 : 1e-12; }
// Here chi is 1 - 1e-6.
inline constexpr double kMostStrength = 13.8;

// The rates of the tails are the shares of exceedances; the rest maximises the likelihood.
struct JointLaw {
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

  // A row for each of `size` observations, with losses under a threshold raised to it.
  Matrix draw(Index size, Random& random) const;
};

// A joint law as a model for intervals. Its parameters are those of the law, less any fixed rates.
// Profile limits are for two series.
class JointModel : public Model {
 public:
  JointModel(JointLaw law, bool fixed_rates);

  const JointLaw& law() const { return law_; }
  // All the parameters of the law at a point of this model.
  Vector whole(const Vector& point) const;
  // A function of all the parameters of the law as one of this model's.
  Taylor restrict(const Taylor& at) const;

  Likelihood likelihood() const override;
  Matrix covariance() const override;
  std::unique_ptr<Model> replicate(Random& random) const override;

 private:
  JointLaw law_;
  bool fixed_rates_;
  std::vector<Index> free_;
  Vector held_;
};

struct JointUncertainty {
  // The covariance of the working parameters. NaN for the strength at independence, and throughout
  // if a shape is under -1/2.
  Matrix covariance;
  // The number of parameters that AIC charges for; for a pairwise likelihood, the effective one.
  double parameters;
  // In the user's units.
  double log_likelihood;
};

JointUncertainty joint_uncertainty(const JointLaw& model, bool fixed_rates);

enum class JointStatus { kFitted, kNoMargin, kPerfect, kNoMaximum };

struct JointFit {
  JointStatus status;
  // Where the search ended. If a margin has no fit, the model holds those before it.
  JointLaw model;
};

// `thresholds` are those by which the sample was censored.
JointFit fit_joint(JointSample sample, const ArrayView& thresholds, Family family);

}  // namespace tailrisk

#endif
