// The law of the total of several independent lines of claims.
#ifndef TAILRISK_RISK_TOTALS_TOTAL_H
#define TAILRISK_RISK_TOTALS_TOTAL_H

#include <memory>
#include <vector>

#include "risk/totals/lattice.h"

namespace tailrisk {

// Each answer gets a window of its own, and finer grids until they agree to well within 1 part in
// 10^4. A chance or a layer that is lost in the rounding error is zero.
class TotalLaw : public PlainLaw {
 public:
  // The total is that of the payout on each claim.
  TotalLaw(std::vector<Claims> lines, Payout payout, Effort effort);

  double survival(double total) const override { return chance_beside(total, 1); }
  double reaching(double total) const override { return chance_beside(total, -1); }
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double deviation(double attachment, double limit) const override;
  double shortfall(double p) const override;
  double nearest_atom(double total) const override {
    return spacing_ > 0 ? spacing_ * std::round(total / spacing_) : 0;
  }

  // The chance that the payout on some claim exceeds an amount.
  double largest_survival(double amount) const;

 private:
  struct Moments {
    double mean = 0;
    double deviation = 0;
  };

  // The mean and the standard deviation of the total, with each line's amounts capped at the value
  // that `count` a year exceed.
  Moments capped_moments(double count) const;
  // The mean sum of a layer of the amounts.
  double amounts_layer(double attachment, double limit) const;
  double whole_deviation() const;
  double guess_quantile(double p) const;
  // A window that has this total near its middle.
  Window window_for(double total) const;
  Window window_for_quantile(double p) const;
  Index first_size() const;
  double chance_beside(double total, int side) const;
  double quantile_on(const Lattice& lattice, double p, double& error) const;

  std::vector<Claims> lines_;
  Payout payout_;
  std::vector<PayoutLaw> amounts_;
  Effort effort_;
  // The total is all but certain to pass `floor`, and no window is narrower than `least_width`.
  double floor_ = 0;
  double least_width_ = 0;
  // The total has atoms at the multiples of this and nowhere else; or zero.
  double spacing_;
};

}  // namespace tailrisk

#endif
