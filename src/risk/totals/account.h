// Which amount of a year of claims is asked about, and whether its law needs a simulation.
#ifndef TAILRISK_RISK_TOTALS_ACCOUNT_H
#define TAILRISK_RISK_TOTALS_ACCOUNT_H

#include <optional>
#include <vector>

#include "models/claims/amounts.h"
#include "models/claims/treaty.h"

namespace tailrisk {

// An amount that is a function of one sum over independent lines, or of their largest term.
struct Reduction {
  // What is summed, as a function of a gross claim of each line.
  std::vector<Payout> each_claim;
  Payout of_sum = Payout::whole();
};

struct Account {
  // A gross amount is the net one without treaties. A layer's is the sum over the layer of the
  // treaty `layer`, before its aggregate terms and its share.
  enum class View { kNet, kCeded, kLayer };

  // For each line, the insurer's own terms, which make a loss a gross claim.
  std::vector<std::vector<PayoutShare>> policies;
  Programme programme{};
  View view = View::kNet;
  std::size_t layer = 0;
  // The year's largest claim, not their sum.
  bool largest = false;
  // Whether the lines' parts are asked for too.
  bool split = false;
  // One line whose part alone counts, or else all.
  std::optional<Index> only{};
  // The copula of the lines' gross totals. The matrix is empty for independent lines.
  Matrix correlation{};
  double df = kInf;
  double years = 1;

  Index lines() const { return static_cast<Index>(policies.size()); }
  Account of_layer(std::size_t treaty) const;
  Account of_line(Index line) const;
  bool counts(Index line) const { return only.value_or(line) == line; }
  Amounts gross(Index line, const Claims& claims) const { return {claims, policies[line]}; }
  Amounts amounts(Index line, const Claims& claims, const Payout& of_gross) const {
    return {claims, followed_by(policies[line], of_gross)};
  }
  std::vector<Amounts> amounts(const std::vector<Claims>& claims, const Reduction& reduction) const;

  // None if the amount must be simulated.
  std::optional<Reduction> reduction() const;
  // The same as if no treaty had aggregate terms or premiums, and the lines were independent.
  Reduction plain_reduction() const;

  // The share of a further unit on a very large gross claim of the line that goes into the amount.
  double far_share(Index line) const;
  // The gross claim from which on that holds, whatever else happens in the year.
  double far_claim(Index line) const;
  // The gross claim up to which every treaty takes all of a claim into its layer, or none of it.
  double small_claim(Index line) const;
  // Whether the order of the claims within the year changes the amount, or a part that is asked
  // for.
  bool needs_order() const;
};

}  // namespace tailrisk

#endif
