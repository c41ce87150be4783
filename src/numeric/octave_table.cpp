#include "numeric/octave_table.h"

#include "numeric/types.h"

namespace tailrisk {

double OctaveTable::start_of(std::uint64_t cell) {
  const std::uint64_t bits = cell << kOtherBits;
  double x = 0;
  std::memcpy(&x, &bits, sizeof x);
  return x;
}

OctaveTable::OctaveTable(const std::function<double(double)>& function, double from, double to)
    : first_(cell_of(from)) {
  double left = from < to ? function(start_of(first_)) : 0;
  for (std::uint64_t cell = first_; from < to && start_of(cell + 1) < to; ++cell) {
    const double start = start_of(cell);
    const double step = (start_of(cell + 1) - start) / 3;
    const double right = function(start_of(cell + 1));
    const double first = function(start + step) - left;
    const double second = function(start + 2 * step) - left - first;
    const double third = right - left - first - second;
    cells_.push_back(
        {start, 1 / step, {left, first, (second - first) / 2, (third - 2 * second + first) / 6}});
    const double check = start + 0.4 * step;
    if (!(std::abs((*this)(check)-function(check)) <= 1e-6 * std::abs(left))) {
      cells_.back().terms[0] = kNaN;
    }
    left = right;
  }
}

}  // namespace tailrisk
