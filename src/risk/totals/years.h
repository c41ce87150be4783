// Simulated years of claims.
#ifndef TAILRISK_RISK_TOTALS_YEARS_H
#define TAILRISK_RISK_TOTALS_YEARS_H

#include <cstdint>
#include <vector>

#include "models/claims/amounts.h"

namespace tailrisk {

// Draws a year's claims from the largest down, as the arrivals of a Poisson process. After about
// `kept` of a line, the sum of the rest is drawn from a gamma law with its three moments, so the
// time does not grow with their number. Random numbers keep their roles as the parameters change.
class YearSampler {
 public:
  struct Year {
    // The year's sum of the payouts, and its sum over the layer.
    double sum = 0;
    double layer = 0;
  };

  // All claims that reach the `layer` are drawn one by one.
  YearSampler(const std::vector<Claims>& lines, Payout payout, const Payout::Layer& layer,
              double kept);

  // Draws only the part of each year that comes from this line, had it these claims.
  YearSampler only(Index line, const Claims& claims) const;

  // `rarest` is the first arrival among all lines times their number: standard exponential.
  // Claims are capped at `cap`.
  Year draw(Random& random, double rarest, double cap = kInf) const;

 private:
  struct Line {
    Claims claims;
    // The mean number of payouts, and of those that are drawn one by one.
    double count;
    double kept;
    // The rest's mean, standard deviation and skewness.
    std::array<double, 3> rest;
  };

  std::vector<Line> lines_;
  Payout payout_;
  Payout::Layer layer_;
  Payout in_layer_;
  double least_rest_;
  // Where these lines begin among all, and the number of all.
  Index first_ = 0;
  Index count_;
};

inline std::vector<Amounts> paid_by(const std::vector<Claims>& lines, const Payout& payout) {
  std::vector<Amounts> paid;
  paid.reserve(lines.size());
  for (const Claims& line : lines) {
    paid.emplace_back(line, std::vector<PayoutShare>{{payout}});
  }
  return paid;
}

struct YearPlan {
  Index years = 0;
  std::uint64_t seed = 0;
};

}  // namespace tailrisk

#endif
