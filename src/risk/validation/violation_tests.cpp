// Every statistic works from the positions of the violations, so that a simulated sample costs time
// in proportion to their number and not to that of the days.
#include "risk/validation/violation_tests.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/root.h"

namespace tailrisk {
namespace {

using ViolationDays = std::vector<Index>;

constexpr Index kViolationLags = 4;
// Evenly spaced violations have no best Weibull shape.
constexpr double kLargestWeibullShape = 10;

double binary_log_likelihood(double hits, double misses, double chance) {
  return (hits > 0 ? hits * std::log(chance) : 0) + (misses > 0 ? misses * std::log1p(-chance) : 0);
}

double binary_log_likelihood(double hits, double misses) {
  return binary_log_likelihood(hits, misses, hits / (hits + misses));
}

double kupiec_statistic(double count, double size, double p) {
  return 2 * (binary_log_likelihood(count, size - count) -
              binary_log_likelihood(count, size - count, p));
}

// Statistics that are equal but for rounding are ties.
double tie_floor(double statistic) { return statistic - 1e-9 * (1 + std::abs(statistic)); }

double kupiec_p_value(double statistic, Index size, double p) {
  double sum = 0;
  double log_chance = size * std::log1p(-p);
  for (Index count = 0; count <= size; ++count) {
    if (log_chance > -745 && kupiec_statistic(count, size, p) >= tie_floor(statistic)) {
      sum += std::exp(log_chance);
    }
    log_chance += std::log((size - count) * p / ((count + 1) * (1 - p)));
  }
  return std::min(sum, 1.0);
}

double independence_statistic(const ViolationDays& days, Index size) {
  if (days.empty()) {
    return 0;
  }
  double repeats = 0;
  for (std::size_t i = 1; i < days.size(); ++i) {
    repeats += static_cast<double>(days[i] == days[i - 1] + 1);
  }
  const double count = days.size();
  const double onsets = count - repeats - static_cast<double>(days.front() == 0);
  const double ends = count - repeats - static_cast<double>(days.back() == size - 1);
  const double calm = size - 1 - repeats - onsets - ends;
  return 2 * (binary_log_likelihood(onsets, calm) + binary_log_likelihood(repeats, ends) -
              binary_log_likelihood(onsets + repeats, calm + ends));
}

// Regresses the violations less p on a constant, the VaR and the last violations.
class DynamicQuantile {
 public:
  DynamicQuantile(const ArrayView& var, double p) : p_(p), var_(Array::Zero(var.size())) {
    const Index rows = var.size() - kViolationLags;
    if (rows > 0 && var.tail(rows).maxCoeff() > var.tail(rows).minCoeff()) {
      var_ = var / var.tail(rows).abs().maxCoeff();
      var_ -= var_.tail(rows).mean();
      var_squares_ = var_.tail(rows).square().sum();
    }
  }

  double operator()(const ViolationDays& days) const {
    if (var_.size() <= kViolationLags) {
      return 0;
    }
    Products products = cross_products(days);
    // The violations less p take the place of the violations.
    products.row(kResponse) -= p_ * products.row(0);
    const Eigen::Matrix<double, kResponse + 1, 1> sizes = products.diagonal();
    double explained = 0;
    for (Index j = 0; j < kResponse; ++j) {
      // A regressor that the earlier ones determine is left out.
      if (products(j, j) > 1e-10 * sizes[j]) {
        explained += products(kResponse, j) * products(kResponse, j) / products(j, j);
        for (Index i = j + 1; i <= kResponse; ++i) {
          products.row(i) -= products(i, j) / products(j, j) * products.row(j);
        }
      }
    }
    return explained / (p_ * (1 - p_));
  }

 private:
  // The constant and the VaR come first, then the violations from the longest lag to lag zero.
  static constexpr Index kResponse = 2 + kViolationLags;
  using Products = Eigen::Matrix<double, kResponse + 1, kResponse + 1>;

  Products cross_products(const ViolationDays& days) const {
    Products products = Products::Zero();
    products(0, 0) = var_.size() - kViolationLags;
    products(1, 1) = var_squares_;
    for (std::size_t i = 0; i < days.size(); ++i) {
      for (Index lag = std::max<Index>(0, kViolationLags - days[i]);
           lag <= kViolationLags && days[i] + lag < var_.size(); ++lag) {
        const Index today = days[i] + lag;
        products(kResponse - lag, 0) += 1;
        products(kResponse - lag, 1) += var_[today];
        for (std::size_t j = i; j < days.size() && days[j] <= today; ++j) {
          products(kResponse - (today - days[j]), kResponse - lag) += 1;
        }
      }
    }
    return products.selfadjointView<Eigen::Lower>();
  }

  double p_;
  // Centred and scaled.
  Array var_;
  double var_squares_ = 0;
};

// The likelihood ratio of Weibull against exponential waits. The first and last are censored.
double duration_statistic(const ViolationDays& days, Index size) {
  if (days.size() < 2) {
    return 0;
  }
  const Index complete = days.size() - 1;
  Array logs(complete + 2);
  for (Index i = 0; i < complete; ++i) {
    logs[i] = days[i + 1] - days[i];
  }
  Index count = complete;
  if (days.front() > 0) {
    logs[count++] = days.front() + 1;
  }
  if (days.back() < size - 1) {
    logs[count++] = size - 1 - days.back();
  }
  logs = logs.head(count).log().eval();
  // In this unit of time, the profile log-likelihood per complete duration has the simple form
  // below.
  logs -= logs.head(complete).mean();
  Array powers(count);
  const auto log_likelihood = [&](double shape) {
    return std::log(shape / (shape * logs).exp().sum());
  };
  const auto slope = [&](double shape) {
    powers = (shape * logs).exp();
    const double total = powers.sum();
    const double mean = (powers * logs).sum() / total;
    const double variance = (powers * (logs - mean).square()).sum() / total;
    return Tangent{1 / shape - mean, -1 / (shape * shape) - variance};
  };
  const double best = find_root(slope, 0, kLargestWeibullShape, 1, 1e-5);
  return 2 * complete * (log_likelihood(best) - log_likelihood(1));
}

ViolationDays draw_violations(Index size, double p, Random& random) {
  const double hazard = -std::log1p(-p);
  const auto wait = [&] {
    return 1 + static_cast<Index>(std::min<double>(random.exponential() / hazard, size));
  };
  ViolationDays days;
  for (Index day = wait() - 1; day < size; day += wait()) {
    days.push_back(day);
  }
  return days;
}

}  // namespace

Matrix violation_tests(const std::vector<Index>& days, const ArrayView& var, double p,
                       const Resampling& resampling, const Execution& execution) {
  const Index size = var.size();
  const DynamicQuantile dynamic_quantile(var, p);
  const auto statistics = [&](const ViolationDays& sample) {
    const double kupiec = kupiec_statistic(sample.size(), size, p);
    const double independence = independence_statistic(sample, size);
    Vector result(5);
    result << kupiec, independence, kupiec + independence, dynamic_quantile(sample),
        duration_statistic(sample, size);
    return result;
  };
  Matrix table(5, 2);
  table.col(0) = statistics(days);
  const Matrix drawn = bootstrap(resampling, table.rows(), execution, [&](Random& random) {
    return statistics(draw_violations(size, p, random));
  });
  table(0, 1) = kupiec_p_value(table(0, 0), size, p);
  for (Index test = 1; test < table.rows(); ++test) {
    const double reached = (drawn.col(test).array() >= tie_floor(table(test, 0))).count();
    table(test, 1) = (1 + reached) / (1.0 + resampling.reps);
  }
  return table;
}

}  // namespace tailrisk
