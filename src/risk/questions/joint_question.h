// The questions that a joint model answers.
#ifndef TAILRISK_RISK_QUESTIONS_JOINT_QUESTION_H
#define TAILRISK_RISK_QUESTIONS_JOINT_QUESTION_H

#include <string>
#include <vector>

#include "models/joint/joint.h"
#include "risk/questions/target.h"

namespace tailrisk {

enum class JointMeasure {
  kDependence,
  kChi,
  kShape,
  kLocation,
  kScale,
  kQuantile,
  kProbability,
  kCovarBeyond,
  kCovarAt
};

// Throws for a name that is none of "dependence", "chi", "shape", "location", "scale", "VaR",
// "probability", "beyond" and "at".
JointMeasure joint_measure_named(const std::string& name);

struct JointQuestion {
  JointMeasure measure;
  // The series of a coefficient, quantile or CoVaR.
  Index series = 0;
  // For a probability, the loss that each series exceeds, or NaN to leave it out. For a quantile,
  // its tail probability. For CoVaR that, then the tail probability of the series in distress.
  Array at{};
  // The series that a probability takes as exceeding their loss.
  std::vector<Index> given{};
};

// The queries for a JointModel. They must not outlive the questions.
std::vector<Query> queries_of(const std::vector<JointQuestion>& questions);

// The covariance of the coefficients in the user's units, from that of the working parameters.
Matrix joint_coefficient_covariance(const JointLaw& law,
                                    const std::vector<JointQuestion>& coefficients,
                                    const Matrix& covariance);

}  // namespace tailrisk

#endif
