// One window of a total, and its law on grids of any size.
#ifndef TAILRISK_RISK_TOTALS_TOTAL_WINDOW_H
#define TAILRISK_RISK_TOTALS_TOTAL_WINDOW_H

#include <optional>
#include <utility>
#include <vector>

#include "risk/totals/grid_law.h"

namespace tailrisk {

// Where small claims cannot be replaced by a shift, many of them need a finer grid.
inline Index first_size(const Frame& frame, bool shifts = true) {
  return frame.floor > 0 && (frame.mixed || !shifts) ? 4096 : 512;
}

// The years in which every claim is an atom get a lattice of their own, which is smeared just as
// they are in that of the total. The difference is free of them, and their exact chances are added.
class TotalWindow {
 public:
  // It lists the atoms up to `top` that `effort` can afford, with the parts of one line. It must
  // not outlive the lines.
  TotalWindow(const LineSums& lines, const Frame& frame, Window window, double top, Effort effort,
              Index line);

  double width() const { return window_.width; }
  Index first_size() const { return first_size_; }
  double nearest_atom(double total) const { return nearest_among(listed_.total, total); }

  GridLaw law(Index size) const;
  // With the same weighted by the line's sum.
  std::pair<GridLaw, GridLaw> law_and_sum(Index size) const;

 private:
  // The transforms that both laws need.
  struct OnGrid {
    Grid grid;
    Transform all;
    Transform atomic;
  };

  OnGrid on_grid(Index size) const;
  GridLaw law_of(OnGrid& on) const;
  // Takes the listed years out of a lattice, and returns their mass. `sums` is from
  // AtomicLine::by_sum(), or empty for plain chances.
  double take_out(Lattice& lattice, OnGrid& on, const CountSeries& sums) const;

  const LineSums* lines_;
  Window window_;
  double top_;
  Index line_;
  std::optional<AtomChoice> choice_;
  Index first_size_;
  std::vector<AtomicLine> split_;
  ListedTotals listed_;
  // Whether every year is listed.
  bool complete_ = false;
  // The chance of no claim but free ones, and what multiplies it for each number of counted ones.
  double only_free_ = 0;
  CountSeries counted_;
  // The chance of a listed year that has a claim, and the rounding error of listed sums, relative
  // to the whole.
  double positive_ = 0;
  double rounding_ = 0;
};

}  // namespace tailrisk

#endif
