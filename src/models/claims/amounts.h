// What is paid on the claims of one line, which may fall under different terms.
#ifndef TAILRISK_MODELS_CLAIMS_AMOUNTS_H
#define TAILRISK_MODELS_CLAIMS_AMOUNTS_H

#include <memory>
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

// As for Claims, survival() is the mean number of amounts above a value.
class Amounts : public PlainLaw {
 public:
  // The weights add up to 1.
  Amounts(const Claims& claims, std::vector<PayoutShare> terms);

  double survival(double amount) const override;
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;

  const Claims& claims() const { return *claims_; }
  const CountLaw& counts() const { return claims_->counts(); }
  const std::vector<PayoutShare>& terms() const { return terms_; }
  // That of the claims, or zero if every payout is limited.
  double shape() const;
  // What is paid on the claims of an observed body, with their mean numbers. Values may repeat.
  Atoms observed() const;

 private:
  std::shared_ptr<const Claims> claims_;
  std::vector<PayoutShare> terms_;
  std::vector<PayoutLaw> laws_;
};

}  // namespace tailrisk

#endif
