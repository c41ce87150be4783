// The law of the total of several independent lines of claims.
#ifndef TAILRISK_RISK_TOTALS_TOTAL_H
#define TAILRISK_RISK_TOTALS_TOTAL_H

#include <optional>

#include "risk/totals/total_window.h"

namespace tailrisk {

// Each answer gets a window of its own, and finer grids until they agree to well within 1 part in
// 10^4. A chance or a layer that is lost in the rounding error is zero.
class TotalLaw : public PlainLaw {
 public:
  TotalLaw(SharedSums lines, Effort effort);

  double survival(double total) const override { return chance_beside(total, 1); }
  double reaching(double total) const override { return chance_beside(total, -1); }
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double deviation(double attachment, double limit) const override;
  double shortfall(double p) const override;
  // Where the total's atoms are too many to list, a line's part of a quantile is its mean over the
  // totals within about 0.1% of it.
  double part(Index line, Split split, double p) const override;
  double nearest_atom(double total) const override;

 private:
  // A window that has this total near its middle.
  Window window_for(double total) const;
  // Its atoms are those that `effort` can list, with the parts of `line`.
  TotalWindow around(double total, Effort effort, Index line = 0) const;
  std::optional<TotalWindow> around_quantile(double p, Effort effort, Index line = 0) const;
  double chance_beside(double total, int side) const;

  SharedSums lines_;
  Effort effort_;
  Frame frame_;
};

}  // namespace tailrisk

#endif
