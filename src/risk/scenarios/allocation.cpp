#include "risk/scenarios/allocation.h"

#include <algorithm>
#include <cmath>

namespace tailrisk {
namespace {

// So many tied scenarios are an atom of the law, with mean losses of its own. Fewer would give too
// rough a mean, and join their neighbours.
constexpr Index kLeastAtom = 20;

// The columns of the sums. With y a batch's part of the contribution, they are the totals of y, of
// its square, and of its products with the y of two further components: the constant 1, and the
// total's distance from the quantile. Then come the level and the slope of the regression line.
enum AllocationSum { kOfPart, kOfSquare, kByOne, kByDistance, kLineLevel, kLineSlope, kSumCount };

}  // namespace

Allocation::Allocation(const Outcomes& total, const Question& question, bool repeats)
    : total_(total),
      shortfall_(question.measure == Measure::kShortfall),
      p_(question.at),
      quantile_(total.quantile(p_)),
      unit_(total.losses()[0] == 0 ? 1 : std::abs(total.losses()[0])) {
  const Array& losses = total.losses();
  border_ = cut_at(total.rank_at(p_), p_);
  const RankRange near = window(repeats);
  top_ = cut_at(near.first, total.chance_before(near.first));
  bottom_ = cut_at(near.end - 1, total.chance_before(near.end));
  const auto distance = [&](Index rank) { return (losses[rank] - quantile_) / unit_; };
  for (Index rank = near.first; rank < near.end; ++rank) {
    chance_ += total.chance(rank);
    mean_ += total.chance(rank) * distance(rank);
  }
  mean_ /= chance_;
  if (!total.are_tied(quantile_, losses[near.first]) ||
      !total.are_tied(quantile_, losses[near.end - 1])) {
    double squares = 0;
    for (Index rank = near.first; rank < near.end; ++rank) {
      squares += total.chance(rank) * (distance(rank) - mean_) * (distance(rank) - mean_);
    }
    precision_ = squares > 0 ? 1 / squares : 0;
    quantile_error_ = shortfall_ ? 0 : total.error(question) / unit_;
  }
}

Allocation::Cut Allocation::cut_at(Index rank, double chance) const {
  const Array& losses = total_.losses();
  const RankRange tied = total_.tied_with(losses[rank]);
  const double before = total_.chance_before(tied.first);
  const double own = total_.chance_before(tied.end) - before;
  return {losses[tied.end - 1], losses[tied.first], own > 0 ? (chance - before) / own : 1};
}

// The atom on which the quantile lies. Otherwise the chances from 0.6 p to 1.4 p, as far as no atom
// is in the way, and at least the scenarios on both sides of the quantile.
RankRange Allocation::window(bool repeats) const {
  const RankRange wide{total_.rank_at(0.6 * p_),
                       std::min(total_.rank_at(1.4 * p_) + 3, total_.size())};
  if (repeats) {
    return wide;
  }
  const auto ties = [this](Index rank) { return total_.tied_with(total_.losses()[rank]); };
  RankRange near = total_.tied_with(quantile_);
  if (near.size() >= kLeastAtom) {
    return near;
  }
  if (near.size() == 0) {
    near = {ties(near.first - 1).first, ties(near.end).end};
  }
  const auto holds_atom = [this](Index first) {
    const Array& losses = total_.losses();
    return first >= 0 && first + kLeastAtom <= losses.size() &&
           total_.are_tied(losses[first], losses[first + kLeastAtom - 1]);
  };
  while (near.first > wide.first && !holds_atom(near.first - kLeastAtom)) {
    --near.first;
  }
  while (near.end < wide.end && !holds_atom(near.end)) {
    ++near.end;
  }
  return near;
}

Matrix Allocation::sums(const ScenarioBlock& block, const Array& totals,
                        const std::vector<Index>& batches) const {
  // A scenario's weight in the contribution, and in the level and the slope of the line.
  struct Term {
    Index row;
    double part;
    double level;
    double slope;
    bool ends_batch;
  };
  std::vector<Term> terms;
  const Array distance = totals - quantile_;
  for (Index row = 0; row < totals.size(); ++row) {
    const double total = totals[row];
    if (!needs(total)) {
      continue;
    }
    const double chance = (block.weights.size() == 0 ? 1 : block.weights[row]) / total_.size();
    const double near = chance * near_share(total);
    const double slope = near * precision_ * (distance[row] / unit_ - mean_);
    const double level = near / chance_ - slope * mean_;
    const double part = shortfall_ ? chance * border_.share_above(total) / p_ : level;
    if (!terms.empty()) {
      terms.back().ends_batch = batches[terms.back().row] != batches[row];
    }
    terms.push_back({row, part, level, slope, true});
  }

  const Index components = block.losses.cols();
  const Array ones = Array::Constant(totals.size(), unit_);
  Matrix result = Matrix::Zero(components + 2, kSumCount);
  Matrix parts = Matrix::Zero(static_cast<Index>(terms.size()), 3);
  // The two further components come first, and stay in the first columns of `parts`.
  for (Index j = 0; j < components + 2; ++j) {
    const double* loss = j == 0 ? ones.data() : j == 1 ? distance.data() : &block.losses(0, j - 2);
    auto own = parts.col(std::min<Index>(j, 2));
    own.setZero();
    Index batch = 0;
    for (const Term& term : terms) {
      const double x = loss[term.row] / unit_;
      own[batch] += term.part * x;
      batch += static_cast<Index>(term.ends_batch);
      result(j, kLineLevel) += term.level * x;
      result(j, kLineSlope) += term.slope * x;
    }
    result.row(j).head(4) << own.sum(), own.dot(own), own.dot(parts.col(0)), own.dot(parts.col(1));
  }
  return result;
}

// To first order a scenario moves a shortfall's part by its loss less the line's level, since it
// displaces one at the quantile. It moves a quantile's part by its residual, and along the line
// with the quantile itself.
Matrix Allocation::result(const Matrix& sums) const {
  const auto one = sums.row(0);
  const auto distance = sums.row(1);
  Matrix table(sums.rows() - 2, 2);
  for (Index j = 0; j < table.rows(); ++j) {
    const auto own = sums.row(j + 2);
    const double level = own[kLineLevel];
    const double slope = shortfall_ ? 0 : own[kLineSlope];
    const double sum = own[kOfPart] - level * one[kOfPart] - slope * distance[kOfPart];
    const double squares = own[kOfSquare] - 2 * (level * own[kByOne] + slope * own[kByDistance]) +
                           level * (level * one[kOfSquare] + 2 * slope * distance[kByOne]) +
                           slope * slope * distance[kOfSquare];
    table.row(j) << unit_ * own[kOfPart],
        unit_ * std::hypot(total_.error_of_sum(sum, squares), slope * quantile_error_);
  }
  return table;
}

}  // namespace tailrisk
