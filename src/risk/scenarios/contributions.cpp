#include "risk/scenarios/contributions.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numeric/order.h"

namespace tailrisk {
namespace {

// A measure as a weighted sum of the paths of the ranks from `first` on, the worst having rank 0.
struct RankWeights {
  Index first;
  Array weights;
};

// How many of the worst paths a question needs.
Index ranks_needed(const Question& question, Index paths) {
  const double reach = question.measure == Measure::kQuantile ? 1.4 : 1;
  return std::min(static_cast<Index>(reach * question.at * paths) + 3, paths);
}

RankWeights shortfall_weights(double p, Index paths) {
  const double count = p * paths;
  const auto whole = static_cast<Index>(count);
  Array weights = Array::Constant(whole + 1, 1 / count);
  weights[whole] *= count - whole;
  return {0, weights};
}

// No path lies exactly at VaR. A position's loss there is read from its regression line on the
// portfolio's loss over the paths nearby; the lines add up to the identity.
RankWeights quantile_weights(const Question& question, const Array& worst, Index paths) {
  const auto first = static_cast<Index>(0.6 * question.at * paths);
  const Array near = worst.segment(first, ranks_needed(question, paths) - first);
  Array weights = Array::Constant(near.size(), 1.0 / near.size());
  const double span = near[0] - near[near.size() - 1];
  if (span > 0) {
    const double place = question.at * (paths - 1);
    const auto above = static_cast<Index>(place);
    const double var = worst[above] + (place - above) * (worst[above + 1] - worst[above]);
    const Array distance = (near - var) / span;
    const Array centred = distance - distance.mean();
    weights -= centred * (distance.mean() / centred.square().sum());
  }
  return {first, weights};
}

}  // namespace

Matrix contributions(const Portfolio& portfolio, Index days, std::uint64_t seed,
                     const Array& totals, const std::vector<Question>& questions,
                     const Execution& execution) {
  const Index paths = totals.size();
  Index needed = 0;
  for (const Question& question : questions) {
    needed = std::max(needed, ranks_needed(question, paths));
  }
  std::vector<int> order(paths);
  std::iota(order.begin(), order.end(), 0);
  std::partial_sort(order.begin(), order.begin() + needed, order.end(), [&](int a, int b) {
    return totals[a] > totals[b] || (totals[a] == totals[b] && a < b);
  });
  const Array worst = Array::NullaryExpr(needed, [&](Index rank) { return totals[order[rank]]; });
  std::vector<RankWeights> measures;
  measures.reserve(questions.size());
  for (const Question& question : questions) {
    measures.push_back(question.measure == Measure::kQuantile
                           ? quantile_weights(question, worst, paths)
                           : shortfall_weights(question.at, paths));
  }

  // Each task sums w x, w^2 x and (w x)^2 over its own ranks, in units of the worst loss.
  const Index assets = portfolio.weights.size();
  const Index rows = assets * static_cast<Index>(questions.size());
  const double unit = std::abs(worst[0]) > 0 ? std::abs(worst[0]) : 1;
  const Index share = kLanes * (2 + needed / (kLanes * std::clamp<Index>(1000000 / rows, 4, 256)));
  std::vector<Matrix> sums((needed + share - 1) / share, Matrix::Zero(rows, 3));
  parallel_for(static_cast<Index>(sums.size()), execution, [&](Index task) {
    Scenarios scenarios(portfolio, seed);
    for (Index first = task * share; first < std::min(needed, (task + 1) * share);
         first += kLanes) {
      scenarios.start([&](Index lane) { return order[std::min(first + lane, needed - 1)]; });
      const Matrix& positions = scenarios.positions(days);
      Index row = 0;
      for (const RankWeights& measure : measures) {
        const Index from = std::max(first, measure.first);
        const Index to = std::min(first + kLanes, measure.first + measure.weights.size());
        for (Index j = 0; j < assets; ++j, ++row) {
          for (Index rank = from; rank < to; ++rank) {
            const double weight = measure.weights[rank - measure.first];
            const double term = weight * positions(rank - first, j) / unit;
            sums[task].row(row) += Eigen::RowVector3d(term, weight * term, term * term);
          }
        }
      }
    }
  });
  for (std::size_t task = 1; task < sums.size(); ++task) {
    sums[0] += sums[task];
  }
  Matrix result(rows, 2);
  for (Index row = 0; row < rows; ++row) {
    const double mean = sums[0](row, 0);
    const double variance = sums[0](row, 2) - 2 * mean * sums[0](row, 1) +
                            mean * mean * measures[row / assets].weights.square().sum();
    result.row(row) << unit * mean, unit * std::sqrt(std::max(variance, 0.0));
  }
  return result;
}

}  // namespace tailrisk
