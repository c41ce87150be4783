// Simulated years of one line of claims.
#ifndef TAILRISK_RISK_TOTALS_LINE_YEARS_H
#define TAILRISK_RISK_TOTALS_LINE_YEARS_H

#include <algorithm>
#include <array>
#include <vector>

#include "models/claims/amounts.h"
#include "numeric/octave_table.h"

namespace tailrisk {

struct LineYears {
  // A gross claim, and when in the year it falls, from 0 to 1.
  struct Claim {
    double amount;
    double time;
  };

  // Those of year i are claims[first[i]] up to claims[first[i + 1]].
  std::vector<Claim> claims;
  std::vector<std::size_t> first{0};
  // Each year's sum of the claims that are not listed, and of all.
  std::vector<double> rest;
  std::vector<double> total;
};

// Two uniform numbers, which can be spread more evenly than by chance. The first is the chance of a
// year with a larger claim than this one's largest. The second sets the gap to its next claim.
struct TopClaims {
  double largest;
  double next;
};

// Draws a year's claims from the largest down, as the arrivals of a Poisson process. The sum of the
// smaller ones comes from a gamma law with its three moments, so neither time nor memory grows with
// their number. Random numbers keep their roles as the parameters change.
class LineSampler {
 public:
  struct Detail {
    // About so many claims are drawn one by one, and all that are larger than `small`.
    double drawn;
    double small;
    // Whether those that are drawn but not larger are listed too.
    bool lists_small;
    // Claims are capped here.
    double cap = 1e300;
    // Whether the largest gross claim must be listed, even if it is among the smaller losses.
    bool lists_largest = false;
  };

  LineSampler(Amounts gross, const Detail& detail);

  // Makes draws quicker, for about the cost of 500 claims.
  void tabulate();

  // Adds a year.
  void draw(Random& random, const TopClaims& top, LineYears& years) const;

 private:
  void sum_rest();
  double loss_at(double time) const {
    return losses_.has(time) ? losses_(time) : gross_.claims().quantile(time);
  }
  // The most that any policy pays of a loss, or more.
  double most_paid(double loss) const { return std::min(loss - least_deductible_, largest_limit_); }
  double gross_claim(double loss, double uniform) const;

  Amounts gross_;
  Detail detail_;
  // The mean number of claims, and of those that are drawn one by one in a year with many.
  double count_ = 0;
  double drawn_ = 0;
  // The mean, standard deviation and skewness of the sum of the others.
  std::array<double, 3> rest_{};
  // The sums of the weights of the policies.
  std::vector<double> up_to_;
  double least_deductible_;
  double largest_limit_ = 0;
  OctaveTable losses_;
};

}  // namespace tailrisk

#endif
