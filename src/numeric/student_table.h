// The upper half of a Student t law, interpolated for loops that ask it millions of times.
#ifndef TAILRISK_NUMERIC_STUDENT_TABLE_H
#define TAILRISK_NUMERIC_STUDENT_TABLE_H

#include <vector>

#include "numeric/root.h"

namespace tailrisk {

// Probabilities have a relative error under 1e-4.
class StudentTable {
 public:
  explicit StudentTable(double df);

  double df() const { return df_; }

  // The chance of exceeding t >= 0, and its slope.
  Tangent survival(double t) const {
    const double rest = 1 / (1 + t);
    const double place = kCells * t * rest;
    if (!(place < cells_)) {
      return exact(t);
    }
    const auto cell = static_cast<std::size_t>(place);
    const double x = place - static_cast<double>(cell);
    const Tangent& a = nodes_[cell];
    const Tangent& b = nodes_[cell + 1];
    const double cubic = a.slope + b.slope - 2 * (b.value - a.value);
    const double square = b.value - a.value - a.slope - cubic;
    return {a.value + x * (a.slope + x * (square + x * cubic)),
            (a.slope + x * (2 * square + 3 * x * cubic)) * kCells * rest * rest};
  }

  // The value exceeded with probability p <= 1/2, from a guess.
  double upper_quantile(double p, double guess) const;

 private:
  static constexpr double kCells = 256;

  Tangent exact(double t) const;

  double df_;
  // Equally spaced in t / (1 + t), with slopes per cell. They end where the tail gets steep.
  std::vector<Tangent> nodes_;
  double cells_;
};

}  // namespace tailrisk

#endif
