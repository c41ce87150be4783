#include "risk/totals/exact_mean.h"

#include <algorithm>
#include <memory>
#include <optional>

#include "risk/totals/total.h"

namespace tailrisk {
namespace {

// The mean payments of a programme's treaties in turn.
class MeanPayments {
 public:
  MeanPayments(const Account& account, const std::vector<Claims>& lines)
      : account_(account), lines_(lines) {}

  double gross(const Flags& counted) const {
    double sum = 0;
    for (Index line = 0; line < counted.size(); ++line) {
      sum += counted[line] ? account_.gross(line, lines_[line]).layer(0, kInf) : 0;
    }
    return sum;
  }

  // Needs the payments of the earlier stages.
  double layer_sum(std::size_t treaty) const;
  // Returns the next treaty's mean payment less its premiums.
  double add();

 private:
  const Account& account_;
  const std::vector<Claims>& lines_;
  std::vector<double> paid_;
};

double MeanPayments::layer_sum(std::size_t treaty) const {
  Account layer = account_.of_layer(treaty);
  layer.correlation = Matrix();
  const std::optional<Reduction> reduction = layer.reduction();
  if (reduction && reduction->of_sum.proportion() == 1) {
    return line_sums(account_.amounts(lines_, *reduction))->layer(0, kInf);
  }
  const Treaty& terms = account_.programme[treaty];
  double sum = terms.takes_whole_losses() ? gross(terms.lines) : kNaN;
  for (std::size_t i = 0; account_.programme[i].stage < terms.stage; ++i) {
    const Treaty& earlier = account_.programme[i];
    if (earlier.meets(terms.lines)) {
      sum -= earlier.lies_in(terms.lines) ? paid_[i] : kNaN;
    }
  }
  return sum;
}

double MeanPayments::add() {
  const std::size_t treaty = paid_.size();
  const Treaty& terms = account_.programme[treaty];
  if (!terms.has_aggregate_terms() && !terms.charges()) {
    return paid_.emplace_back(terms.share * layer_sum(treaty));
  }
  const std::optional<Reduction> reduction = account_.of_layer(treaty).reduction();
  if (!reduction) {
    return paid_.emplace_back(kNaN);
  }
  const PayoutLaw sum(
      std::make_shared<TotalLaw>(line_sums(account_.amounts(lines_, *reduction)), Effort::kFull),
      reduction->of_sum);
  paid_.push_back(terms.share * sum.layer(terms.aggregate_deductible, terms.aggregate_limit));
  return paid_.back() - (terms.charges() ? terms.premium * terms.mean_reinstatements(sum) : 0);
}

}  // namespace

double exact_mean(const Account& account, const std::vector<Claims>& lines) {
  if (account.largest) {
    return kNaN;
  }
  MeanPayments means(account, lines);
  const bool of_layer = account.view == Account::View::kLayer;
  double ceded = 0;
  for (std::size_t i = 0; i < (of_layer ? account.layer : account.programme.size()); ++i) {
    ceded += means.add();
  }
  if (of_layer) {
    return means.layer_sum(account.layer);
  }
  const Flags all = Flags::Constant(account.lines(), true);
  return account.view == Account::View::kCeded ? ceded : std::max(means.gross(all) - ceded, 0.0);
}

}  // namespace tailrisk
