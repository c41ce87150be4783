// The terms of reinsurance treaties, and what a programme of them pays claim by claim.
#ifndef TAILRISK_MODELS_CLAIMS_TREATY_H
#define TAILRISK_MODELS_CLAIMS_TREATY_H

#include <cmath>
#include <vector>

#include "models/claims/payout.h"

namespace tailrisk {

struct Treaty {
  // The layer of each loss.
  double attachment = 0;
  double limit = kInf;
  // The terms that apply to the year's sum over the layer.
  double aggregate_deductible = 0;
  double aggregate_limit = kInf;
  double share = 1;
  // As a function of that sum: the reinstatement premiums, in initial premiums times the limit.
  Payout reinstated = Payout::none();
  // The initial premium, or zero if reinstatement premiums do not count.
  double premium = 0;
  // Whether it covers each line.
  Flags lines{};
  // The treaties of one stage see the same losses: what the earlier stages left.
  int stage = 0;

  // Sets `reinstated` from the premium of each reinstatement, as a multiple of the initial one. The
  // last rate holds for all that follow.
  void reinstate_at(const std::vector<double>& rates);

  Payout::Layer each_loss() const { return {attachment, limit, 1}; }
  Payout::Layer each_year() const { return {aggregate_deductible, aggregate_limit, share}; }
  bool has_aggregate_terms() const {
    return aggregate_deductible > 0 || std::isfinite(aggregate_limit);
  }
  bool takes_whole_losses() const { return attachment == 0 && std::isinf(limit); }
  bool charges() const { return premium > 0 && !reinstated.layers().empty(); }
  bool meets(const Flags& others) const { return (lines && others).any(); }
  bool lies_in(const Flags& others) const { return !(lines && !others).any(); }
  bool covers(const Flags& others) const { return !(others && !lines).any(); }

  // The reinstatement premiums in initial premiums, for a sum over the layer and for its law.
  double reinstatements(double sum) const { return reinstated(sum) / limit; }
  double mean_reinstatements(const PlainLaw& sum) const;
};

// What is ceded whole must leave exactly nothing, in spite of rounding.
inline double left_after(double amount, double recovered) {
  return amount - recovered > 1e-14 * amount ? amount - recovered : 0;
}

// In the order of their stages.
using Programme = std::vector<Treaty>;

// Runs through one year at a time, and so serves one thread.
class Cession {
 public:
  struct Payment {
    double recovered = 0;
    double premium = 0;
  };

  // The programme must outlive it.
  Cession(const Programme& programme, Index lines);

  void start_year() { sums_.setZero(); }
  // The mean payment on each of `count` such claims, which need not be a whole number.
  Payment claim(Index line, double amount, double count = 1);
  // Adds the payments on claims that arrive together, with this sum in each line. Each claim must
  // be under every attachment that is not zero, and under the limits of the other layers.
  void small_claims(const Array& amounts, Array& recovered, Array& premiums);
  // The year's sum so far over the layer of each treaty.
  const Array& layer_sums() const { return sums_; }

 private:
  Payment add(Index treaty, double amount);

  const Programme& programme_;
  // The treaties of each line.
  std::vector<std::vector<Index>> covering_;
  Array sums_;
  Array seen_;
  Array left_;
};

}  // namespace tailrisk

#endif
