// The whole law of a claim, a body under a tail, with the number of claims.
#ifndef TAILRISK_MODELS_CLAIMS_CLAIMS_H
#define TAILRISK_MODELS_CLAIMS_CLAIMS_H

#include <memory>
#include <optional>
#include <vector>

#include "models/claims/body.h"
#include "models/claims/counts.h"
#include "models/loss_model.h"

namespace tailrisk {

// survival() is the mean number of claims above a loss, which is a probability if one claim is
// expected. Without a body, the claims under the threshold are zero.
class Claims : public PlainLaw {
 public:
  struct Tail {
    // `own.law` is null if there is only a body.
    Case own;
    Parameters theta;
    double threshold;
    // The mean number of claims by which the tail's probabilities are multiplied.
    double draws;
  };

  // `counts.mean` is that of the claims in the body.
  Claims(Tail tail, SharedLaw body, double lowest, const CountLaw& counts);

  double survival(double loss) const override;
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;

  const CountLaw& counts() const { return counts_; }
  double shape() const;
  // The atoms of an observed body, or null.
  const Atoms* observed() const { return body_ ? body_->atoms() : nullptr; }
  Claims without_observed() const;
  // The losses between which the survival function is smooth, apart from those atoms.
  std::vector<double> kinks() const { return {lowest_, tail_.threshold}; }

 private:
  double tail_survival(double loss) const;

  Tail tail_;
  std::optional<GpdTail<double>> plain_;
  SharedLaw body_;
  double lowest_;
  CountLaw counts_;
  double tail_count_;
};

// The components are the tail, the body and the counts. The first two may be null, but not both.
class ClaimsModel : public LawModel {
 public:
  // A model of all losses is a tail with the threshold zero.
  ClaimsModel(std::shared_ptr<const Model> tail, double threshold, std::shared_ptr<const Body> body,
              std::shared_ptr<const CountModel> counts);

  Claims claims(const Vector& point, double years = 1) const;
  // The tail from any posterior, and the rest from the normal law of its error.
  Sampler posterior_sampler() const;
  // The loss that one exceedance in 500 passes; zero without a tail.
  double far_loss(const Vector& point) const;
  std::unique_ptr<ClaimsModel> redrawn(Random& random) const;
  BasicCoefficient<Taylor> mean_count(const Vector& point) const {
    return coefficient_of(2, point, 0);
  }

  std::vector<TailShape> shapes() const override;
  bool has_log_scale() const override { return false; }
  bool counts_events() const override { return counts_->estimate.size() > 0; }
  // The tail's two coefficients, then those of the body.
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  std::unique_ptr<Model> replicate(Random& random) const override { return redrawn(random); }

 protected:
  SharedLaw make_law(const Vector& point, Effort /*effort*/) const override {
    return std::make_shared<Claims>(claims(point));
  }

 private:
  double rate(const Vector& point) const;

  std::shared_ptr<const Model> tail_;
  Case case_;
  double threshold_;
  std::shared_ptr<const Body> body_;
  std::shared_ptr<const CountModel> counts_;
  // The fitted mean count, and the chance of exceeding the threshold.
  double fitted_count_;
  double fitted_rate_;
};

}  // namespace tailrisk

#endif
