// A lognormal law from censored or truncated losses. Its answers are for a loss above the lowest
// entry, and its coefficients are those of the whole law.
#ifndef TAILRISK_MODELS_BASELINE_TRUNCATED_LOGNORMAL_H
#define TAILRISK_MODELS_BASELINE_TRUNCATED_LOGNORMAL_H

#include <memory>

#include "models/baseline/normal.h"
#include "models/law.h"
#include "models/levels.h"
#include "models/tail/incomplete.h"

namespace tailrisk {

// For the standardised log losses, the parameters are the mean over the variance and the log
// standard deviation. The first stays finite as the law tends to Pareto's, at the second's bound.
class TruncatedLognormal : public NormalModel {
 public:
  // Losses are positive, and at least two of the exact ones differ.
  TruncatedLognormal(Records records, double floor, ReportingLevels levels);

  FitStatus maximise_likelihood();

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Coefficient coefficient(const Parameters& theta, Index which) const override;
  Jet log_likelihood(const Parameters& theta) const override;
  Box box() const override;
  std::unique_ptr<Model> replicate(Random& random) const override;

 private:
  // The log of the chance that a loss above the floor passes a level, as a function of the level.
  auto passing(const Parameters& theta) const {
    return [this, theta](double level) { return log_survival(theta, units.to_standard(level)); };
  }
  // The loss that the whole law exceeds with the chance exp(log_chance).
  Jet whole_quantile(const Parameters& theta, const Jet& log_chance) const;

  Records records_;
  double floor_;
  ReportingLevels levels_;
  // The censored losses, and with negative weights the entries.
  Atoms survivors_;
  std::shared_ptr<const PolicyLimits> limits_;
};

}  // namespace tailrisk

#endif
