// A monotone function of a positive number, interpolated for loops that ask it millions of times.
#ifndef TAILRISK_NUMERIC_OCTAVE_TABLE_H
#define TAILRISK_NUMERIC_OCTAVE_TABLE_H

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <vector>

namespace tailrisk {

// Each octave has 16 cubics, which are found from the leading bits of the argument. A cell whose
// cubic is off by more than 1 part in 10^6, as at a kink or a jump, is left out.
class OctaveTable {
 public:
  OctaveTable() = default;
  OctaveTable(const std::function<double(double)>& function, double from, double to);

  bool has(double x) const {
    const std::uint64_t place = cell_of(x) - first_;
    return place < cells_.size() && !std::isnan(cells_[place].terms[0]);
  }

  double operator()(double x) const {
    const Cell& cell = cells_[cell_of(x) - first_];
    const double t = (x - cell.from) * cell.per_step;
    return cell.terms[0] +
           t * (cell.terms[1] + (t - 1) * (cell.terms[2] + (t - 2) * cell.terms[3]));
  }

 private:
  static constexpr unsigned kOtherBits = 48;

  // Newton's form, on nodes that are a step apart.
  struct Cell {
    double from;
    double per_step;
    std::array<double, 4> terms;
  };

  static std::uint64_t cell_of(double x) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &x, sizeof bits);
    return bits >> kOtherBits;
  }
  static double start_of(std::uint64_t cell);

  std::uint64_t first_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace tailrisk

#endif
