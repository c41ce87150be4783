#include "risk/totals/year_law.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "risk/totals/largest.h"
#include "risk/totals/total.h"
#include "risk/totals/varied_sums.h"

namespace tailrisk {
namespace {

// A total with the parts of its lines. Simulated parts serve as shares, so that they add up to an
// exact total too.
class SplitLaw : public PlainLaw {
 public:
  using Shares = std::function<Array(Split, double)>;

  // Without `shares`, the total has its own parts.
  SplitLaw(SharedLaw total, Shares shares, std::function<SharedLaw(Index)> alone)
      : total_(std::move(total)), shares_(std::move(shares)), alone_(std::move(alone)) {}

  double survival(double loss) const override { return total_->survival(loss); }
  double reaching(double loss) const override { return total_->reaching(loss); }
  double quantile(double p) const override { return total_->quantile(p); }
  double layer(double attachment, double limit) const override {
    return total_->layer(attachment, limit);
  }
  double shortfall(double p) const override { return total_->shortfall(p); }
  double nearest_atom(double loss) const override { return total_->nearest_atom(loss); }
  SharedLaw alone(Index line) const override { return alone_(line); }

  double part(Index line, Split split, double p) const override {
    if (!shares_) {
      return total_->part(line, split, p);
    }
    const Array shares = shares_(split, p).max(0);
    if (shares[line] == 0 || std::isinf(shares.sum())) {
      return shares[line];
    }
    return shares[line] / shares.sum() * (split == Split::kQuantile ? quantile(p) : shortfall(p));
  }

 private:
  SharedLaw total_;
  Shares shares_;
  std::function<SharedLaw(Index)> alone_;
};

}  // namespace

YearMethod::YearMethod(Account account)
    : account_(std::make_shared<Account>(std::move(account))), reduction_(account_->reduction()) {
  if (!reduction_ || !account_->split) {
    return;
  }
  const std::vector<Payout>& each = reduction_->each_claim;
  const auto pays = [](const Payout& payout) { return !payout.layers().empty(); };
  if (std::count_if(each.begin(), each.end(), pays) <= 1) {
    sole_line_ = std::find_if(each.begin(), each.end(), pays) - each.begin();
  }
  simulates_parts_ = !sole_line_ && !(reduction_->of_sum.proportion() > 0);
  for (Index line = 0; line < account_->lines(); ++line) {
    simulates_parts_ = simulates_parts_ || !account_->of_line(line).reduction();
  }
}

bool YearMethod::is_unlimited(Index line) const {
  return account_->far_share(line) > 0 && any_unlimited(account_->policies[line]);
}

double YearMethod::bound() const {
  if (!reduction_ && !account_->largest) {
    double cover = account_->view == Account::View::kCeded ? 0 : kInf;
    for (const Treaty& treaty : account_->programme) {
      cover += treaty.share * treaty.aggregate_limit;
    }
    return cover;
  }
  const Reduction terms = nearest_reduction();
  double claim = 0;
  for (Index line = 0; line < account_->lines(); ++line) {
    for (const PayoutShare& own : followed_by(account_->policies[line], terms.each_claim[line])) {
      claim = std::max(claim, own.payout(kInf));
    }
  }
  return account_->largest || claim == 0 ? claim : terms.of_sum(kInf);
}

SharedSimulated YearMethod::simulate(std::vector<Claims> lines, const YearPlan& plan, Effort effort,
                                     bool refined, const Execution& execution) const {
  return simulates()
             ? simulate_years({account_, std::move(lines)}, plan, effort, refined, execution)
             : nullptr;
}

SharedLaw YearMethod::exact_law(SharedSums sums, const Payout& of_sum, Effort effort) const {
  if (account_->largest) {
    return std::make_shared<LargestLaw>(std::move(sums));
  }
  return std::make_shared<PayoutLaw>(std::make_shared<TotalLaw>(std::move(sums), effort), of_sum);
}

// A line's largest claim is no part of the year's, so it takes a simulation of its own.
SharedLaw YearMethod::alone(Index line, const std::vector<Claims>& lines,
                            const SharedSimulated& simulated, Effort effort) const {
  Account own = account_->of_line(line);
  if (const std::optional<Reduction> exact = own.reduction()) {
    return exact_law(line_sums({own.amounts(line, lines[line], exact->each_claim[line])}),
                     exact->of_sum, effort);
  }
  if (!own.largest) {
    return simulated->alone(line);
  }
  return simulate_years({std::make_shared<Account>(std::move(own)), lines}, simulated->plan(),
                        effort, false, {});
}

SharedLaw YearMethod::joined(SharedSums sums, SharedSimulated simulated, Effort effort,
                             std::function<SharedLaw(Index)> alone) const {
  SharedLaw total = sums ? exact_law(std::move(sums), reduction_->of_sum, effort) : simulated;
  if (!account_->split) {
    return total;
  }
  SplitLaw::Shares shares;
  if (simulated || sole_line_) {
    shares = [simulated = std::move(simulated), sole = sole_line_, count = account_->lines()](
                 Split split, double p) -> Array {
      return Array::NullaryExpr(count, [&](Index line) {
        return sole ? static_cast<double>(line == sole) : simulated->part(line, split, p);
      });
    };
  }
  return std::make_shared<SplitLaw>(std::move(total), std::move(shares), std::move(alone));
}

SharedLaw YearMethod::law(const std::vector<Claims>& lines, SharedSimulated simulated,
                          Effort effort) const {
  std::function<SharedLaw(Index)> own;
  if (account_->split) {
    own = [=](Index line) { return alone(line, lines, simulated, effort); };
  }
  return joined(reduction_ ? line_sums(account_->amounts(lines, *reduction_)) : nullptr,
                std::move(simulated), effort, std::move(own));
}

YearMethod::Varied YearMethod::varied(const std::vector<Claims>& lines,
                                      const YearPlan& plan) const {
  const auto sums =
      reduction_ ? std::make_shared<VariedSums>(account_->amounts(lines, *reduction_)) : nullptr;
  const auto years =
      simulates() ? std::make_shared<VariedYears>(CappedLines(account_, lines), plan) : nullptr;
  const auto with_line = [this, sums, years](Index line, const Claims& claims) {
    return joined(
        sums ? sums->with_line(line, account_->amounts(line, claims, reduction_->each_claim[line]))
             : nullptr,
        years ? years->with_line(line, claims) : nullptr, Effort::kRough, {});
  };
  return {joined(sums ? sums->unchanged() : nullptr, years ? years->unchanged() : nullptr,
                 Effort::kRough, {}),
          with_line};
}

}  // namespace tailrisk
