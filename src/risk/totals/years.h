// Simulated years of all lines: the source of a year's scenarios.
#ifndef TAILRISK_RISK_TOTALS_YEARS_H
#define TAILRISK_RISK_TOTALS_YEARS_H

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "risk/totals/account.h"
#include "risk/totals/line_years.h"
#include "risk/totals/year_chances.h"

namespace tailrisk {

// Years are drawn so many at a time. Ranks within such a batch weaken a correlation by under 1%.
inline constexpr Index kYearBatch = 2048;

struct YearPlan {
  Index years = 0;
  std::uint64_t seed = 0;
};

// Adds one year of a line, as LineSampler::draw() does.
using LineDraw = std::function<void(Random&, const TopClaims&, LineYears&)>;

struct YearBatch {
  struct Line {
    // What the years were drawn from: a seed, and the top claims of each.
    std::uint64_t seed;
    std::vector<TopClaims> tops;
    std::shared_ptr<const LineYears> years;
    // Which of them each year of the batch has.
    Eigen::ArrayXi chosen;
  };

  std::vector<Line> lines;
  Array weights;

  // The same random numbers and matches, with one line drawn in another way.
  YearBatch with_line(Index line, const LineDraw& draw) const;
};

// An independent line's chance is that of its largest claim. A dependent line's years are drawn
// first, and then dealt out in the order of their gross totals, as the copula ranks the batch's
// years (Iman and Conover, 1982). So each line keeps its own law, whatever the dependence.
class YearSource {
 public:
  YearSource(const Account& account, std::vector<LineDraw> lines, std::uint64_t seed,
             bool weighted);

  // Its first `years`. Dependent lines need a whole batch.
  YearBatch batch(Index number, Index years = kYearBatch) const;

 private:
  YearCopula copula_;
  std::vector<LineDraw> lines_;
  std::uint64_t seed_;
  bool weighted_;
};

// With a table of its losses.
LineDraw quick_draw(LineSampler sampler);

}  // namespace tailrisk

#endif
