#include "risk/totals/line_years.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "risk/totals/amount_table.h"

namespace tailrisk {
namespace {

// The search for the largest gross claim ends after so many smaller losses.
constexpr double kMostSought = 5000;

// A gamma variable with the mean 0 and the variance 1, by Wilson and Hilferty's cube.
double standard_gamma(double normal, double skewness) {
  const double c = skewness / 6;
  const double d = normal - c;
  return d * (1 + c * d + c * c * d * d / 3);
}

}  // namespace

LineSampler::LineSampler(Amounts gross, const Detail& detail)
    : gross_(std::move(gross)), detail_(detail), least_deductible_(last_loss(gross_.terms(), 0)) {
  for (const PayoutShare& policy : gross_.terms()) {
    largest_limit_ = std::max(largest_limit_, policy.payout(kInf));
    up_to_.push_back(policy.weight + (up_to_.empty() ? 0 : up_to_.back()));
  }
  const Claims& claims = gross_.claims();
  const double large = last_loss(gross_.terms(), detail.small);
  count_ = claims.survival(least_deductible_);
  drawn_ = std::min(std::max(detail.drawn, std::isinf(large) ? 0 : claims.survival(large)), count_);
  if (drawn_ < count_) {
    sum_rest();
  }
}

// From the moments of all losses capped where the drawn ones end, less those of the drawn ones.
void LineSampler::sum_rest() {
  const double cut = gross_.claims().quantile(drawn_);
  std::vector<PayoutShare> capped;
  double top = 0;
  for (const PayoutShare& policy : gross_.terms()) {
    capped.push_back({Payout::ceded({0, cut, 1}).then(policy.payout), policy.weight});
    top = std::max(top, policy.payout(cut));
  }
  if (!(top > 0)) {
    return;
  }
  std::array<double, 3> sums = AmountTable({gross_.claims(), capped}, top).moments();
  for (const PayoutShare& policy : gross_.terms()) {
    for (int order = 1; order <= 3; ++order) {
      sums[order - 1] -= drawn_ * policy.weight * std::pow(policy.payout(cut) / top, order);
    }
  }
  const double variance = std::max(sums[1], 1e-100);
  rest_ = {top * sums[0], top * std::sqrt(variance),
           std::clamp(sums[2] / std::pow(variance, 1.5), 0.0, 2.0)};
}

void LineSampler::tabulate() {
  const double top = std::min(count_, drawn_ + 4 * detail_.drawn);
  losses_ = OctaveTable([this](double time) { return gross_.claims().quantile(time); },
                        std::min(top, 1.0) / 256, top);
}

double LineSampler::gross_claim(double loss, double uniform) const {
  const auto policy = std::upper_bound(up_to_.begin(), up_to_.end() - 1, uniform) - up_to_.begin();
  return std::min(gross_.terms()[policy].payout(loss), detail_.cap);
}

// Time is the mean number of larger claims. With a negative binomial count the first arrival comes
// first, and then the year's factor on the rate, given that arrival.
void LineSampler::draw(Random& random, const TopClaims& top, LineYears& years) const {
  Random mixing(random.bits(), 0);
  const double dispersion = gross_.counts().dispersion;
  double time = -std::log1p(-std::min(top.largest, 1 - kEpsilon));
  double factor = 1;
  if (dispersion > 0) {
    time = std::min(std::expm1(dispersion * time) / dispersion, 1e100);
    factor = mixing.gamma(1 / dispersion + 1) / (1 / dispersion + time);
  }
  const bool many = factor * (count_ - drawn_) > detail_.drawn;
  Random of_rest(random.bits(), 0);
  double rest = 0;
  if (many) {
    const double root = std::sqrt(factor);
    const double score = standard_gamma(of_rest.normal(), rest_[2] / root);
    rest = std::max(factor * rest_[0] + root * rest_[1] * score, 0.0);
  }
  const double last = many ? drawn_ : count_;
  double listed = 0;
  double largest = 0;
  for (double gap = top.next; time < count_; gap = random.uniform()) {
    // A claim past the last one is part of the sum of the rest, and is taken out of it.
    const bool of_sum = time >= last;
    if (of_sum && !(detail_.lists_largest && most_paid(loss_at(time)) > largest &&
                    (largest == 0 || factor * (time - last) < kMostSought))) {
      break;
    }
    const double amount = gross_claim(loss_at(time), random.uniform());
    largest = std::max(largest, amount);
    rest = of_sum ? std::max(rest - amount, 0.0) : rest;
    const double when = random.uniform();
    if (amount > (detail_.lists_small ? 0 : detail_.small)) {
      years.claims.push_back({amount, when});
      listed += amount;
    } else {
      rest += amount;
    }
    time -= std::log(gap) / factor;
  }
  years.first.push_back(years.claims.size());
  years.rest.push_back(rest);
  years.total.push_back(rest + listed);
}

}  // namespace tailrisk
