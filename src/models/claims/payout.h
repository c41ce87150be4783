// What a contract pays or leaves of a loss.
#ifndef TAILRISK_MODELS_CLAIMS_PAYOUT_H
#define TAILRISK_MODELS_CLAIMS_PAYOUT_H

#include <cmath>
#include <utility>
#include <vector>

#include "models/law.h"

namespace tailrisk {

// Amounts that are closer than this share of their size differ by rounding alone.
inline constexpr double kSameAmount = 1e-12;

inline double nearer_to(double amount, double one, double other) {
  return std::abs(other - amount) < std::abs(one - amount) ? other : one;
}

// A sum of shares of layers that do not overlap. It never falls, and starts at zero.
class Payout {
 public:
  struct Layer {
    double attachment;
    double limit;
    double share;
  };

  // A range of losses that all pay the same positive amount.
  struct Plateau {
    double from;
    double to;
    double amount;
  };

  static Payout whole() { return Payout({{0, kInf, 1}}); }
  static Payout none() { return Payout(std::vector<Layer>()); }
  static Payout ceded(const Layer& layer) { return Payout({layer}); }

  // What `outer` pays of this payout.
  Payout then(const Payout& outer) const;
  // This payout and `factor` times another. The result must never fall.
  Payout plus(const Payout& other, double factor = 1) const;

  double operator()(double loss) const;
  // The largest loss that pays at most this, and the least that pays at least this.
  double last_loss(double amount) const;
  double first_loss(double amount) const;
  // The slope of the payout for very large losses.
  double far_share() const;
  // The share that it pays of every loss, or NaN if that varies.
  double proportion() const;
  std::vector<Plateau> plateaus() const;
  const std::vector<Layer>& layers() const { return layers_; }

 private:
  explicit Payout(const std::vector<Layer>& layers);
  // The payout that has the slope `slope(loss)` between the kinks, which may come in any order.
  template <class Slope>
  static Payout between(std::vector<double> kinks, Slope slope);
  std::vector<double> kinks() const;
  double slope(double loss) const;

  std::vector<Layer> layers_;
};

// The law of a payout. `loss` may give mean numbers of losses in place of probabilities.
class PayoutLaw : public PlainLaw {
 public:
  PayoutLaw(SharedLaw loss, Payout payout) : loss_(std::move(loss)), payout_(std::move(payout)) {}

  double survival(double amount) const override;
  double reaching(double amount) const override;
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double deviation(double attachment, double limit) const override;
  double shortfall(double p) const override;
  // NaN unless the payout is a proportion.
  double part(Index line, Split split, double p) const override;
  double nearest_atom(double amount) const override;

 private:
  SharedLaw loss_;
  Payout payout_;
};

}  // namespace tailrisk

#endif
