// One of the losses of a Poisson process, far in the tail. The parameters are the shape, location
// and log scale of the annual maximum: the location is exceeded once a year on average.
#ifndef TAILRISK_MODELS_TAIL_PROCESS_LAW_H
#define TAILRISK_MODELS_TAIL_PROCESS_LAW_H

#include <cmath>

#include "models/loss_model.h"
#include "models/tail/gpd_law.h"

namespace tailrisk {

class ProcessLaw : public LossModel {
 public:
  ProcessLaw(const Units& own_units, double per_year, bool events)
      : log_rate_(-std::log(per_year)), events_(events) {
    units = own_units;
  }

  Jet log_survival(const Parameters& theta, double loss) const override {
    return tail(theta).log_survival(loss - theta[1]);
  }
  Jet quantile(const Parameters& theta, double p) const override {
    return theta[1] + tail(theta).quantile(p);
  }
  Jet mean_excess(const Parameters& theta, const Jet& loss) const override {
    return tail(theta).mean_excess(loss - theta[1]);
  }
  Jet log_layer(const Parameters& theta, double attachment, double limit) const override {
    return tail(theta).log_layer(attachment - theta[1], limit);
  }
  Jet shape(const Parameters& theta) const override { return theta[0]; }
  bool counts_events() const override { return events_; }
  Jet support_slack(const Parameters& theta, double loss) const override {
    return gpd_end_point_slack<Jet>((loss - theta[1]) * exp(-theta[2]), theta[0]);
  }

 private:
  GpdTail<Jet> tail(const Parameters& theta) const { return {theta[0], exp(theta[2]), log_rate_}; }

  double log_rate_;
  bool events_;
};

}  // namespace tailrisk

#endif
