// The law of the year's loss net of a treaty with aggregate terms.
#ifndef TAILRISK_RISK_TOTALS_SIMULATED_NET_H
#define TAILRISK_RISK_TOTALS_SIMULATED_NET_H

#include <vector>

#include "numeric/parallel.h"
#include "risk/totals/varied_sums.h"
#include "risk/totals/years.h"

namespace tailrisk {

// The years are stratified by their largest claim, with far more than their share where it is
// large.
class SimulatedNet {
 public:
  SimulatedNet(std::vector<Claims> lines, Treaty treaty, const YearPlan& simulation, Effort effort,
               const Execution& execution);

  SharedLaw law() const;
  // The same years, in which one line is drawn again with these claims. It is quickest for the line
  // of the last call.
  SharedLaw with_line(Index line, const Claims& claims);

 private:
  // A row for each year: the sums of YearSampler::Year.
  using Years = Eigen::ArrayX2d;

  Years draw(const YearSampler& sampler, const Execution& execution) const;
  // The mean of what the cap takes from a line's claims.
  double beyond_cap(const Claims& claims) const;
  SharedLaw law_of(const Years& years, double beyond, const SharedSums& retained,
                   const SharedSums& in_layer) const;

  std::vector<Claims> lines_;
  Treaty treaty_;
  std::uint64_t seed_;
  Effort effort_;
  Payout retained_;
  // What the aggregate terms hand back, as a function of the year's sum over the layer.
  Payout returned_;
  VariedSums retained_sums_;
  VariedSums layer_sums_;
  YearSampler sampler_;
  double cap_;
  double beyond_ = 0;
  // Year i stands for the chances from border[i] to border[i + 1].
  Array border_;
  Years years_;
  // The years without one line.
  Index left_out_ = -1;
  Years others_;
};

}  // namespace tailrisk

#endif
