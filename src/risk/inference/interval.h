// Estimates with their intervals, for any model and any question.
#ifndef TAILRISK_RISK_INFERENCE_INTERVAL_H
#define TAILRISK_RISK_INFERENCE_INTERVAL_H

#include <string>
#include <vector>

#include "numeric/normal.h"
#include "risk/inference/bootstrap.h"
#include "risk/questions/question.h"

namespace tailrisk {

enum class IntervalMethod { kNone, kProfile, kCorrected, kWald, kBootstrap, kCredible };

// Throws for a name that is none of "none", "profile", "corrected", "wald", "bootstrap" and
// "credible".
IntervalMethod interval_named(const std::string& name);

struct IntervalOptions {
  IntervalMethod method = IntervalMethod::kNone;
  double conf = 0.95;
  Resampling resampling{};
  // How many standard errors a normal interval reaches to each side.
  double z = normal_critical_value(conf);
};

// A row for each question, in the user's units: estimate, lower limit, upper limit. A limit that
// does not exist or was not found is NaN.
Matrix answer(const Model& model, const std::vector<Query>& queries, const IntervalOptions& options,
              const Execution& execution = {});

inline Matrix answer(const Model& model, const std::vector<Question>& questions,
                     const IntervalOptions& options, const Execution& execution = {}) {
  return answer(model, queries_of(questions), options, execution);
}

struct Replication {
  // The answers of one replicate, which draws its own sample. Empty if that has no fit.
  std::function<Vector(Random&)> replicate;
  bool correct_bias = true;
  // A replicate may give all answers in several variants, one after the other. Each side of an
  // interval is then the widest of theirs.
  Index variants = 1;
};

// The same table by the bootstrap, or by draws from a posterior, unless the method is kNone. If
// `estimates` has a second column with simulation errors, that becomes the fourth.
Matrix answer(const Matrix& estimates, const Replication& replication,
              const IntervalOptions& options, const Execution& execution);

// For a model with a posterior: a row for each question, and a column for each probability.
Matrix posterior_quantiles(const Model& model, const std::vector<Query>& queries,
                           const ArrayView& probs, const Execution& execution);

// The profile curve: the answer at each signed root of the deviance.
Array profile_curve(const Model& model, const Query& query, const ArrayView& roots,
                    const Execution& execution);

}  // namespace tailrisk

#endif
