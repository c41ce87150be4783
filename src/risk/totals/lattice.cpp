// A claim is spread over the nodes around it so that its mean and its variance stay, which lets a
// step be far longer than most claims. The sequences are damped exponentially on the way in and
// restored on the way out, so that a heavy tail does not wrap around (Grubel and Hermesmeier,
// 1999). The transforms are those of survival functions and not of masses, so small chances keep
// digits.
#include "risk/totals/lattice.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>

#include "numeric/root.h"

namespace tailrisk {
namespace {

using Complex = std::complex<double>;
using Spectrum = std::vector<Complex>;

// The log of the damping over the whole grid.
constexpr double kDamping = 16;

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

// The cubic through f at the four nodes around x.
template <class Function>
Tangent cubic_at(Function f, double x, Index last) {
  const Index node = std::clamp<Index>(std::floor(x), 2, last - 3);
  const double t = x - node;
  const double first = f(node + 1) - f(node);
  const double second = first - (f(node) - f(node - 1));
  const double third = f(node + 2) - f(node + 1) - first - second;
  return {f(node) + t * (first + (t - 1) * (0.5 * second + (t + 1) * third / 6)),
          first + (t - 0.5) * second + (t * t / 2 - 1.0 / 6) * third};
}

}  // namespace

Lattice::Lattice(const Window& window, Index size) : size_(size), step_(window.width / size) {
  const Index half = size / 2 + 1;
  const double rate = kDamping / size;
  const Array damping = (Array::LinSpaced(size, 0, size - 1.0) * -rate).exp();
  // z - 1 at each frequency.
  Spectrum lag(half);
  for (Index k = 0; k < half; ++k) {
    lag[k] = complex_expm1({-rate, -2 * kPi * k / size});
  }

  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  Spectrum log_transform(half);
  Spectrum line(half);
  std::vector<double> sequence;
  double shift = 0;
  mean_ = 0;
  for (std::size_t i = 0; i < window.tables.size(); ++i) {
    const Cells cells = window.tables[i].cells(size);
    const double dispersion = window.counts[i].dispersion;
    mean_ += cells.integral.sum();
    shift += spread_claims(cells, window.counts[i].mixed, sequence);
    for (Index j = 0; j + 1 < size; ++j) {
      sequence[j] *= damping[j];
    }
    sequence[size - 1] /= damping[1];
    fft.fwd(line.data(), sequence.data(), size);
    for (Index k = 0; k < half; ++k) {
      const Complex exponent = lag[k] * line[k];
      log_transform[k] +=
          dispersion > 0 ? -complex_log1p(-dispersion * exponent) / dispersion : exponent;
    }
  }

  const double first = std::round(window.start / step_ - shift);
  const auto turn = static_cast<Index>(std::fmod(first, size));
  origin_ = (first + shift) * step_;
  mean_ -= first + shift;
  for (Index k = 0; k < half; ++k) {
    const Complex moved(rate * first, 2 * kPi * static_cast<double>(turn * k % size) / size);
    line[k] = complex_expm1(log_transform[k] + moved) * std::conj(lag[k]) / std::norm(lag[k]);
  }
  fft.inv(sequence.data(), line.data(), size);

  excess_.resize(kMargin + 4 * size / 5);
  for (Index i = 0; i < kMargin; ++i) {
    excess_[i] = sequence[size - kMargin + i] * damping[kMargin - i];
  }
  const Index rest = excess_.size() - kMargin;
  const Eigen::Map<Array> damped(sequence.data(), size);
  excess_.tail(rest) = damped.head(rest) / damping.head(rest);
  const double largest = damped.abs().maxCoeff();
  noise_ = largest > 0 ? 8 * kEpsilon * largest * std::sqrt((damped / largest).square().mean()) *
                             (1 + 0.1 * rate * std::abs(first))
                       : 0;
}

// The survival function halfway to the next node. The masses are the density at the nodes, so
// their sum is the midpoint rule, whose error is known.
double Lattice::between(Index node) const {
  return (22 * above(node) + above(node - 1) + above(node + 1)) / 24;
}

double Lattice::survival(double total) const {
  return cubic_at([this](Index i) { return between(i); }, place(total) - 0.5, excess_.size() - 1)
      .value;
}

double Lattice::survival_beside(double total, int side) const {
  const auto at = [&](int steps) { return survival(total + side * steps * step_); };
  return 6 * at(8) - 8 * at(12) + 3 * at(16);
}

double Lattice::quantile(double p) const {
  const Index last = kMargin + 3 * size_ / 4;
  if (!(between(last) <= p)) {
    return kInf;
  }
  // From the top down, since many claims within one step make the first nodes swing under zero.
  Index node = last;
  while (node > kMargin && between(node - 1) <= p) {
    --node;
  }
  const auto equation = [&](double x) {
    const Tangent at = cubic_at([this](Index i) { return between(i); }, x, excess_.size() - 1);
    return Tangent{at.value - p, at.slope};
  };
  return origin_ +
         (find_root(equation, node - 1.0, node, node - 0.5, 1e-5) + 0.5 - kMargin) * step_;
}

// The mean is exact, so this needs only the chances under the total.
double Lattice::stop_loss(double total) const {
  const auto at = [this](Index node) {
    return mean_ - excess_.head(node).sum() + std::max<Index>(kMargin - node, 0) -
           (above(node) - above(node - 1)) / 12;
  };
  return step_ * cubic_at(at, place(total), excess_.size() - 1).value;
}

double Lattice::deviation(double from, double to) const {
  const double low = place(from);
  const double high = place(to);
  const auto last = static_cast<Index>(std::ceil(high));
  const auto mean_of = [&](auto value) {
    double sum = above(last) * value(high - low) + (1 - above(0)) * value(0);
    for (Index i = 1; i <= last; ++i) {
      // Without a deductible, what was spread under zero must stay there to keep the moments.
      const double paid = from > 0 ? std::max(i - low, 0.0) : i - low;
      sum += (above(i - 1) - above(i)) * value(std::min(paid, high - low));
    }
    return sum;
  };
  const double mean = mean_of([](double paid) { return paid; });
  const double variance = mean_of([=](double paid) { return (paid - mean) * (paid - mean); });
  return step_ * std::sqrt(std::max(variance, 0.0));
}

double Lattice::roughness(double total) const {
  const Index node = std::clamp<Index>(std::floor(place(total)), 5, excess_.size() - 5);
  double largest = 0;
  for (Index i = node - 2; i <= node + 1; ++i) {
    const double fourth =
        above(i - 2) - 4 * above(i - 1) + 6 * above(i) - 4 * above(i + 1) + above(i + 2);
    largest = std::max(largest, std::abs(fourth));
  }
  return std::max(0.25 * largest - 4 * noise(total), 0.0);
}

double Lattice::noise(double total) const {
  return noise_ * std::exp(kDamping * (place(total) - kMargin) / size_);
}

}  // namespace tailrisk
