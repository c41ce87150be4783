// What the claims of one line add to a total, tabulated so that any grid can be filled quickly.
#ifndef TAILRISK_RISK_TOTALS_AMOUNT_TABLE_H
#define TAILRISK_RISK_TOTALS_AMOUNT_TABLE_H

#include <array>
#include <vector>

#include "models/claims/amounts.h"

namespace tailrisk {

// The integrals of N(t), the mean number of amounts above t, where t runs from 0 to 1 over a cell.
struct Cells {
  // The integrals of N and of (1 - 2t) N, for each cell. The second is the variance that is added
  // if each amount is split between the two ends of its cell.
  Array integral;
  Array added_variance;
  // The integral of (1 - 3t^2) N over the first cell, for the third moment.
  double skew = 0;
};

// The amounts are capped at `top`, and measured in units of it.
class AmountTable {
 public:
  AmountTable(const Amounts& amounts, double top);
  // The weights are mean numbers of claims.
  AmountTable(Atoms atoms, double top);

  Cells cells(Index count) const;
  // The mean sum of the amounts, of their squares and of their cubes.
  std::array<double, 3> moments() const;

 private:
  static constexpr int kTerms = 8;

  // N as a polynomial in a variable that runs from -1 to 1.
  struct Panel {
    double from;
    double to;
    std::array<double, kTerms> terms;

    double at(double amount) const;
  };

  void add_payout(const Claims& smooth, const PayoutShare& terms, double top);
  // Covers losses on which the survival function is smooth. A loss x is the amount units(x).
  void add_interval(const Claims& smooth, double from, double to, const Units& units,
                    double weight);
  void add_atoms(Cells& cells) const;

  std::vector<Panel> panels_;
  Atoms atoms_;
};

}  // namespace tailrisk

#endif
