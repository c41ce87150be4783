// Positions, and their losses for given losses of the assets.
#ifndef TAILRISK_RISK_SCENARIOS_BOOK_H
#define TAILRISK_RISK_SCENARIOS_BOOK_H

#include <vector>

#include "risk/scenarios/scenarios.h"

namespace tailrisk {

struct Book {
  // The position in each asset. With `revalue`, the sum of the sensitivities to it.
  Array weights;
  // From the assets' losses to the positions', with a row for each scenario. If it is empty, a
  // position is an asset times its weight. It is called on the thread that starts the work, so
  // that work must have no other.
  std::function<Matrix(const Matrix&)> revalue{};
  // With `revalue`: a row for each asset and a column for each position.
  Matrix sensitivities{};
  // The share of the book's variance that its weights explain.
  double linearity = 1;
  // The desk of each position, counted from 0; or empty, if positions are not summed.
  std::vector<Index> desks{};

  // The desks, or else the positions.
  Index components() const;
  // What each asset's losses are multiplied by as a component. An asset without a position gets the
  // largest weight: that adds nothing to the total, but shows its marginal risk.
  Array sizes() const;

  // `transfers` is empty or like `losses`. It changes the components through the sensitivities, and
  // leaves the totals as they are.
  ScenarioBlock value(Matrix losses, const Matrix& transfers = {}) const;
};

}  // namespace tailrisk

#endif
