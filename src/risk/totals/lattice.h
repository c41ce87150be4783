// The law of a total on one grid.
#ifndef TAILRISK_RISK_TOTALS_LATTICE_H
#define TAILRISK_RISK_TOTALS_LATTICE_H

#include "risk/totals/transform.h"

namespace tailrisk {

// The range of a grid, and the lines' amounts capped at its width. The total must be all but
// certain to pass `start`. Only the first three quarters can be read.
struct Window {
  double start;
  double width;
  Transformer transform{};
};

class Lattice {
 public:
  // `size` is a power of 2, and at least 256.
  Lattice(const Window& window, Index size) : Lattice(window, Grid::of_size(size)) {}
  // Its chances are weighted ones.
  Lattice(const Window& window, Grid& grid, const Transform& total, const Weighting& weighting);

  // Takes away a multiple of the chances of another on the same nodes. stop_loss() then lacks only
  // the subtraction of the mean of min(S, total) over what was taken.
  void subtract(const Lattice& other, double factor = 1);

  double mass() const { return mass_; }
  double step() const { return step_; }
  double survival(double total) const;
  // The same, continued from above (side 1) or below (-1) alone, for a total near a kink. Side 0 is
  // survival().
  double survival_beside(double total, int side) const;
  // The same, averaged over a few steps with positive weights, for a law that the grid cannot
  // resolve.
  double smoothed(double total) const;
  // With the same weights: the chance of the totals around one, and their mean times that.
  struct Nearby {
    double chance;
    double sum;
  };
  Nearby nearby(double total) const;
  // Infinite if it lies beyond the readable part.
  double quantile(double p) const;
  // E(S - total)+, where S is the total of the capped amounts.
  double stop_loss(double total) const;
  // The standard deviation of min((S - from)+, to - from).
  double deviation(double from, double to) const;

  // Error estimates of the survival function at this total: that of the cubic interpolation, and
  // that of rounding.
  double roughness(double total) const;
  double noise(double total) const;

 private:
  Lattice(const Window& window, Grid&& grid) : Lattice(window, grid, window.transform(grid), {}) {}

  // Where a total lies among the nodes.
  double place(double total) const { return (total - origin_) / step_ + kMargin; }
  double above(Index node) const { return excess_[node] + (node < kMargin ? mass_ : 0); }
  double between(Index node) const;
  // The mean of value(node) around a place, with normal weights.
  template <class Value>
  double around(double centre, Value value) const;

  // The nodes under the start, where small claims may have been spread.
  static constexpr Index kMargin = 32;

  Index size_;
  double step_;
  double mass_;
  // The total at the node kMargin.
  double origin_;
  // The mean total less the origin, in steps.
  double mean_;
  // The chance of passing each node, less the mass in the margin.
  Array excess_;
  double noise_;
};

}  // namespace tailrisk

#endif
