// The conditional model of Heffernan and Tawn (2004). With Laplace margins, and the given series at
// a large value y, each other series is alpha y + y^beta Z, where the law of the residuals Z does
// not depend on y.
#ifndef TAILRISK_MODELS_JOINT_STRESS_H
#define TAILRISK_MODELS_JOINT_STRESS_H

#include <optional>
#include <vector>

#include "models/filter/innovations.h"

namespace tailrisk {

struct Response {
  double alpha = 1;
  double beta = 0;
  // The series on the Laplace scale and its residuals, on the days on which the given series
  // exceeds its threshold.
  Array laplace{};
  Array residuals{};
  // The most by which the series' absolute value exceeded y in the sample. Simulated values are
  // clamped there: no series can be extreme with the given one more often than it is extreme at
  // all.
  double largest_gap = 0;
};

class StressModel {
 public:
  // Each margin has tails over its k largest and smallest losses. Empty if the given series has no
  // upper tail.
  static std::optional<StressModel> fit(const Matrix& losses, Index given, Index k);

  // Reflects the tail parameters of a resample's fit about those of the sample's, as the basic
  // bootstrap does. A resample holds no loss beyond those observed, so its tails are too light, as
  // the sample's are compared with the truth.
  void mirror_tails(const StressModel& sample);

  const Innovations& margin(Index series) const { return margins_[series]; }
  const FittedTail& given_tail() const { return *margins_[given_].upper(); }
  const Response& response(Index series) const { return responses_[series]; }

  // The mean loss of a series, given that the conditioning one is beyond the loss that it exceeds
  // with probability p.
  double mean_loss(Index series, double p) const;
  // The probability that every series exceeds its loss. NaN leaves a series out, but not the given
  // one.
  double probability(const ArrayView& losses) const;
  // The loss of a series with this residual, when the given one has the loss `at`.
  double loss_with(Index series, double residual, double at) const;

 private:
  StressModel() = default;

  Index given_ = 0;
  std::vector<Innovations> margins_;
  std::vector<Response> responses_;
};

}  // namespace tailrisk

#endif
