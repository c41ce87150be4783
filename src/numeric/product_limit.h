// The product-limit estimate of a survival function (Kaplan and Meier, 1958), which with late
// entries is that of Lynden-Bell (1971).
#ifndef TAILRISK_NUMERIC_PRODUCT_LIMIT_H
#define TAILRISK_NUMERIC_PRODUCT_LIMIT_H

#include <vector>

#include "numeric/types.h"

namespace tailrisk {

// Values as they were recorded. The other fields are empty if they say nothing.
struct Records {
  Array value{};
  // The value is only a lower bound.
  Flags censored{};
  // A smaller value would not have been recorded.
  Array entry{};
  // The number of values that it stands for. Records have weights or entries, but not both.
  Array weight{};

  Index size() const { return value.size(); }
  bool complete() const { return censored.size() + entry.size() + weight.size() == 0; }
  bool is_censored(Index i) const { return censored.size() > 0 && censored[i]; }
  double entry_of(Index i) const { return entry.size() > 0 ? entry[i] : -kInf; }
  double weight_of(Index i) const { return weight.size() > 0 ? weight[i] : 1; }

  Records subset(const std::vector<Index>& rows) const;
};

class ProductLimit {
 public:
  struct Step {
    double value;
    // The chance of a larger value, and Greenwood's variance of its log.
    double survival;
    double variance;
    // The Nelson-Aalen estimate.
    double cumulative_hazard;

    // The size of a complete sample that would estimate this chance as well.
    double effective_size() const { return (1 - survival) / (survival * variance); }
  };

  // At a tie the exact values come before the censored ones. A record is at risk at its entry only
  // if some value equals its own entry, which shows that such values were recorded. A step that
  // would end the curve before the last entry is left out.
  explicit ProductLimit(const Records& records);

  // One for each distinct exact value, ascending.
  const std::vector<Step>& steps() const { return steps_; }
  // The last step at or under the value, or strictly under it.
  Step at(double value) const;
  Step before(double value) const;
  // The last step that a record with this entry would have missed.
  Step entering(double entry) const { return entry_counts_ ? before(entry) : at(entry); }
  // The least value that is exceeded with at most this chance; infinite if the curve ends above it.
  double quantile(double survival) const;

 private:
  std::vector<Step> steps_;
  bool entry_counts_;
};

// For each record, 1 if it is exact, less the cumulative hazard from its entry to its value.
Array martingale_residuals(const Records& records);

}  // namespace tailrisk

#endif
