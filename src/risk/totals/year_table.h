// Equally likely years for the user: a year loss table.
#ifndef TAILRISK_RISK_TOTALS_YEAR_TABLE_H
#define TAILRISK_RISK_TOTALS_YEAR_TABLE_H

#include <functional>
#include <vector>

#include "numeric/parallel.h"
#include "risk/totals/years.h"

namespace tailrisk {

enum class TableRows { kTotal, kLine, kClaim };

// A line's claims: the same in each year, or with parameters that are `drawn` anew.
struct TableLine {
  Claims fitted;
  std::function<Claims(Random&)> drawn{};
};

// For totals, one column with the account's amount. Otherwise the columns are the year and the
// line, counted from 0, the gross, ceded and net amounts, the premiums and the time within the
// year.
Matrix year_table(const Account& account, const std::vector<TableLine>& lines, TableRows rows,
                  const YearPlan& plan, const Execution& execution);

}  // namespace tailrisk

#endif
