#include "models/claims/amounts.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {

std::vector<PayoutShare> followed_by(const std::vector<PayoutShare>& terms, const Payout& outer) {
  std::vector<PayoutShare> result;
  result.reserve(terms.size());
  for (const PayoutShare& own : terms) {
    result.push_back({own.payout.then(outer), own.weight});
  }
  return result;
}

double mean_payout(const std::vector<PayoutShare>& terms, double loss) {
  double mean = 0;
  for (const PayoutShare& own : terms) {
    mean += own.weight * own.payout(loss);
  }
  return mean;
}

double last_loss(const std::vector<PayoutShare>& terms, double amount) {
  double loss = kInf;
  for (const PayoutShare& own : terms) {
    loss = std::isinf(amount) ? kInf : std::min(loss, own.payout.last_loss(amount));
  }
  return loss;
}

Amounts::Amounts(const Claims& claims, std::vector<PayoutShare> terms)
    : claims_(std::make_shared<Claims>(claims)), terms_(std::move(terms)) {
  laws_.reserve(terms_.size());
  for (const PayoutShare& own : terms_) {
    laws_.emplace_back(claims_, own.payout);
  }
}

double Amounts::survival(double amount) const {
  double count = 0;
  for (std::size_t i = 0; i < laws_.size(); ++i) {
    count += terms_[i].weight * laws_[i].survival(amount);
  }
  return count;
}

// It lies between the least and the largest of the payouts on the claims' own quantile.
double Amounts::quantile(double p) const {
  const double loss = claims_->quantile(p);
  double low = kInf;
  double high = 0;
  for (const PayoutShare& own : terms_) {
    low = std::min(low, own.payout(loss));
    high = std::max(high, own.payout(loss));
  }
  if (std::isnan(loss) || low == high || survival(low) <= p) {
    return std::isnan(loss) ? kNaN : low;
  }
  high = std::min(high, 1e307);
  while (high - low > 1e-15 * high) {
    const double middle = low > 0 ? std::sqrt(low) * std::sqrt(high) : high / 1024;
    if (middle <= low || middle >= high) {
      break;
    }
    (survival(middle) > p ? low : high) = middle;
  }
  return high;
}

double Amounts::layer(double attachment, double limit) const {
  double sum = 0;
  for (std::size_t i = 0; i < laws_.size(); ++i) {
    sum += terms_[i].weight * laws_[i].layer(attachment, limit);
  }
  return sum;
}

double Amounts::shape() const {
  const auto unlimited = [](const PayoutShare& own) { return own.payout.far_share() > 0; };
  return std::any_of(terms_.begin(), terms_.end(), unlimited) ? claims_->shape() : 0;
}

Atoms Amounts::observed() const {
  const Atoms* body = claims_->observed();
  if (body == nullptr) {
    return {};
  }
  if (terms_.size() == 1) {
    return {body->value.unaryExpr(std::cref(terms_[0].payout)), counts().mean * body->weight};
  }
  std::vector<std::pair<double, double>> pairs;
  for (const PayoutShare& own : terms_) {
    for (Index i = 0; i < body->value.size(); ++i) {
      pairs.emplace_back(own.payout(body->value[i]), own.weight * counts().mean * body->weight[i]);
    }
  }
  std::sort(pairs.begin(), pairs.end());
  const auto size = static_cast<Index>(pairs.size());
  return {Array::NullaryExpr(size, [&](Index i) { return pairs[i].first; }),
          Array::NullaryExpr(size, [&](Index i) { return pairs[i].second; })};
}

}  // namespace tailrisk
