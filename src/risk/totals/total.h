// The law of the total of several independent lines of claims.
#ifndef TAILRISK_RISK_TOTALS_TOTAL_H
#define TAILRISK_RISK_TOTALS_TOTAL_H

#include <cmath>

#include "risk/totals/lattice.h"
#include "risk/totals/line_sums.h"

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
  double nearest_atom(double total) const override {
    return frame_.spacing > 0 ? frame_.spacing * std::round(total / frame_.spacing) : 0;
  }

  // The chance that the payout on some claim exceeds an amount.
  double largest_survival(double amount) const;

 private:
  // A window that has this total near its middle.
  Window window_for(double total) const;
  Window window_for_quantile(double p) const;
  Index first_size() const;
  double chance_beside(double total, int side) const;
  double quantile_on(const Lattice& lattice, double p, double& error) const;

  SharedSums lines_;
  Effort effort_;
  Frame frame_;
};

}  // namespace tailrisk

#endif
