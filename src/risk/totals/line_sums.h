// All that the law of a total needs to know of its independent lines.
#ifndef TAILRISK_RISK_TOTALS_LINE_SUMS_H
#define TAILRISK_RISK_TOTALS_LINE_SUMS_H

#include <cmath>
#include <memory>
#include <vector>

#include "risk/totals/atomic_line.h"
#include "risk/totals/transform.h"

namespace tailrisk {

// Where the grids of a total must lie.
struct Frame {
  // The total is all but certain to pass `floor`, and no window is narrower than `least_width`.
  double floor = 0;
  double least_width = 0;
  // The chance that every claim of a year is an atom, or zero if none can be.
  double atomic = 0;
  // Whether some line has a mixed Poisson count.
  bool mixed = false;
};

// An amount is the payout on one claim.
class LineSums {
 public:
  virtual ~LineSums() = default;

  virtual Index size() const = 0;
  virtual const Amounts& line(Index which) const = 0;
  // The sums from which grids and other discrete choices are made, so that a small change of a line
  // changes the answers smoothly.
  virtual const LineSums& reference() const { return *this; }

  // These four only place the grids.
  virtual Frame frame() const = 0;
  virtual double guess_quantile(double p) const = 0;
  // The least amount above which no line has more than `count` claims a year.
  virtual double guess_largest(double count) const = 0;
  virtual double nearest_break(double amount) const = 0;

  // The mean sum of a layer of the amounts.
  virtual double layer(double attachment, double limit) const = 0;
  // The log of the chance that no amount exceeds this one, and that none reaches it.
  virtual double log_none_above(double amount) const = 0;
  virtual double log_none_reaching(double amount) const = 0;
  // The standard deviation of the total.
  virtual double deviation() const = 0;
  // For the amounts capped at `width`. They must not outlive these sums. The second is the sum of
  // the lines' AtomicLine::transform().
  virtual Transformer transformer(double width) const = 0;
  virtual Transformer atomic_transformer(double width, const AtomChoice& choice) const = 0;

  double any_above(double amount) const {
    return amount < 0 ? 1 : -std::expm1(log_none_above(amount));
  }
};

using SharedSums = std::shared_ptr<const LineSums>;

SharedSums line_sums(std::vector<Amounts> lines);

}  // namespace tailrisk

#endif
