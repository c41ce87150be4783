#include "risk/scenarios/simulation.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>
#include <utility>

#include "risk/scenarios/allocation.h"

namespace tailrisk {
namespace {

Array values_at(const ArrayView& values, const std::vector<Index>& numbers) {
  return Array::NullaryExpr(static_cast<Index>(numbers.size()),
                            [&](Index i) { return values[numbers[i]]; });
}

// The scenarios that an allocation needs, in pieces that are worth a task and split no batch.
std::vector<std::vector<Index>> needed_pieces(const Scenarios& scenarios, const Array& totals,
                                              const std::vector<Allocation>& allocations) {
  const Index batch = scenarios.batch();
  const auto size = static_cast<std::size_t>(scenarios.task_size());
  std::vector<std::vector<Index>> pieces;
  for (Index number = 0; number < totals.size(); ++number) {
    const auto needs = [&](const Allocation& each) { return each.needs(totals[number]); };
    if (std::none_of(allocations.begin(), allocations.end(), needs)) {
      continue;
    }
    if (pieces.empty() ||
        (pieces.back().size() >= size && pieces.back().back() / batch != number / batch)) {
      checkpoint();
      pieces.emplace_back();
    }
    pieces.back().push_back(number);
  }
  return pieces;
}

}  // namespace

Simulation::Simulation(std::shared_ptr<const Scenarios> scenarios, Index count, bool keep,
                       const Execution& execution)
    : scenarios_(std::move(scenarios)), keep_(keep) {
  extend(count, execution);
}

Simulation::Simulation(std::shared_ptr<const Scenarios> scenarios, Array totals)
    : scenarios_(std::move(scenarios)), keep_(false), totals_(std::move(totals)) {
  extend(totals_.size(), {});
}

void Simulation::extend(Index count, const Execution& execution) {
  const Index done = totals_.size();
  total_.reset();
  totals_.conservativeResize(count);
  if (keep_) {
    drawn_.losses.conservativeResize(count, scenarios_->components());
  }
  // Only a block shows whether the source has weights.
  std::once_flag weighted;
  parallel_chunks(count - done, scenarios_->task_size(), execution, [&](Index from, Index to) {
    const Index first = done + from;
    const Index size = to - from;
    std::vector<Index> numbers(size);
    std::iota(numbers.begin(), numbers.end(), first);
    const ScenarioBlock block = scenarios_->draw(numbers);
    totals_.segment(first, size) = block.totals.size() > 0 ? block.totals : row_sums(block.losses);
    if (keep_) {
      drawn_.losses.middleRows(first, size) = block.losses;
    }
    if (block.weights.size() > 0) {
      std::call_once(weighted, [&] { drawn_.weights.conservativeResize(count); });
      drawn_.weights.segment(first, size) = block.weights;
    }
  });
  total_ = std::make_shared<Outcomes>(totals_, drawn_.weights, scenarios_->batch(),
                                      scenarios_->usual_size());
}

double Simulation::refine(const Precision& precision, const Execution& execution) {
  const Index batch = scenarios_->batch();
  const Index step = batch * ((1000 + batch - 1) / batch);
  const Index most = precision.most / batch * batch;
  while (true) {
    const Matrix found = total_->answers({precision.question});
    const double error = found(0, 1) == 0 ? 0 : found(0, 1) / std::abs(found(0, 0));
    const Index count = totals_.size();
    if (!(error >= precision.largest) || count >= most) {
      return error;
    }
    const double wanted = count * std::min(std::pow(error / precision.target, 2), 4.0);
    extend(std::clamp(step * static_cast<Index>(std::ceil(wanted / step)), count + batch, most),
           execution);
  }
}

// To first order, each answer moves with the mean of one term for each scenario.
double Simulation::error_of_change(const Simulation& other, const Question& question) const {
  const auto influence = [&question](const Simulation& of) -> Array {
    const Array excess = (of.totals_ - of.total().quantile(question.at)).max(0);
    Array terms = question.measure == Measure::kShortfall ? excess : Array(excess.sign());
    terms -= terms.mean();
    const double size = terms.matrix().stableNorm();
    return size > 0 ? Array(terms / size * of.total().error(question)) : terms;
  };
  return (influence(*this) - influence(other)).matrix().stableNorm();
}

Outcomes Simulation::component(Index which) const {
  return Outcomes(drawn_.losses.col(which), drawn_.weights, scenarios_->batch());
}

ScenarioBlock Simulation::recall(const std::vector<Index>& numbers) const {
  if (!keep_) {
    return scenarios_->draw(numbers);
  }
  ScenarioBlock block{Matrix(numbers.size(), drawn_.losses.cols())};
  for (Index j = 0; j < block.losses.cols(); ++j) {
    block.losses.col(j) = values_at(drawn_.losses.col(j).array(), numbers);
  }
  if (drawn_.weights.size() > 0) {
    block.weights = values_at(drawn_.weights, numbers);
  }
  return block;
}

Matrix Simulation::allocate(const std::vector<Question>& questions,
                            const Execution& execution) const {
  const Index components = scenarios_->components();
  const auto count = static_cast<Index>(questions.size());
  Matrix table = Matrix::Constant(count * components, 2, kNaN);
  if (count == 0 || !total_->all_finite()) {
    return table;
  }
  std::vector<Allocation> allocations;
  allocations.reserve(count);
  for (const Question& question : questions) {
    allocations.emplace_back(*total_, question, scenarios_->repeats());
  }
  const auto pieces = needed_pieces(*scenarios_, totals_, allocations);

  // Each task has sums of its own, so a large table allows only a few tasks.
  const auto size = static_cast<Index>(pieces.size());
  const Index share = 1 + size / std::clamp<Index>(500000 / table.rows(), 4, 256);
  std::vector<std::vector<Matrix>> sums((size + share - 1) / share, std::vector<Matrix>(count));
  const auto add = [](Matrix& sum, const Matrix& more) {
    sum = sum.size() == 0 ? more : Matrix(sum + more);
  };
  parallel_chunks(size, share, execution, [&](Index first, Index end) {
    for (Index piece = first; piece < end; ++piece) {
      checkpoint();
      const ScenarioBlock block = recall(pieces[piece]);
      const Array totals = values_at(totals_, pieces[piece]);
      std::vector<Index> batches = pieces[piece];
      for (Index& number : batches) {
        number /= scenarios_->batch();
      }
      for (Index i = 0; i < count; ++i) {
        add(sums[first / share][i], allocations[i].sums(block, totals, batches));
      }
    }
  });
  for (Index i = 0; i < count; ++i) {
    Matrix all;
    for (const std::vector<Matrix>& task : sums) {
      add(all, task[i]);
    }
    table.middleRows(i * components, components) = allocations[i].result(all);
  }
  return table;
}

}  // namespace tailrisk
