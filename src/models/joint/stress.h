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

// What the given series does: its values on the Laplace scale, and their chances.
struct Crash {
  Array nodes;
  Array chances;
  // Its mean loss.
  double mean;
  // Every series' distance from its median is multiplied by this.
  double stretch = 1;

  bool is_unbounded() const { return nodes.size() > 1; }
  // Of values with as many for each node, one node after the other.
  double mean_of(const Array& values) const {
    const auto by_node = Matrix::Map(values.data(), values.size() / nodes.size(), nodes.size());
    return (by_node.colwise().mean().transpose().array() * chances).sum();
  }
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

  Index series() const { return static_cast<Index>(margins_.size()); }
  Index given() const { return given_; }

  // A series' losses in a crash, with one for each of the crash's nodes and each residual, the
  // residual changing fastest.
  Array losses_in(const Crash& crash, Index series) const;
  // Their mean.
  double mean_loss(const Crash& crash, Index series) const;
  // The given series is beyond the loss that it exceeds with probability p.
  Crash beyond(double p) const;
  // It has just this loss.
  Crash at_loss(double loss) const;
  // The largest loss for which the sample can tell the others' response.
  double largest_modelled_loss() const;
  // The probability that every series exceeds its loss. NaN leaves a series out, but not the given
  // one.
  double probability(const ArrayView& losses) const;
  // The loss of a series with this residual, when the given one has the loss `at`.
  double loss_with(Index series, double residual, double at) const;

 private:
  StressModel() = default;

  Index given_ = 0;
  Index days_ = 0;
  std::vector<Innovations> margins_;
  std::vector<Response> responses_;
};

}  // namespace tailrisk

#endif
