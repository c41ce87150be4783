// The Pareto tail, estimated from the k largest losses (Hill, 1975; Weissman, 1978).
#ifndef TAILRISK_MODELS_TAIL_HILL_H
#define TAILRISK_MODELS_TAIL_HILL_H

#include <memory>
#include <vector>

#include "models/tail/excess_sums.h"
#include "models/tail/threshold.h"

namespace tailrisk {

// Walks down the losses, largest first, and holds the log excesses of the k largest. They are
// measured from the (k+1)th largest, or with `from_kth` from the kth.
class HillWalk {
 public:
  HillWalk(const ArrayView& descending, bool from_kth)
      : losses_(descending.data()), skip_(from_kth ? 1 : 0) {}

  // k may only grow, and must leave a positive threshold inside the sample.
  void advance_to(Index k);

  double threshold() const { return losses_[reached_]; }
  const ExcessSums& sums() const { return sums_; }
  double shape() const { return sums_.mean(); }
  // The estimator of Dekkers, Einmahl and de Haan (1989), which holds for any shape.
  double moment_shape() const;

 private:
  const double* losses_;
  Index skip_;
  // The position of the threshold.
  Index reached_ = 0;
  ExcessSums sums_;
};

// The Pareto tail as a generalized Pareto one, for losses in units of the threshold, less 1.
template <class T>
GpdTail<T> pareto_tail(const T& shape, const T& log_rate) {
  return {shape, shape, log_rate};
}

// The parameters are the shape, then the rate.
class HillModel : public ThresholdModel {
 public:
  // `exact` of the largest losses are not censored.
  HillModel(const Exceedances& exceedances, double shape, double exact, bool from_kth = false);

  Coefficient coefficient(const Parameters& theta, Index /*which*/) const override {
    return {theta[0]};
  }
  std::unique_ptr<Model> replicate(Random& random) const override;
  // What reporting levels add to the log-likelihood at the estimate.
  double levels_log_likelihood() const {
    return (size_log_likelihood(fitted()) - excess_log_likelihood(fitted())).value;
  }

 protected:
  Jet scale(const Parameters& theta) const override { return theta[0]; }
  Jet excess_log_likelihood(const Parameters& theta) const override;

 private:
  double exact_;
  // The estimate from the sizes alone, which is sufficient for them.
  double mean_log_excess_;
  bool from_kth_;
};

// The mean of the Hill estimates at several k: of the shape, and of each quantile.
class HillAverageModel : public LossModel {
 public:
  // `k` ascends. The losses, in any order, must outlive the model; `top` holds their largest.
  HillAverageModel(const ArrayView& losses, const ArrayView& top, std::vector<Index> k,
                   bool from_kth);

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet shortfall(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Jet shape(const Parameters& theta) const override { return theta[0]; }
  Coefficient coefficient(const Parameters& theta, Index /*which*/) const override {
    return {theta[0]};
  }
  std::unique_ptr<Model> replicate(Random& random) const override;

 private:
  struct Member {
    double threshold;
    GpdTail<double> tail;
  };

  template <class Answer>
  double average(Answer answer) const;

  Eigen::Map<const Array> losses_;
  std::vector<Index> k_;
  bool from_kth_;
  std::vector<Member> members_;
};

}  // namespace tailrisk

#endif
