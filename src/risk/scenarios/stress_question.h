// The questions for a stress model, and the worst stretch of a history.
#ifndef TAILRISK_RISK_SCENARIOS_STRESS_QUESTION_H
#define TAILRISK_RISK_SCENARIOS_STRESS_QUESTION_H

#include "models/joint/stress.h"
#include "risk/inference/interval.h"
#include "risk/scenarios/book.h"

namespace tailrisk {

using StressStatistic = std::function<Vector(const StressModel&)>;

// Alpha and beta of each of the series.
StressStatistic stress_coefficients(std::vector<Index> series);

struct StressQuestion {
  // Tail probabilities of the given series, or if `named` its losses.
  Array at;
  bool named;
  // Whether the model has the gains of the given series in place of its losses.
  bool rises;
  // It may have no positions.
  Book book;
  // Of each series in the sample.
  Array largest_moves;
};

// For each of `at`, the mean loss of each series, and then that of the book.
StressStatistic stress_means(StressQuestion question);

// For each row of `at`, StressModel::probability(). It is conditional on the series in `given`.
StressStatistic stress_probabilities(const Matrix& at, std::vector<Index> given);

struct StressSample {
  Matrix losses;
  Index given;
  Index k;
  // The bootstrap draws runs of this many days, which keeps clusters of large losses together.
  Index block;
};

// Rows of the estimate and its limits. They are NaN if the sample has no fit. A `far` statistic
// reads the tails beyond the sample.
Matrix stress_answers(const StressSample& sample, const StressStatistic& statistic, bool far,
                      const IntervalOptions& options, const Execution& execution);

// Where the first of the runs of so many days with the largest empirical shortfall starts.
Index worst_window(const ArrayView& losses, Index days, double p);

}  // namespace tailrisk

#endif
