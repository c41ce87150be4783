#include "risk/totals/year_table.h"

#include <algorithm>
#include <utility>

#include "risk/totals/ledger.h"

namespace tailrisk {
namespace {

LineDraw table_draw(const Account& account, Index line, const TableLine& claims, TableRows rows) {
  const double most = std::clamp(5000.0 / account.lines(), 100.0, 1000.0);
  const LineSampler::Detail detail{rows == TableRows::kClaim ? kInf : most,
                                   account.small_claim(line), true, 1e300, account.largest};
  if (!claims.drawn) {
    return quick_draw({account.gross(line, claims.fitted), detail});
  }
  return [&account, &claims, line, detail](Random& random, const TopClaims& top, LineYears& years) {
    Random own(random.bits(), 0);
    LineSampler(account.gross(line, claims.drawn(own)), detail).draw(random, top, years);
  };
}

void add_rows(Ledger& ledger, Index year, Index lines, TableRows rows, std::vector<double>& table) {
  const auto add = [&](const Ledger::Entry& entry) {
    table.insert(table.end(),
                 {static_cast<double>(year), static_cast<double>(entry.line), entry.gross,
                  Ledger::ceded(entry), Ledger::net(entry), entry.paid.premium, entry.time});
  };
  if (rows == TableRows::kTotal) {
    table.push_back(ledger.amounts().sum());
  } else if (rows == TableRows::kClaim) {
    std::for_each(ledger.claims().begin(), ledger.claims().end(), add);
  } else {
    for (Index line = 0; line < lines; ++line) {
      add(ledger.line(line));
    }
  }
}

}  // namespace

Matrix year_table(const Account& account, const std::vector<TableLine>& lines, TableRows rows,
                  const YearPlan& plan, const Execution& execution) {
  std::vector<LineDraw> draws;
  for (Index line = 0; line < account.lines(); ++line) {
    draws.push_back(table_draw(account, line, lines[line], rows));
  }
  const YearSource source(account, std::move(draws), plan.seed, false);
  Account asked = account;
  asked.split = rows != TableRows::kTotal;
  const bool ordered = rows == TableRows::kClaim || asked.needs_order();
  // Independent years need no ranks, so fewer of them are held at a time.
  const Index size = account.correlation.size() == 0 ? 128 : kYearBatch;
  std::vector<std::vector<double>> pieces((plan.years + size - 1) / size);
  parallel_for(static_cast<Index>(pieces.size()), execution, [&](Index number) {
    const Index years = std::min(size, plan.years - number * size);
    const YearBatch batch = source.batch(number, years);
    Ledger ledger(account, ordered);
    for (Index year = 0; year < years; ++year) {
      checkpoint_at(year, 64);
      ledger.enter(batch, year);
      add_rows(ledger, number * size + year, account.lines(), rows, pieces[number]);
    }
  });
  const Index columns = rows == TableRows::kTotal ? 1 : 7;
  Index filled = 0;
  for (const std::vector<double>& piece : pieces) {
    filled += static_cast<Index>(piece.size()) / columns;
  }
  Matrix table(filled, columns);
  for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece) {
    const Index count = static_cast<Index>(piece->size()) / columns;
    filled -= count;
    table.middleRows(filled, count) = Eigen::Map<Matrix>(piece->data(), columns, count).transpose();
    *piece = std::vector<double>();
  }
  return table;
}

}  // namespace tailrisk
