#include "risk/totals/lattice.h"

#include <algorithm>
#include <cmath>

#include "numeric/root.h"

namespace tailrisk {
namespace {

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

Lattice::Lattice(const Window& window, Grid& grid, const Transform& total,
                 const Weighting& weighting)
    : size_(grid.size()), step_(window.width / size_), mass_(weighting.mass) {
  const Index size = size_;
  const double first = std::round(window.start / step_ - total.shift);
  origin_ = (first + total.shift) * step_;
  mean_ = total.mean - (first + total.shift);
  const Array damped = grid.invert(total, first, weighting);
  const Array& damping = grid.damping();
  const double rate = Grid::kDamping / size;

  excess_.resize(kMargin + 4 * size / 5);
  for (Index i = 0; i < kMargin; ++i) {
    excess_[i] = damped[size - kMargin + i] * damping[kMargin - i];
  }
  const Index rest = excess_.size() - kMargin;
  excess_.tail(rest) = damped.head(rest) / damping.head(rest);
  const double largest = damped.abs().maxCoeff();
  noise_ = largest > 0 ? 8 * kEpsilon * largest * std::sqrt((damped / largest).square().mean()) *
                             (1 + 0.1 * rate * std::abs(first))
                       : 0;
}

void Lattice::subtract(const Lattice& other, double factor) {
  mean_ += factor * other.mass_ * origin_ / step_;
  noise_ += std::abs(factor) * other.noise_;
  excess_ -= factor * other.excess_;
  mass_ -= factor * other.mass_;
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
  return side == 0 ? at(0) : 10 * at(6) - 20 * at(9) + 15 * at(12) - 4 * at(15);
}

template <class Value>
double Lattice::around(double centre, Value value) const {
  constexpr Index kReach = 12;
  const Index node =
      std::clamp<Index>(std::llround(centre), kReach + 1, excess_.size() - kReach - 1);
  double sum = 0;
  double weights = 0;
  for (Index i = node - kReach; i <= node + kReach; ++i) {
    const double weight = std::exp(-(i - centre) * (i - centre) / 8);
    sum += weight * value(i);
    weights += weight;
  }
  return sum / weights;
}

double Lattice::smoothed(double total) const {
  return around(place(total) - 0.5, [this](Index i) { return above(i); });
}

Lattice::Nearby Lattice::nearby(double total) const {
  const auto chance = [this](Index i) { return above(i - 1) - above(i); };
  const auto sum = [&](Index i) { return chance(i) * (origin_ + (i - kMargin) * step_); };
  return {around(place(total), chance), around(place(total), sum)};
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
    return mean_ - excess_.head(node).sum() + mass_ * std::max<Index>(kMargin - node, 0) -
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
  return noise_ * std::exp(Grid::kDamping * (place(total) - kMargin) / size_);
}

}  // namespace tailrisk
