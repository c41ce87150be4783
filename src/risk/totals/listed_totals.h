// The exact chances of the totals that atoms alone make.
#ifndef TAILRISK_RISK_TOTALS_LISTED_TOTALS_H
#define TAILRISK_RISK_TOTALS_LISTED_TOTALS_H

#include <vector>

#include "risk/totals/line_sums.h"

namespace tailrisk {

// Positive totals in ascending order.
struct ListedTotals {
  Array total{};
  // Sums over the totals before each one, and last over all: of their chances, and of their chances
  // times one line's mean given the total.
  Array chance = Array::Zero(1);
  Array part = Array::Zero(1);

  // How many do not pass an amount (side 1), or do not reach it (-1).
  Index count_under(double amount, int side) const;
};

// Those up to `top` in the chosen years. `split` holds the lines as `choice` divides them. If it
// counts any claims, the free ones must be under 400 a year.
ListedTotals list_totals(const LineSums& lines, const std::vector<AtomicLine>& split,
                         const AtomChoice& choice, double top, Index line);

}  // namespace tailrisk

#endif
