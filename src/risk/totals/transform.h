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

// It holds scratch space, so one serves only one thread.
class Grid {
 public:
  // The log of the damping over the whole grid.
  static constexpr double kDamping = 16;

  // `size` is a power of 2, and at least 256.
  static Grid of_size(Index size);

  Index size() const { return damping_.size(); }
  const Array& damping() const { return damping_; }

  Transform transform(const AmountTable& amounts, const CountLaw& counts);
  // The damped chances of passing each node, counted from the node `first`. Those under it come
  // last, less 1.
  Array invert(const Transform& total, double first);

 private:
  explicit Grid(Index size);

  Array damping_;
  // z - 1 at each frequency.
  Spectrum lag_;
  Eigen::FFT<double> fft_;
};

// The transform of some lines on any grid over one width.
using Transformer = std::function<Transform(Grid&)>;

}  // namespace tailrisk

#endif
