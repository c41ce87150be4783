// The sums over a year's lines when one line at a time is changed a little, as for a gradient.
#ifndef TAILRISK_RISK_TOTALS_VARIED_SUMS_H
#define TAILRISK_RISK_TOTALS_VARIED_SUMS_H

#include <vector>

#include "risk/totals/line_sums.h"

namespace tailrisk {

// What was once summed over all lines is kept, so a change costs as much as its one line, however
// many others there are. The sums that it gives share that memory, and so serve only one thread.
class VariedSums {
 public:
  explicit VariedSums(const std::vector<Amounts>& lines);

  const SharedSums& unchanged() const { return all_; }
  // On the grids of the unchanged lines.
  SharedSums with_line(std::size_t line, const Amounts& amounts) const;

 private:
  SharedSums all_;
  std::vector<SharedSums> each_;
};

}  // namespace tailrisk

#endif
