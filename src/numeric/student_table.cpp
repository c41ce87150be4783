#include "numeric/student_table.h"

#include "numeric/student.h"

namespace tailrisk {

StudentTable::StudentTable(double df) : df_(df) {
  for (int node = 0; node < kCells; ++node) {
    const double t = node / (kCells - node);
    const Tangent at = exact(t);
    const double slope = at.slope * (1 + t) * (1 + t) / kCells;
    if (-slope > 0.35 * at.value) {
      break;
    }
    nodes_.push_back({at.value, slope});
  }
  cells_ = static_cast<double>(nodes_.size() - 1);
}

Tangent StudentTable::exact(double t) const {
  return {std::exp(student_log_survival(t, df_)), -std::exp(student_log_density(t, df_))};
}

double StudentTable::upper_quantile(double p, double guess) const {
  const auto miss = [&](double t) {
    const Tangent at = survival(std::abs(t));
    return Tangent{at.value - p, at.slope};
  };
  return p >= 0.5 ? 0 : find_root(miss, 0, 1e8, guess, 1e-4);
}

}  // namespace tailrisk
