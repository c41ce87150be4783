// The law of the largest amount that several independent lines have in a year.
#ifndef TAILRISK_RISK_TOTALS_LARGEST_H
#define TAILRISK_RISK_TOTALS_LARGEST_H

#include <utility>
#include <vector>

#include "risk/totals/line_sums.h"

namespace tailrisk {

// It is zero in a year without claims. It belongs to the line that had it, and lines that can tie
// at an amount share that by their rates of such claims.
class LargestLaw : public PlainLaw {
 public:
  explicit LargestLaw(SharedSums lines) : lines_(std::move(lines)) {}

  double survival(double amount) const override { return lines_->any_above(amount); }
  double reaching(double amount) const override;
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double part(Index line, Split split, double p) const override;
  double nearest_atom(double amount) const override;

 private:
  // The ends of panels for quadrature. They start at `from`, and stop at `to` or where two claims
  // above them in one year have become negligible.
  std::vector<double> borders(double from, double to) const;
  // The mean of the largest amount where it is the line's and exceeds this one, and else of zero.
  double part_beyond(Index line, double amount) const;
  // The chance that a largest amount of this size is the line's.
  double share_at(Index line, double amount) const;

  SharedSums lines_;
};

}  // namespace tailrisk

#endif
