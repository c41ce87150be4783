// The answers of the generalized extreme value law, however its parameters are written.
#ifndef TAILRISK_MODELS_MAXIMA_MAXIMUM_LAW_H
#define TAILRISK_MODELS_MAXIMA_MAXIMUM_LAW_H

#include "models/loss_model.h"

namespace tailrisk {

class MaximumLaw : public LossModel {
 public:
  // Makes questions refer to one of the `draws` independent losses in a block, not their maximum.
  void describe_one_of(double draws) { draws_ = draws; }

  Jet log_survival(const Parameters& theta, double loss) const override;
  Jet quantile(const Parameters& theta, double p) const override;
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override;
  Jet support_slack(const Parameters& theta, double loss) const override;
  Jet shape_slack(const Parameters& theta) const override { return largest_shape() - shape(theta); }

 protected:
  // The law parametrised at a loss inside its support; see GevEstimate.
  struct Anchor {
    Jet loss;
    Jet log_scale;
    Jet reduced_variate;
  };

  virtual Anchor anchor(const Parameters& theta) const = 0;
  virtual double largest_shape() const = 0;

  double draws() const { return draws_; }
  Jet reduced_variate(const Parameters& theta, const Jet& loss) const;
  Jet loss_at(const Parameters& theta, double reduced_variate) const;

 private:
  double draws_ = 1;
};

// The parameters are the shape, the location and the log scale.
class LocatedMaximum : public MaximumLaw {
 public:
  LocatedMaximum(const Units& own_units, double draws, double largest_shape)
      : largest_shape_(largest_shape) {
    units = own_units;
    describe_one_of(draws);
  }

  Jet shape(const Parameters& theta) const override { return theta[0]; }

 protected:
  Anchor anchor(const Parameters& theta) const override { return {theta[1], theta[2], 0}; }
  double largest_shape() const override { return largest_shape_; }

 private:
  double largest_shape_;
};

}  // namespace tailrisk

#endif
