#include "numeric/student_table.h"

#include "numeric/student.h"

namespace tailrisk {

// The probabilities are summed by Simpson's rule, from the last node inwards.
StudentTable::StudentTable(double df) : df_(df) {
  constexpr double kSteepest = 0.3;
  const double peak = std::exp(student_log_constant(df));
  const auto value = [](double place) { return place / (kCells - place); };
  const auto slope = [&](double place) {
    const double t = value(place);
    return -peak * std::pow(1 + t * t / df, -0.5 * (df + 1)) * (1 + t) * (1 + t) / kCells;
  };
  nodes_.push_back({0.5, slope(0)});
  for (int node = 1; node < kCells - 8; ++node) {
    const double next = slope(node);
    if (next > (1 - kSteepest) * nodes_.back().slope) {
      break;
    }
    nodes_.push_back({0, next});
  }
  cells_ = static_cast<double>(nodes_.size() - 1);
  nodes_.back().value = exact(value(cells_)).value;
  for (std::size_t node = nodes_.size() - 2; node > 0; --node) {
    const Tangent& outer = nodes_[node + 1];
    nodes_[node].value =
        outer.value - (nodes_[node].slope + 4 * slope(node + 0.5) + outer.slope) / 6;
  }
}

Tangent StudentTable::exact(double t) const {
  return {std::exp(student_log_survival(t, df_)), -std::exp(student_log_density(t, df_))};
}

double StudentTable::upper_quantile(double p, double guess) const {
  const auto equation = [&](double t) {
    const Tangent at = survival(std::abs(t));
    return Tangent{at.value - p, at.slope};
  };
  return p >= 0.5 ? 0 : find_root(equation, 0, 1e8, guess, 1e-4);
}

}  // namespace tailrisk
