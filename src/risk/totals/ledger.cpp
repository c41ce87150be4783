#include "risk/totals/ledger.h"

#include <algorithm>

namespace tailrisk {

Ledger::Ledger(const Account& account, bool ordered)
    : account_(account),
      cession_(account.programme, account.lines()),
      ordered_(ordered),
      gross_(account.lines()),
      recovered_(account.lines()),
      premiums_(account.lines()),
      rest_(account.lines()),
      amounts_(account.lines()) {
  for (const Treaty& treaty : account.programme) {
    paced_ = paced_ || (ordered && treaty.attachment == 0 && treaty.has_aggregate_terms());
  }
}

double Ledger::net(const Entry& entry) {
  return left_after(entry.gross, entry.paid.recovered) + entry.paid.premium;
}

void Ledger::pass(double time) {
  amounts_ = time * rest_;
  cession_.small_claims(amounts_, recovered_, premiums_);
}

void Ledger::enter(const YearBatch& batch, Index year) {
  claims_.clear();
  for (Index line = 0; line < gross_.size(); ++line) {
    const LineYears& years = *batch.lines[line].years;
    const int own = batch.lines[line].chosen[year];
    for (std::size_t i = years.first[own]; i < years.first[own + 1]; ++i) {
      claims_.push_back({years.claims[i].time, line, years.claims[i].amount, {}});
    }
    gross_[line] = years.total[own];
    rest_[line] = years.rest[own];
    recovered_[line] = premiums_[line] = 0;
  }
  if (ordered_) {
    std::sort(claims_.begin(), claims_.end(),
              [](const Entry& a, const Entry& b) { return a.time < b.time; });
  }
  cession_.start_year();
  const bool paced = paced_ && (rest_ > 0).any();
  double now = 0;
  for (Entry& claim : claims_) {
    if (paced) {
      pass(claim.time - now);
      now = claim.time;
    }
    claim.paid = cession_.claim(claim.line, claim.gross);
    recovered_[claim.line] += claim.paid.recovered;
    premiums_[claim.line] += claim.paid.premium;
  }
  pass(1 - now);
}

const Array& Ledger::amounts() {
  const auto amount = account_.view == Account::View::kNet ? net : ceded;
  amounts_.setZero();
  if (account_.view == Account::View::kLayer) {
    amounts_[0] = cession_.layer_sums()[static_cast<Index>(account_.layer)];
  } else if (!account_.largest) {
    for (Index j = 0; j < amounts_.size(); ++j) {
      amounts_[j] = account_.counts(j) ? amount(line(j)) : 0;
    }
  } else {
    Index top = 0;
    for (const Entry& claim : claims_) {
      if (account_.counts(claim.line) && amount(claim) > amounts_[top]) {
        amounts_[top] = 0;
        top = claim.line;
        amounts_[top] = amount(claim);
      }
    }
  }
  return amounts_;
}

}  // namespace tailrisk
