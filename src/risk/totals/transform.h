// The fast Fourier transform of a line's claims, and the way back to the law of their total.
#ifndef TAILRISK_RISK_TOTALS_TRANSFORM_H
#define TAILRISK_RISK_TOTALS_TRANSFORM_H

#include <complex>
#include <functional>
#include <unsupported/Eigen/FFT>
#include <vector>

#include "risk/totals/amount_table.h"

namespace tailrisk {

using Complex = std::complex<double>;
using Spectrum = std::vector<Complex>;

// The law of a total on a grid. That of independent lines is the sum of theirs.
struct Transform {
  // The log of the generating function at each frequency.
  Spectrum exponent{};
  // In steps: by how much the total must be shifted, and its mean.
  double shift = 0;
  double mean = 0;

  void add(const Transform& other, double sign = 1);
};

// A weight on the outcomes of a total. It multiplies the generating function by mass + change,
// where the change is zero at z = 1, or empty if it is zero throughout.
struct Weighting {
  double mass = 1;
  Spectrum change{};
};

// The exponent of a line's total, from the one that it would have under a Poisson count.
Complex mixed_exponent(const Complex& poisson, double dispersion);

// It holds scratch space, so one serves only one thread.
class Grid {
 public:
  // The log of the damping over the whole grid.
  static constexpr double kDamping = 16;

  // `size` is a power of 2, and at least 256. With `shifts`, a Poisson line's claims within the
  // first step become a shift of the total, which suits many of them. Without, each claim is spread
  // by itself, so that the years that have only certain claims can be told apart.
  static Grid of_size(Index size, bool shifts = true);

  Index size() const { return damping_.size(); }
  bool shifts() const { return shifts_; }
  const Array& damping() const { return damping_; }

  Transform transform(const AmountTable& amounts, const CountLaw& counts);
  // Weights each outcome by this line's sum, in steps, with its claims capped at the last node.
  Weighting by_sum(const AmountTable& amounts, const CountLaw& counts);
  // The damped chances of passing each node, counted from the node `first`. Those under it come
  // last, less the mass.
  Array invert(const Transform& total, double first, const Weighting& weighting = {});

 private:
  explicit Grid(Index size);
  // (z - 1) times the generating function of a sequence whose last place is that of node -1.
  Spectrum lagged(std::vector<double> sequence);

  bool shifts_ = true;
  Array damping_;
  // z - 1 at each frequency.
  Spectrum lag_;
  Eigen::FFT<double> fft_;
};

// The transform of some lines on any grid over one width.
using Transformer = std::function<Transform(Grid&)>;

}  // namespace tailrisk

#endif
