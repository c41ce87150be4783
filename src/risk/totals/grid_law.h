// The law of a total on one grid, with the years of atoms alone taken off the grid and added
// exactly.
#ifndef TAILRISK_RISK_TOTALS_GRID_LAW_H
#define TAILRISK_RISK_TOTALS_GRID_LAW_H

#include <utility>

#include "risk/totals/lattice.h"
#include "risk/totals/listed_totals.h"

namespace tailrisk {

// An answer, and the error that the grid shows by itself.
struct GridReading {
  double value;
  double error;
};

// Its chances may be weighted by a line's sum. It must not outlive its TotalWindow.
class GridLaw {
 public:
  // The chances that are not on the lattice.
  struct Exact {
    const ListedTotals* listed;
    // Those of the totals before each listed one.
    const Array* before;
    // That of all positive totals, listed or beyond, and its rounding error.
    double mass = 0;
    double noise = 0;
  };

  // It can be read from `start` to `top`.
  GridLaw(Lattice rest, const Exact& exact, double start, double top)
      : rest_(std::move(rest)), exact_(exact), start_(start), top_(top) {}

  // Of passing a total (side 1), or of reaching it (-1).
  GridReading chance(double total, int side) const;
  double smoothed(double total, int side) const;
  double noise(double total) const { return rest_.noise(total) + exact_.noise; }
  // NaN if it lies beyond the readable part.
  GridReading quantile(double p) const;
  // As Lattice::stop_loss().
  GridReading stop_loss(double total) const;

  // A line's part, where `total` is quantile(p) and `sum` is this law weighted by the line's sum.
  GridReading part(const GridLaw& sum, double total, Split split, double p) const;
  // Its part of the quantile, from the totals within a few steps.
  double smoothed_part(const GridLaw& sum, double total) const;

 private:
  // The side from which the lattice is read, as for Lattice::survival_beside(), and the error.
  struct Approach {
    int side;
    double error;
  };

  double exact(double total, int side) const;
  double jump(double total) const;
  // The lattice's chance within half a step.
  double fall(double total, int side) const;
  Approach approach(double total) const;
  double quantile_among_atoms(double p) const;

  Lattice rest_;
  Exact exact_;
  double start_;
  double top_;
};

}  // namespace tailrisk

#endif
