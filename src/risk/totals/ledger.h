// The valuation of a simulated year: its claims, in their order, through the programme.
#ifndef TAILRISK_RISK_TOTALS_LEDGER_H
#define TAILRISK_RISK_TOTALS_LEDGER_H

#include <vector>

#include "risk/totals/years.h"

namespace tailrisk {

// The claims that are not listed arrive evenly through the year. It serves one thread.
class Ledger {
 public:
  struct Entry {
    double time;
    Index line;
    double gross;
    Cession::Payment paid;
  };

  // The account must outlive it. Unless the claims are `ordered`, they are taken line by line.
  Ledger(const Account& account, bool ordered);

  void enter(const YearBatch& batch, Index year);

  const std::vector<Entry>& claims() const { return claims_; }
  Entry line(Index line) const {
    return {1, line, gross_[line], {recovered_[line], premiums_[line]}};
  }
  // The account's amount, line by line. A layer's sum is not split, and stands in the first place.
  const Array& amounts();

  // What is ceded is less the reinstatement premiums.
  static double net(const Entry& entry);
  static double ceded(const Entry& entry) { return entry.paid.recovered - entry.paid.premium; }

 private:
  void pass(double time);

  const Account& account_;
  Cession cession_;
  bool ordered_;
  // Whether the small claims use up any aggregate terms.
  bool paced_ = false;
  std::vector<Entry> claims_;
  Array gross_;
  Array recovered_;
  Array premiums_;
  Array rest_;
  Array amounts_;
};

}  // namespace tailrisk

#endif
