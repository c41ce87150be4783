// The law of an account for given claims: exact as far as it can be, and else simulated.
#ifndef TAILRISK_RISK_TOTALS_YEAR_LAW_H
#define TAILRISK_RISK_TOTALS_YEAR_LAW_H

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "risk/totals/line_sums.h"
#include "risk/totals/simulated_law.h"

namespace tailrisk {

// How an account's law is found.
class YearMethod {
 public:
  explicit YearMethod(Account account);

  const Account& account() const { return *account_; }
  // Whether the amount is simulated, and whether it or its split among the lines is.
  bool simulates_amount() const { return !reduction_; }
  bool simulates() const { return simulates_amount() || simulates_parts_; }
  // Whether the amount has the tail of this line's losses.
  bool is_unlimited(Index line) const;
  // The reduction, or if there is none the plain one.
  Reduction nearest_reduction() const {
    return reduction_ ? *reduction_ : account_->plain_reduction();
  }
  // The most that it can be, as far as the terms show.
  double bound() const;

  SharedSimulated simulate(std::vector<Claims> lines, const YearPlan& plan, Effort effort,
                           bool refined, const Execution& execution) const;
  // `simulated` is null unless simulates().
  SharedLaw law(const std::vector<Claims>& lines, SharedSimulated simulated, Effort effort) const;

  // The rough law, and those with one line's claims changed. They serve only one thread.
  struct Varied {
    SharedLaw unchanged;
    std::function<SharedLaw(Index, const Claims&)> with_line;
  };
  Varied varied(const std::vector<Claims>& lines, const YearPlan& plan) const;

 private:
  SharedLaw exact_law(SharedSums sums, const Payout& of_sum, Effort effort) const;
  SharedLaw joined(SharedSums sums, SharedSimulated simulated, Effort effort,
                   std::function<SharedLaw(Index)> alone) const;
  SharedLaw alone(Index line, const std::vector<Claims>& lines, const SharedSimulated& simulated,
                  Effort effort) const;

  std::shared_ptr<const Account> account_;
  std::optional<Reduction> reduction_;
  // The one line that adds to an exact amount, if there is just one.
  std::optional<Index> sole_line_;
  bool simulates_parts_ = false;
};

}  // namespace tailrisk

#endif
