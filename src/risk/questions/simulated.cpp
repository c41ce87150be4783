#include "risk/questions/simulated.h"

#include <cmath>
#include <utility>

#include "models/baseline/empirical.h"
#include "numeric/order.h"

namespace tailrisk {
namespace {

// The terms are scaled first, so that their squares stay within floating point.
double error_of_mean(const Array& terms) {
  const double unit = terms.size() > 0 ? terms.abs().maxCoeff() : 0;
  if (!(unit > 0)) {
    return 0;
  }
  const double mean = (terms / unit).mean();
  return unit * std::sqrt((terms / unit - mean).square().mean() / terms.size());
}

double simulation_error(const Array& sorted, const Question& question) {
  const double at = question.at;
  switch (question.measure) {
    case Measure::kQuantile: {
      const double reach = 2 * std::sqrt(at * (1 - at) / sorted.size());
      return (sorted_quantile(sorted, 1 - at + reach) - sorted_quantile(sorted, 1 - at - reach)) /
             4;
    }
    case Measure::kShortfall:
      return error_of_mean((sorted - sorted_quantile(sorted, 1 - at)).max(0)) / at;
    case Measure::kProbability:
      return error_of_mean((sorted > at).cast<double>());
    case Measure::kLayer:
      return error_of_mean((sorted - at).max(0).min(question.limit));
    default:
      return error_of_mean(sorted.tail((sorted > at).count()) - at);
  }
}

}  // namespace

Matrix simulated_answers(Array losses, const std::vector<Question>& questions) {
  Matrix result = Matrix::Constant(static_cast<Index>(questions.size()), 2, kNaN);
  if (!losses.allFinite()) {
    return result;
  }
  const Array sorted = ascending(std::move(losses));
  const EmpiricalModel model(sorted);
  for (Index row = 0; row < result.rows(); ++row) {
    result(row, 0) = target_of(model, questions[row])->at(model.estimate);
    result(row, 1) = simulation_error(sorted, questions[row]);
  }
  return result;
}

}  // namespace tailrisk
