// A claim is spread over the nodes around it so that its mean and its variance stay, which lets a
// step be far longer than most claims. The sequences are damped exponentially on the way in and
// restored on the way out, so that a heavy tail does not wrap around (Grubel and Hermesmeier,
// 1999). The transforms are those of survival functions and not of masses, so small chances keep
// digits.
#include "risk/totals/transform.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "numeric/parallel.h"

namespace tailrisk {
namespace {

template <class Values>
auto as_array(Values& spectrum) {
  return Eigen::ArrayXcd::Map(spectrum.data(), static_cast<Index>(spectrum.size()));
}

Complex complex_expm1(const Complex& z) {
  if (z.real() < -45) {
    return -1;
  }
  const double growth = std::expm1(z.real());
  const double sine = std::sin(0.5 * z.imag());
  const double cosine = std::cos(0.5 * z.imag());
  return {growth - 2 * sine * sine * (1 + growth), 2 * sine * cosine * (1 + growth)};
}

Complex complex_log1p(const Complex& z) {
  return {0.5 * std::log1p(z.real() * (2 + z.real()) + z.imag() * z.imag()),
          std::atan2(z.imag(), 1 + z.real())};
}

// The mean number of spread claims above each node; the last place is that of node -1. Returns the
// steps by which the total must be shifted. Under a Poisson count, claims within the first step
// become a shift and jumps of one step either way, which keeps three moments however many they are.
double spread_claims(const Cells& cells, bool mixed, std::vector<double>& above) {
  const Index size = cells.integral.size();
  above.assign(cells.integral.data(), cells.integral.data() + size);
  for (Index j = 1; j + 2 < size; ++j) {
    above[j - 1] += 0.25 * cells.added_variance[j];
    above[j + 1] -= 0.25 * cells.added_variance[j];
  }
  const double added_variance = cells.added_variance[0];
  if (mixed) {
    above[0] += 0.5 * added_variance;
    above[1] -= 0.5 * added_variance;
    above[size - 1] = 0;
    return 0;
  }
  above[0] -= 0.5 * (cells.skew + added_variance);
  above[size - 1] = -0.5 * (cells.skew - added_variance);
  return cells.skew;
}

}  // namespace

Complex mixed_exponent(const Complex& poisson, double dispersion) {
  return dispersion > 0 ? -complex_log1p(-dispersion * poisson) / dispersion : poisson;
}

void Transform::add(const Transform& other, double sign) {
  exponent.resize(std::max(exponent.size(), other.exponent.size()));
  for (std::size_t k = 0; k < other.exponent.size(); ++k) {
    exponent[k] += sign * other.exponent[k];
  }
  shift += sign * other.shift;
  mean += sign * other.mean;
}

Grid::Grid(Index size)
    : damping_((Array::LinSpaced(size, 0, size - 1.0) * -(kDamping / size)).exp()),
      lag_(size / 2 + 1) {
  for (Index k = 0; k <= size / 2; ++k) {
    lag_[k] = complex_expm1({-kDamping / size, -2 * kPi * k / size});
  }
  fft_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
}

// The sines and cosines of a grid cost as much as its transforms, so the smallest sizes, which
// intervals use thousands of times, are copied from grids that have run once in each direction.
Grid Grid::of_size(Index size, bool shifts) {
  static const std::map<Index, Grid> kPrepared = [] {
    std::map<Index, Grid> grids;
    for (Index small = 256; small <= 4096; small *= 2) {
      Grid& grid = grids.emplace(small, Grid(small)).first->second;
      Spectrum spectrum(grid.lag_.size());
      grid.fft_.fwd(spectrum.data(), grid.invert({spectrum}, 0).data(), small);
    }
    return grids;
  }();
  const auto found = kPrepared.find(size);
  Grid grid = found == kPrepared.end() ? Grid(size) : found->second;
  grid.shifts_ = shifts;
  return grid;
}

Spectrum Grid::lagged(std::vector<double> sequence) {
  checkpoint();
  for (Index j = 0; j + 1 < size(); ++j) {
    sequence[j] *= damping_[j];
  }
  sequence.back() /= damping_[1];
  Spectrum spectrum(lag_.size());
  fft_.fwd(spectrum.data(), sequence.data(), size());
  as_array(spectrum) *= as_array(lag_);
  return spectrum;
}

Transform Grid::transform(const AmountTable& amounts, const CountLaw& counts) {
  const Cells cells = amounts.cells(size());
  std::vector<double> above;
  const double shift = spread_claims(cells, counts.mixed || !shifts_, above);
  Transform line{lagged(std::move(above)), shift, cells.integral.sum()};
  for (Complex& exponent : line.exponent) {
    exponent = mixed_exponent(exponent, counts.dispersion);
  }
  return line;
}

// The weighting is z times the derivative of the line's exponent.
Weighting Grid::by_sum(const AmountTable& amounts, const CountLaw& counts) {
  const Cells cells = amounts.cells(size());
  std::vector<double> above;
  spread_claims(cells, counts.mixed || !shifts_, above);
  // The mean sum of the claims above each node.
  std::vector<double> sums(above.size());
  double later = 0;
  for (Index node = size() - 2; node >= 0; --node) {
    sums[node] = (node + 1.0) * above[node] + later;
    later += above[node];
  }
  sums.back() = -above.back();
  Weighting weighting{cells.integral.head(size() - 1).sum(), lagged(std::move(sums))};
  if (counts.dispersion > 0) {
    const Spectrum poisson = lagged(std::move(above));
    for (std::size_t k = 0; k < lag_.size(); ++k) {
      const Complex mixing = counts.dispersion * poisson[k];
      weighting.change[k] = (weighting.change[k] + weighting.mass * mixing) / (1.0 - mixing);
    }
  }
  return weighting;
}

Array Grid::invert(const Transform& total, double first, const Weighting& weighting) {
  const Index count = size();
  const auto turn = static_cast<Index>(std::fmod(first, count));
  Spectrum spectrum(lag_.size());
  const double angle = 2 * kPi / count;
  for (Index k = 0; k <= count / 2; ++k) {
    const Complex moved(kDamping / count * first,
                        angle * static_cast<double>((turn * k) & (count - 1)));
    spectrum[k] = complex_expm1(total.exponent[k] + moved);
  }
  auto rise = as_array(spectrum);
  if (weighting.change.empty()) {
    rise *= weighting.mass;
  } else {
    rise = weighting.mass * rise + (1.0 + rise) * as_array(weighting.change);
  }
  rise *= as_array(lag_).conjugate();
  rise *= as_array(lag_).abs2().inverse();
  Array damped(count);
  fft_.inv(damped.data(), spectrum.data(), count);
  return damped;
}

}  // namespace tailrisk
