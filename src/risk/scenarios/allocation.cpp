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

Allocation::Allocation(const Outcomes& total, const Question& question)
    : total_(total),
      shortfall_(question.measure == Measure::kShortfall),
      p_(question.at),
      quantile_(total.quantile(p_)),
      unit_(total.losses()[0] == 0 ? 1 : std::abs(total.losses()[0])) {
  const Array& losses = total.losses();
  const RankRange border = total.tied_with(losses[total.rank_at(p_)]);
  border_high_ = losses[border.first];
  border_low_ = losses[border.end - 1];
  const double beyond = total.chance_before(border.first);
  border_share_ = (p_ - beyond) / (total.chance_before(border.end) - beyond);

  const RankRange near = window();
  high_ = losses[near.first];
  low_ = losses[near.end - 1];
  const auto distance = [&](Index rank) { return (losses[rank] - quantile_) / unit_; };
  for (Index rank = near.first; rank < near.end; ++rank) {
    chance_ += total.chance(rank);
    mean_ += total.chance(rank) * distance(rank);
  }
  mean_ /= chance_;
  if (total.tied_with(quantile_).size() < near.size()) {
    double squares = 0;
    for (Index rank = near.first; rank < near.end; ++rank) {
      squares += total.chance(rank) * (distance(rank) - mean_) * (distance(rank) - mean_);
    }
    precision_ = squares > 0 ? 1 / squares : 0;
    quantile_error_ = shortfall_ ? 0 : total.error(question) / unit_;
  }
}

// The atom on which the quantile lies. Otherwise the chances from 0.6 p to 1.4 p, as far as no atom
// is in the way, and at least the scenarios on both sides of the quantile.
RankRange Allocation::window() const {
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
  const Index first = total_.rank_at(0.6 * p_);
  const Index end = std::min(total_.rank_at(1.4 * p_) + 3, total_.size());
  while (near.first > first && !holds_atom(near.first - kLeastAtom)) {
    --near.first;
  }
  while (near.end < end && !holds_atom(near.end)) {
    ++near.end;
  }
  return {ties(near.first).first, ties(near.end - 1).end};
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
    const double near = is_near(total) ? chance : 0;
    const double slope = near * precision_ * (distance[row] / unit_ - mean_);
    const double level = near / chance_ - slope * mean_;
    const double share = total > border_high_ ? 1 : total >= border_low_ ? border_share_ : 0;
    if (!terms.empty()) {
      terms.back().ends_batch = batches[terms.back().row] != batches[row];
    }
    terms.push_back({row, shortfall_ ? chance * share / p_ : level, level, slope, true});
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
                           level * (level * one[kOfSquare] + 2 * slope * one[kByDistance]) +
                           slope * slope * distance[kOfSquare];
    table.row(j) << unit_ * own[kOfPart],
        unit_ * std::hypot(total_.error_of_sum(sum, squares), slope * quantile_error_);
  }
  return table;
}

}  // namespace tailrisk
