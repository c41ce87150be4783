#include "risk/totals/account.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace tailrisk {
namespace {

using Stage = std::vector<const Treaty*>;

// The treaties that bear on the account's amount in these lines, stage by stage.
std::vector<Stage> stages_on(const Account& account, const Flags& lines) {
  std::vector<Stage> stages;
  for (const Treaty& treaty : account.programme) {
    if (account.view == Account::View::kLayer &&
        treaty.stage >= account.programme[account.layer].stage) {
      break;
    }
    if (!treaty.meets(lines)) {
      continue;
    }
    if (stages.empty() || stages.back().front()->stage != treaty.stage) {
      stages.emplace_back();
    }
    stages.back().push_back(&treaty);
  }
  return stages;
}

Flags one_line(const Account& account, Index line) {
  return Flags::NullaryExpr(account.lines(), [line](Index other) { return other == line; });
}

// The lines that can add to the amount.
Flags active_lines(const Account& account) {
  if (account.view == Account::View::kLayer) {
    return account.programme[account.layer].lines;
  }
  Flags active = Flags::Constant(account.lines(), account.view == Account::View::kNet);
  for (const Treaty& treaty : account.programme) {
    for (Index line = 0; line < active.size(); ++line) {
      active[line] = active[line] || treaty.lines[line];
    }
  }
  return active;
}

bool are_independent(const Account& account, const Flags& lines) {
  for (Index j = 0; j < account.correlation.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      if (lines[i] && lines[j] && (account.correlation(i, j) != 0 || std::isfinite(account.df))) {
        return false;
      }
    }
  }
  return true;
}

bool works_by_claim(const Stage& stage) {
  return std::none_of(stage.begin(), stage.end(),
                      [](const Treaty* treaty) { return treaty->has_aggregate_terms(); });
}

// What a stage without aggregate terms leaves of a claim.
Payout left_of_claim(const Stage& stage, Index line) {
  Payout left = Payout::whole();
  for (const Treaty* treaty : stage) {
    if (treaty->lines[line]) {
      left = left.plus(Payout::ceded(treaty->each_loss()), -treaty->share);
    }
  }
  return left;
}

// What the stages leave of the year's sum over the lines, if that is all they look at.
std::optional<Payout> left_of_sum(const std::vector<Stage>& stages, const Flags& lines) {
  Payout left = Payout::whole();
  for (const Stage& stage : stages) {
    Payout own = Payout::whole();
    for (const Treaty* treaty : stage) {
      if (!treaty->takes_whole_losses() || !treaty->covers(lines) ||
          (treaty->has_aggregate_terms() && !treaty->lies_in(lines))) {
        return std::nullopt;
      }
      own = own.plus(Payout::ceded(treaty->each_year()), -1);
    }
    left = left.then(own);
  }
  return left;
}

// The share that the payouts of all these lines pay of any claim, or NaN.
double common_share(const std::vector<Payout>& payouts, const Flags& lines) {
  double share = kNaN;
  for (Index line = 0; line < lines.size(); ++line) {
    if (!lines[line]) {
      continue;
    }
    const double own = payouts[line].proportion();
    if (!(own > 0) || std::abs(share - own) > 0) {
      return kNaN;
    }
    share = own;
  }
  return share;
}

std::vector<Payout> in_lines(const Flags& lines, const std::function<Payout(Index)>& payout) {
  std::vector<Payout> payouts;
  for (Index line = 0; line < lines.size(); ++line) {
    payouts.push_back(lines[line] ? payout(line) : Payout::none());
  }
  return payouts;
}

// `kept` is what the first stages leave of each claim, and `rest` are those from the first with
// aggregate terms on.
std::optional<Reduction> ceded_reduction(const std::vector<Payout>& kept,
                                         const std::vector<Stage>& rest, bool only_rest,
                                         const Flags& lines) {
  if (rest.empty()) {
    return Reduction{in_lines(lines, [&](Index j) { return Payout::whole().plus(kept[j], -1); })};
  }
  const Treaty& first = *rest[0][0];
  if (only_rest && rest.size() == 1 && rest[0].size() == 1 && first.lies_in(lines)) {
    return Reduction{in_lines(lines, [&](Index) { return Payout::ceded(first.each_loss()); }),
                     Payout::ceded(first.each_year())};
  }
  const std::optional<Payout> left = left_of_sum(rest, lines);
  const double share = common_share(kept, lines);
  if (!left || std::isnan(share)) {
    return std::nullopt;
  }
  return Reduction{in_lines(lines, [](Index) { return Payout::whole(); }),
                   Payout::whole().plus(Payout::ceded({0, kInf, share}).then(*left), -1)};
}

bool has_premiums(const std::vector<Stage>& stages) {
  return std::any_of(stages.begin(), stages.end(), [](const Stage& stage) {
    return std::any_of(stage.begin(), stage.end(),
                       [](const Treaty* own) { return own->charges(); });
  });
}

// What the stages leave of a further unit on a very large claim, and from which claim on.
std::pair<double, double> far_terms(const std::vector<Stage>& stages) {
  double share = 1;
  double claim = 0;
  for (const Stage& stage : stages) {
    double taken = 0;
    for (const Treaty* treaty : stage) {
      const bool endless = std::isinf(treaty->limit) && std::isinf(treaty->aggregate_limit);
      const double yearly = treaty->aggregate_deductible + (endless ? 0 : treaty->aggregate_limit);
      claim += share > 0 ? (treaty->attachment + std::min(treaty->limit, yearly)) / share : 0;
      taken += endless ? treaty->share : 0;
    }
    share *= taken < 1 - 1e-14 ? 1 - taken : 0;
  }
  return {share, claim};
}

}  // namespace

Account Account::of_layer(std::size_t treaty) const {
  Account other = *this;
  other.view = View::kLayer;
  other.layer = treaty;
  return other;
}

Account Account::of_line(Index line) const {
  Account other = *this;
  other.only = line;
  return other;
}

std::vector<Amounts> Account::amounts(const std::vector<Claims>& claims,
                                      const Reduction& reduction) const {
  std::vector<Amounts> all;
  all.reserve(claims.size());
  for (Index line = 0; line < lines(); ++line) {
    all.push_back(amounts(line, claims[line], reduction.each_claim[line]));
  }
  return all;
}

std::optional<Reduction> Account::reduction() const {
  Flags counted = active_lines(*this);
  if (only) {
    counted = counted && one_line(*this, *only);
  }
  const std::vector<Stage> stages = stages_on(*this, counted);
  const auto first = std::find_if_not(stages.begin(), stages.end(), works_by_claim);
  const std::vector<Stage> rest(first, stages.end());
  if (!are_independent(*this, counted) || (largest && !rest.empty()) ||
      (view != View::kLayer && has_premiums(stages))) {
    return std::nullopt;
  }
  const std::vector<Payout> kept = in_lines(counted, [&](Index line) {
    Payout left = Payout::whole();
    for (auto stage = stages.begin(); stage != first; ++stage) {
      left = left.then(left_of_claim(*stage, line));
    }
    return left;
  });
  if (view == View::kCeded) {
    return ceded_reduction(kept, rest, first == stages.begin(), counted);
  }
  if (view == View::kLayer && !programme[layer].takes_whole_losses()) {
    const Payout taken = Payout::ceded(programme[layer].each_loss());
    return rest.empty() ? std::optional(Reduction{in_lines(
                              counted, [&](Index line) { return kept[line].then(taken); })})
                        : std::nullopt;
  }
  const std::optional<Payout> left = left_of_sum(rest, counted);
  return left ? std::optional(Reduction{kept, *left}) : std::nullopt;
}

// A treaty with aggregate terms may pay nothing, or as if it had none. Each view takes the case in
// which more of a claim counts.
Reduction Account::plain_reduction() const {
  Account plain = *this;
  plain.correlation = Matrix();
  for (Treaty& treaty : plain.programme) {
    treaty.share = view != View::kCeded && treaty.has_aggregate_terms() ? 0 : treaty.share;
    treaty.aggregate_deductible = treaty.premium = 0;
    treaty.aggregate_limit = kInf;
  }
  return plain.reduction().value_or(Reduction{std::vector(policies.size(), Payout::whole())});
}

double Account::far_share(Index line) const {
  if (!counts(line)) {
    return 0;
  }
  const double left = far_terms(stages_on(*this, one_line(*this, line))).first;
  if (view == View::kLayer) {
    return programme[layer].lines[line] && std::isinf(programme[layer].limit) ? left : 0;
  }
  return view == View::kNet ? left : 1 - left;
}

double Account::far_claim(Index line) const {
  Account net = *this;
  net.view = View::kNet;
  return far_terms(stages_on(net, one_line(net, line))).second;
}

double Account::small_claim(Index line) const {
  double amount = kInf;
  for (const Treaty& treaty : programme) {
    if (treaty.lines[line]) {
      amount = std::min(amount, treaty.attachment > 0 ? treaty.attachment : treaty.limit);
    }
  }
  return amount;
}

// The order decides on which claims aggregate terms fall.
bool Account::needs_order() const {
  return std::any_of(programme.begin(), programme.end(), [this](const Treaty& treaty) {
    const auto tells_apart = [&](const Treaty& later) {
      return later.stage > treaty.stage && later.meets(treaty.lines) &&
             (!later.takes_whole_losses() || !later.covers(treaty.lines));
    };
    return (treaty.has_aggregate_terms() || treaty.charges()) &&
           (largest || (split && treaty.lines.count() > 1) ||
            std::any_of(programme.begin(), programme.end(), tells_apart));
  });
}

}  // namespace tailrisk
