// Adaptive quadrature of a density on the real line. The trapezoid rule converges faster than any
// power of its step there, and the nodes spread out in the tails, as sinh does.
#ifndef TAILRISK_NUMERIC_DENSITY_TABLE_H
#define TAILRISK_NUMERIC_DENSITY_TABLE_H

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include "numeric/types.h"

namespace tailrisk {

// A log density up to a constant, with a guess at its mode and its standard deviation.
struct Density {
  std::function<double(double)> log_density{};
  double centre = 0;
  double spread = 1;
};

struct Fineness {
  // The first step, in standard deviations.
  double step;
  // The nodes end where the log density has fallen by this much.
  double log_drop;
  // The step is halved until twice the step changes the integral by less than this share.
  double tolerance;
};

// kCoarse suffices for means of smooth functions, kFine for quantiles and far tails.
inline constexpr Fineness kCoarse{0.75, 15, 3e-3};
inline constexpr Fineness kFine{0.35, 22, 1e-5};

// The weights that interpolate at a position among `count` evenly spaced values, from six of them.
struct Stencil {
  // Lagrange's weights: a constant times the distances to the other five nodes.
  Stencil(double position, Index count)
      : first(std::clamp<Index>(static_cast<Index>(position) - 2, 0, count - 6)) {
    const double x = position - static_cast<double>(first);
    const double low = x * (x - 1);
    const double middle = (x - 2) * (x - 3);
    const double high = (x - 4) * (x - 5);
    weight = {(x - 1) * middle * high * (-1.0 / 120), x * middle * high * (1.0 / 24),
              low * (x - 3) * high * (-1.0 / 12),     low * (x - 2) * high * (1.0 / 12),
              low * middle * (x - 5) * (-1.0 / 24),   low * middle * (x - 4) * (1.0 / 120)};
  }

  Index first;
  std::array<double, 6> weight{};
};

class DensityTable {
 public:
  DensityTable(const Density& density, const Fineness& fineness);

  // False if the density does not fall off.
  bool proper() const { return proper_; }
  // The log of the density's integral.
  double log_mass() const { return log_mass_; }
  double centre() const { return centre_; }
  double spread() const { return spread_; }

  Index size() const { return static_cast<Index>(log_weight_.size()); }
  // A position counts nodes from 0, and may lie between two.
  double at(double position) const;
  // The weights of all nodes add up to 1.
  double log_weight(Index node) const { return log_weight_[node] - log_mass_; }

 private:
  void locate(const Density& density);
  double log_weight_at(const Density& density, double position) const;
  // The log of the integral, and the share by which every other node would change it.
  std::array<double, 2> integrate() const;

  double centre_;
  double spread_;
  double step_;
  // The position of the centre.
  double middle_ = 0;
  std::vector<double> log_weight_;
  double log_mass_ = -kInf;
  bool proper_ = true;
};

// Maps a standard normal value to the position in a table that has the same probability under it.
class NormalScores {
 public:
  explicit NormalScores(const DensityTable& table);

  double position(double score) const;

 private:
  struct Knot {
    double score;
    double position;
    double slope;
  };

  std::vector<Knot> knots_;
};

}  // namespace tailrisk

#endif
