#include "risk/totals/years.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numeric/order.h"
#include "numeric/parallel.h"

namespace tailrisk {
namespace {

// If they are `even`, the gaps step by the golden ratio from a random start. With the strata of the
// chances, that covers the pairs far more evenly than independent draws would.
std::vector<TopClaims> top_claims(const ArrayView& chances, bool even, Random& random) {
  constexpr double kGolden = 0.6180339887498949;
  std::vector<TopClaims> tops(chances.size());
  double next = random.uniform();
  for (Index year = 0; year < chances.size(); ++year) {
    tops[year] = {chances[year], next};
    next = even ? next + kGolden - (next + kGolden > 1 ? 1 : 0) : random.uniform();
  }
  return tops;
}

std::shared_ptr<const LineYears> draw_line(const YearBatch::Line& line, const LineDraw& draw) {
  auto years = std::make_shared<LineYears>();
  years->claims.reserve(4 * line.tops.size());
  years->first.reserve(line.tops.size() + 1);
  years->rest.reserve(line.tops.size());
  years->total.reserve(line.tops.size());
  for (std::size_t year = 0; year < line.tops.size(); ++year) {
    checkpoint_at(static_cast<Index>(year), 256);
    Random random(line.seed, year);
    draw(random, line.tops[year], *years);
  }
  return years;
}

// Both sides are laid out by weight from the worst year on, and each year of the batch takes the
// line's year at a random point of its own stretch. With equal weights that is a permutation.
Eigen::ArrayXi matched(const ArrayView& chances, const Array& weights, const LineYears& own,
                       const Array& own_weights, Random& random) {
  const Index size = chances.size();
  const Eigen::ArrayXi worst = descending_order(Eigen::Map<const Array>(own.total.data(), size));
  const Eigen::ArrayXi rarest = descending_order(-chances);
  Eigen::ArrayXi chosen(size);
  double passed = 0;
  double reached = own_weights[worst[0]];
  Index rank = 0;
  for (Index i = 0; i < size; ++i) {
    const int year = rarest[i];
    const double point = passed + random.uniform() * weights[year];
    while (reached < point && rank + 1 < size) {
      reached += own_weights[worst[++rank]];
    }
    chosen[year] = worst[rank];
    passed += weights[year];
  }
  return chosen;
}

}  // namespace

YearBatch YearBatch::with_line(Index line, const LineDraw& draw) const {
  YearBatch other = *this;
  other.lines[line].years = draw_line(lines[line], draw);
  return other;
}

YearSource::YearSource(const Account& account, std::vector<LineDraw> lines, std::uint64_t seed,
                       bool weighted)
    : copula_(account.lines(), account.correlation, account.df),
      lines_(std::move(lines)),
      seed_(seed),
      weighted_(weighted) {}

YearBatch YearSource::batch(Index number, Index years) const {
  const std::uint64_t seed = Random(seed_, number).bits();
  const bool independent = copula_.is_independent();
  const Index size = independent ? years : kYearBatch;
  const YearChances joint = copula_.draw(size, weighted_, Random(seed, 0));
  YearBatch drawn{{}, joint.weights};
  for (Index j = 0; j < joint.chances.cols(); ++j) {
    Random random(seed, j + 1);
    YearBatch::Line line{random.bits(), {}, nullptr, {}};
    if (independent) {
      line.tops = top_claims(joint.chances.col(j), weighted_, random);
      line.years = draw_line(line, lines_[j]);
      line.chosen.resize(size);
      std::iota(line.chosen.data(), line.chosen.data() + size, 0);
    } else {
      const YearChances own = YearCopula(1, {}, kInf).draw(size, weighted_, {random.bits(), 0});
      line.tops = top_claims(own.chances.col(0), weighted_, random);
      line.years = draw_line(line, lines_[j]);
      line.chosen = matched(joint.chances.col(j), joint.weights, *line.years, own.weights, random);
    }
    drawn.lines.push_back(std::move(line));
  }
  return drawn;
}

LineDraw quick_draw(LineSampler sampler) {
  sampler.tabulate();
  return [sampler = std::move(sampler)](Random& random, const TopClaims& top, LineYears& years) {
    sampler.draw(random, top, years);
  };
}

}  // namespace tailrisk
