// All that the law of a total needs to know of its independent lines.
#ifndef TAILRISK_RISK_TOTALS_LINE_SUMS_H
#define TAILRISK_RISK_TOTALS_LINE_SUMS_H

#include <memory>
#include <vector>

#include "risk/totals/transform.h"

namespace tailrisk {

// Where the grids of a total must lie.
struct Frame {
  // The total is all but certain to pass `floor`, and no window is narrower than `least_width`.
  double floor = 0;
  double least_width = 0;
  // The total has atoms at the multiples of this and nowhere else; or zero.
  double spacing = 0;
  // Whether some line has a mixed Poisson count.
  bool mixed = false;
};

// An amount is the payout on one claim.
class LineSums {
 public:
  virtual ~LineSums() = default;

  // These two only place the grids.
  virtual Frame frame() const = 0;
  virtual double guess_quantile(double p) const = 0;

  // The mean sum of a layer of the amounts.
  virtual double layer(double attachment, double limit) const = 0;
  // The log of the chance that no amount exceeds this one.
  virtual double log_none_above(double amount) const = 0;
  // The standard deviation of the total.
  virtual double deviation() const = 0;
  // For the amounts capped at `width`. It must not outlive these sums.
  virtual Transformer transformer(double width) const = 0;
};

using SharedSums = std::shared_ptr<const LineSums>;

SharedSums line_sums(std::vector<Amounts> lines);

}  // namespace tailrisk

#endif
