#include "models/claims/amounts.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/elementary.h"
#include "numeric/parallel.h"

namespace tailrisk {
namespace {

Atoms joined_pair(const Atoms& one, const Atoms& other) {
  const Index size = one.value.size() + other.value.size();
  Atoms both{Array(size), Array(size)};
  Index count = 0;
  for (Index i = 0, j = 0; i + j < size;) {
    const bool first =
        j == other.value.size() || (i < one.value.size() && one.value[i] <= other.value[j]);
    const double value = first ? one.value[i] : other.value[j];
    const double weight = first ? one.weight[i++] : other.weight[j++];
    if (count > 0 && value <= both.value[count - 1] * (1 + kSameAmount)) {
      both.weight[count - 1] += weight;
    } else if (value > 0 && weight > 0) {
      both.value[count] = value;
      both.weight[count++] = weight;
    }
  }
  both.value.conservativeResize(count);
  both.weight.conservativeResize(count);
  checkpoint_after(size / 10);
  return both;
}

}  // namespace

Atoms joined_atoms(std::vector<Atoms> all) {
  if (all.size() < 2) {
    return all.empty() ? Atoms{} : joined_pair(all[0], {});
  }
  for (std::size_t stride = 1; stride < all.size(); stride *= 2) {
    for (std::size_t i = 0; i + stride < all.size(); i += 2 * stride) {
      all[i] = joined_pair(all[i], std::exchange(all[i + stride], {}));
    }
  }
  return std::move(all[0]);
}

double nearest_among(const Array& ascending, double amount) {
  const double* first = ascending.data();
  const Index next = std::lower_bound(first, first + ascending.size(), amount) - first;
  const double under = next > 0 ? ascending[next - 1] : 0;
  return next < ascending.size() ? nearer_to(amount, under, ascending[next]) : under;
}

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

bool any_unlimited(const std::vector<PayoutShare>& terms) {
  return std::any_of(terms.begin(), terms.end(),
                     [](const PayoutShare& own) { return own.payout.far_share() > 0; });
}

Amounts::Amounts(const Claims& claims, std::vector<PayoutShare> terms)
    : claims_(std::make_shared<Claims>(claims)), terms_(std::move(terms)) {
  laws_.reserve(terms_.size());
  for (const PayoutShare& own : terms_) {
    laws_.emplace_back(claims_, own.payout);
  }
}

// The way back from an amount may miss an observed claim by rounding, so it ends just beside it.
double Amounts::beside(double amount, int side) const {
  const double nudge = claims_->observed() != nullptr ? 1 + side * kSameAmount : 1;
  const bool all = amount < 0 || (amount == 0 && side < 0);
  double count = 0;
  for (const PayoutShare& own : terms_) {
    const double loss = all        ? -1
                        : side > 0 ? own.payout.last_loss(amount)
                                   : own.payout.first_loss(amount);
    count += std::isinf(loss) ? 0 : own.weight * claims_->survival(loss * nudge);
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
  const double atom = nearest_atom(high);
  return atom > high && reaching(atom) > p && atom - high < 1e-9 * atom ? atom : high;
}

double Amounts::layer(double attachment, double limit) const {
  double sum = 0;
  for (std::size_t i = 0; i < laws_.size(); ++i) {
    sum += terms_[i].weight * laws_[i].layer(attachment, limit);
  }
  return sum;
}

double Amounts::shape() const { return any_unlimited(terms_) ? claims_->shape() : 0; }

double Amounts::log_none(double count) const {
  return -count * log1p_ratio(counts().dispersion * count);
}

const Amounts::Irregular& Amounts::irregular() const {
  Irregular& found = *irregular_;
  if (found.known) {
    return found;
  }
  const std::lock_guard<std::mutex> lock(found.mutex);
  if (found.known) {
    return found;
  }
  const Atoms* body = claims_->observed();
  const Claims smooth = claims_->without_observed();
  std::vector<Atoms> observed;
  std::vector<Atoms> masses;
  std::vector<double> kinks;
  for (const PayoutShare& own : terms_) {
    if (body != nullptr) {
      observed.push_back({body->value.unaryExpr(std::cref(own.payout)),
                          own.weight * counts().mean * body->weight});
    }
    for (const Payout::Plateau& flat : own.payout.plateaus()) {
      const double count =
          smooth.survival(flat.from) - (std::isinf(flat.to) ? 0 : smooth.survival(flat.to));
      masses.push_back({Array::Constant(1, flat.amount), Array::Constant(1, own.weight * count)});
    }
    for (const Payout::Layer& layer : own.payout.layers()) {
      kinks.push_back(own.payout(layer.attachment));
    }
    for (const double loss : smooth.kinks()) {
      kinks.push_back(own.payout(loss));
    }
  }
  found.observed = joined_atoms(std::move(observed));
  if (!masses.empty()) {
    found.masses = joined_atoms({joined_atoms(std::move(masses)), found.observed});
  }
  std::sort(kinks.begin(), kinks.end());
  found.kinks = Eigen::Map<Array>(kinks.data(), static_cast<Index>(kinks.size()));
  found.known = true;
  return found;
}

const Atoms& Amounts::masses() const {
  const Irregular& found = irregular();
  return found.masses.value.size() > 0 ? found.masses : found.observed;
}

double Amounts::nearest_atom(double amount) const { return nearest_among(masses().value, amount); }

double Amounts::nearest_break(double amount) const {
  return nearer_to(amount, nearest_atom(amount), nearest_among(irregular().kinks, amount));
}

}  // namespace tailrisk
