// One line in the years in which every claim is an atom: a plateau of a payout, or an observed
// claim.
#ifndef TAILRISK_RISK_TOTALS_ATOMIC_LINE_H
#define TAILRISK_RISK_TOTALS_ATOMIC_LINE_H

#include <tuple>
#include <vector>

#include "risk/totals/transform.h"

namespace tailrisk {

// Which of those years are worked out exactly: the ones with any number of free atoms, and at most
// `most` counted ones over all lines.
struct AtomChoice {
  static constexpr int kMost = 8;

  // The atoms up to `counted_to` are counted, apart from the ascending values `free`.
  double counted_to = 0;
  std::vector<double> free{};
  int most = 0;
  // Of which all the atoms within reach are multiples; or zero.
  double span = 0;

  bool counts(double value) const;
  bool operator<(const AtomChoice& other) const {
    return std::tie(counted_to, free, most) < std::tie(other.counted_to, other.free, other.most);
  }
};

// A power series in a variable that marks the counted claims: a row for each frequency, and a
// column for each power up to its degree.
using CountSeries = Eigen::ArrayXXcd;

class AtomicLine {
 public:
  AtomicLine(const Amounts& amounts, const AtomChoice& choice);

  const Atoms& free() const { return free_; }
  const Atoms& counted() const { return counted_; }
  // The mean number of claims that are not free.
  double others() const { return others_; }

  // The log of the generating function, over the chance of no claim but free ones: at z = 1, and
  // on a grid that does not shift, where the terms follow each other in the exponent.
  CountSeries exponent() const { return exponent_at(Term::Zero(1), Term::Zero(1)); }
  Transform transform(Grid& grid, double width) const;
  // What weights the years by the line's sum, in steps: at each frequency, and last at z = 1.
  CountSeries by_sum(Grid& grid, double width) const;

 private:
  using Term = Eigen::ArrayXcd;

  // Each takes the exponents that the two kinds of claims would have under a Poisson count.
  CountSeries exponent_at(const Term& free, const Term& counted) const;
  Term thinning(const Term& free) const;

  Atoms free_;
  Atoms counted_;
  double counted_mean_;
  double others_;
  double dispersion_;
  int most_;
};

}  // namespace tailrisk

#endif
