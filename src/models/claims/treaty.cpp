#include "models/claims/treaty.h"

#include <algorithm>
#include <utility>

namespace tailrisk {

void Treaty::reinstate_at(const std::vector<double>& rates) {
  reinstated = Payout::none();
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const double used = static_cast<double>(i) * limit;
    const double width = i + 1 < rates.size() ? limit : aggregate_limit - limit - used;
    reinstated = reinstated.plus(Payout::ceded({aggregate_deductible + used, width, rates[i]}));
  }
}

double Treaty::mean_reinstatements(const PlainLaw& sum) const {
  double mean = 0;
  for (const Payout::Layer& layer : reinstated.layers()) {
    mean += layer.share * sum.layer(layer.attachment, layer.limit) / limit;
  }
  return mean;
}

Cession::Cession(const Programme& programme, Index lines)
    : programme_(programme),
      covering_(lines),
      sums_(Array::Zero(static_cast<Index>(programme.size()))) {
  for (Index treaty = 0; treaty < sums_.size(); ++treaty) {
    for (Index line = 0; line < lines; ++line) {
      if (programme[treaty].lines[line]) {
        covering_[line].push_back(treaty);
      }
    }
  }
}

Cession::Payment Cession::add(Index treaty, double amount) {
  const Treaty& terms = programme_[treaty];
  const double before = sums_[treaty];
  sums_[treaty] += amount;
  const double deductible = terms.aggregate_deductible - before;
  const double covered =
      std::min(amount, deductible + terms.aggregate_limit) - std::max(deductible, 0.0);
  if (!(covered > 0)) {
    return {};
  }
  return {terms.share * covered,
          terms.premium > 0
              ? terms.premium * (terms.reinstatements(sums_[treaty]) - terms.reinstatements(before))
              : 0};
}

Cession::Payment Cession::claim(Index line, double amount, double count) {
  Payment all;
  const double each = 1 / count;
  double seen = amount;
  int stage = 0;
  for (const Index treaty : covering_[line]) {
    const Treaty& terms = programme_[treaty];
    if (std::exchange(stage, terms.stage) != terms.stage) {
      seen = left_after(amount, all.recovered);
    }
    if (seen > terms.attachment) {
      const Payment own = add(treaty, count * std::min(seen - terms.attachment, terms.limit));
      all = {all.recovered + each * own.recovered, all.premium + each * own.premium};
    }
  }
  return all;
}

void Cession::small_claims(const Array& amounts, Array& recovered, Array& premiums) {
  left_ = amounts;
  int stage = -1;
  for (Index treaty = 0; treaty < sums_.size(); ++treaty) {
    const Treaty& terms = programme_[treaty];
    if (terms.attachment > 0) {
      continue;
    }
    if (std::exchange(stage, terms.stage) != terms.stage) {
      seen_ = left_;
    }
    const double sum = terms.lines.select(seen_, 0).sum();
    const Payment all = sum > 0 ? add(treaty, sum) : Payment{};
    for (Index line = 0; all.recovered > 0 && line < seen_.size(); ++line) {
      const double part = terms.lines[line] ? seen_[line] / sum : 0;
      left_[line] = left_after(left_[line], part * all.recovered);
      recovered[line] += part * all.recovered;
      premiums[line] += part * all.premium;
    }
  }
}

}  // namespace tailrisk
