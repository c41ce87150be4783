// What is paid on the claims of one line, which may fall under different terms.
#ifndef TAILRISK_MODELS_CLAIMS_AMOUNTS_H
#define TAILRISK_MODELS_CLAIMS_AMOUNTS_H

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "models/claims/claims.h"

namespace tailrisk {

// The payout on this share of a line's claims, whatever their size.
struct PayoutShare {
  Payout payout;
  double weight = 1;
};

// Each of the terms, followed by `outer`.
std::vector<PayoutShare> followed_by(const std::vector<PayoutShare>& terms, const Payout& outer);

// Their mean payout on a loss, and the largest loss on which none pays more than an amount.
double mean_payout(const std::vector<PayoutShare>& terms, double loss);
double last_loss(const std::vector<PayoutShare>& terms, double amount);
bool any_unlimited(const std::vector<PayoutShare>& terms);
// The atoms of them all that have a positive value and weight, with equal values as one.
Atoms joined_atoms(std::vector<Atoms> all);
// The nearest of these values and zero.
double nearest_among(const Array& ascending, double amount);

// As for Claims, survival() is the mean number of amounts above a value.
class Amounts : public PlainLaw {
 public:
  // The weights add up to 1.
  Amounts(const Claims& claims, std::vector<PayoutShare> terms);

  double survival(double amount) const override { return beside(amount, 1); }
  double reaching(double amount) const override { return beside(amount, -1); }
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double nearest_atom(double amount) const override;

  const Claims& claims() const { return *claims_; }
  const CountLaw& counts() const { return claims_->counts(); }
  const std::vector<PayoutShare>& terms() const { return terms_; }
  // That of the claims, or zero if every payout is limited.
  double shape() const;
  // The log of the chance that a year has none of some claims, whose mean number is `count`.
  double log_none(double count) const;

  // The positive amounts that have a chance of their own, with their mean numbers: those paid on
  // the claims of an observed body, and those together with the plateaus of the payouts.
  const Atoms& observed() const { return irregular().observed; }
  const Atoms& masses() const;
  // The nearest amount at which survival() may jump or have a kink.
  double nearest_break(double amount) const;

 private:
  // Worked out on first use, and shared by copies.
  struct Irregular {
    std::mutex mutex;
    std::atomic<bool> known{false};
    Atoms observed;
    // Empty without plateaus.
    Atoms masses;
    Array kinks;
  };

  double beside(double amount, int side) const;
  const Irregular& irregular() const;

  std::shared_ptr<const Claims> claims_;
  std::vector<PayoutShare> terms_;
  std::vector<PayoutLaw> laws_;
  std::shared_ptr<Irregular> irregular_ = std::make_shared<Irregular>();
};

}  // namespace tailrisk

#endif
