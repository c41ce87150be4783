#include "risk/scenarios/stress_question.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace tailrisk {
namespace {

// The blocks wrap around the end, so every day is as likely.
Matrix resample_blocks(const Matrix& losses, Index block, Random& random) {
  const Index days = losses.rows();
  Matrix drawn(days, losses.cols());
  for (Index day = 0, source = 0; day < days; ++day) {
    source = day % block == 0 ? random.index(days) : (source + 1) % days;
    drawn.row(day) = losses.row(source);
  }
  return drawn;
}

// The furthest nodes have no weight to speak of, but under a heavy tail they have losses that no
// pricing formula is made for. Those are held at this multiple of the series' largest move.
constexpr double kFurthestPriced = 20;

double revalued_mean(const StressModel& model, const Crash& crash, const Array& sign,
                     const StressQuestion& asked) {
  Matrix losses(crash.nodes.size() * model.response(0).residuals.size(), model.series());
  for (Index j = 0; j < losses.cols(); ++j) {
    const double bound = kFurthestPriced * crash.stretch * asked.largest_moves[j];
    losses.col(j) = sign[j] * model.losses_in(crash, j).min(bound).max(-bound);
  }
  return crash.mean_of(asked.book.value(std::move(losses)).totals);
}

}  // namespace

StressStatistic stress_coefficients(std::vector<Index> series) {
  return [series = std::move(series)](const StressModel& model) {
    Vector result(2 * series.size());
    Index row = 0;
    for (const Index j : series) {
      result[row++] = model.response(j).alpha;
      result[row++] = model.response(j).beta;
    }
    return result;
  };
}

StressStatistic stress_means(StressQuestion question) {
  return [asked = std::move(question)](const StressModel& model) {
    const Index series = model.series();
    const Index rows = series + std::min<Index>(asked.book.weights.size(), 1);
    Array sign = Array::Ones(series);
    sign[model.given()] = asked.rises ? -1 : 1;
    Vector result(asked.at.size() * rows);
    for (Index i = 0; i < asked.at.size(); ++i) {
      const Crash crash = asked.named ? model.at_loss(asked.at[i]) : model.beyond(asked.at[i]);
      auto means = result.segment(i * rows, series);
      for (Index j = 0; j < series; ++j) {
        means[j] = sign[j] * model.mean_loss(crash, j);
      }
      if (rows > series) {
        result[i * rows + series] = asked.book.revalue
                                        ? revalued_mean(model, crash, sign, asked)
                                        : asked.book.value(means.transpose()).totals[0];
      }
    }
    return result;
  };
}

StressStatistic stress_probabilities(const Matrix& at, std::vector<Index> given) {
  return [at, given = std::move(given)](const StressModel& model) {
    Vector result(at.rows());
    for (Index row = 0; row < at.rows(); ++row) {
      const Array losses = at.row(row);
      Array condition = Array::Constant(losses.size(), kNaN);
      for (const Index j : given) {
        condition[j] = losses[j];
      }
      result[row] = model.probability(losses) / (given.empty() ? 1 : model.probability(condition));
    }
    return result;
  };
}

Matrix stress_answers(const StressSample& sample, const StressStatistic& statistic, bool far,
                      const IntervalOptions& options, const Execution& execution) {
  const std::optional<StressModel> fitted = StressModel::fit(sample.losses, sample.given, sample.k);
  if (!fitted) {
    return Matrix::Constant(1, 3, kNaN);
  }
  const Vector estimate = statistic(*fitted);
  const Index size = estimate.size();
  const Index variants = far ? 2 : 1;
  const auto replicate = [&](Random& random) {
    std::optional<StressModel> refit = StressModel::fit(
        resample_blocks(sample.losses, sample.block, random), sample.given, sample.k);
    if (!refit) {
      return Vector();
    }
    Vector all(variants * size);
    all.head(size) = statistic(*refit);
    if (far) {
      refit->mirror_tails(*fitted);
      all.tail(size) = statistic(*refit);
    }
    return all;
  };
  // Reflected tails correct the limits far out, but near the threshold they cancel the error of
  // the dependence. So each side takes the wider of the two limits.
  return answer(estimate, {replicate, false, variants}, options, execution);
}

// The window is kept as the losses that count in full, with their sum, and the rest, whose largest
// counts in part.
Index worst_window(const ArrayView& losses, Index days, double p) {
  const double count = p * days;
  const auto whole = static_cast<std::size_t>(count);
  std::multiset<double> top;
  std::multiset<double> rest;
  long double sum = 0;
  long double worst = -kInf;
  Index start = 0;
  for (Index day = 0; day < losses.size(); ++day) {
    rest.insert(losses[day]);
    if (day >= days) {
      const double leaving = losses[day - days];
      const auto found = rest.find(leaving);
      if (found != rest.end()) {
        rest.erase(found);
      } else {
        top.erase(top.find(leaving));
        sum -= leaving;
      }
    }
    if (day + 1 < days) {
      continue;
    }
    while (top.size() < whole || (whole > 0 && *top.begin() < *rest.rbegin())) {
      sum += *top.insert(rest.extract(std::prev(rest.end())));
      if (top.size() > whole) {
        sum -= *rest.insert(top.extract(top.begin()));
      }
    }
    const long double total = sum + (count - whole) * *rest.rbegin();
    if (total - 1e-12 * std::abs(total) > worst) {
      worst = total;
      start = day + 1 - days;
    }
  }
  return start;
}

}  // namespace tailrisk
