#include "risk/totals/atomic_line.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {
namespace {

Spectrum poisson_exponent(const Atoms& atoms, Grid& grid, double width) {
  return atoms.value.size() == 0 ? Spectrum(grid.size() / 2 + 1)
                                 : grid.transform({atoms, width}, {}).exponent;
}

}  // namespace

bool AtomChoice::counts(double value) const {
  const auto next = std::lower_bound(free.begin(), free.end(), value * (1 - 2 * kSameAmount));
  return value <= counted_to && (next == free.end() || *next > value * (1 + 2 * kSameAmount));
}

AtomicLine::AtomicLine(const Amounts& amounts, const AtomChoice& choice)
    : free_(amounts.masses()),
      counted_(free_),
      dispersion_(amounts.counts().dispersion),
      most_(choice.most) {
  const Atoms& all = amounts.masses();
  Index counted = 0;
  for (Index i = 0; i < all.value.size(); ++i) {
    const bool counts = choice.counts(all.value[i]);
    Atoms& kind = counts ? counted_ : free_;
    const Index place = counts ? counted++ : i - counted;
    kind.value[place] = all.value[i];
    kind.weight[place] = all.weight[i];
  }
  const Index free = all.value.size() - counted;
  free_ = {free_.value.head(free), free_.weight.head(free)};
  counted_ = {counted_.value.head(counted), counted_.weight.head(counted)};
  counted_mean_ = counted_.weight.sum();
  const double count = amounts.survival(0);
  const double smooth = count - all.weight.sum();
  others_ = counted_mean_ + (smooth > 1e-13 * count ? smooth : 0);
}

// A year without other claims is likely to be a quiet one of a mixed count.
Complex AtomicLine::thinning(const Complex& free) const {
  const Complex divisor = 1.0 + dispersion_ * (others_ - free);
  return std::conj(divisor) / std::norm(divisor);
}

CountSeries AtomicLine::exponent_at(const Complex& free, const Complex& counted) const {
  CountSeries series{mixed_exponent(free / (1 + dispersion_ * others_), dispersion_)};
  const Complex rate = (counted_mean_ + counted) * thinning(free);
  Complex power = rate;
  for (int k = 1; k <= most_; ++k) {
    series[k] = power / static_cast<double>(k);
    power *= dispersion_ * rate;
  }
  return series;
}

Transform AtomicLine::transform(Grid& grid, double width) const {
  Spectrum free = poisson_exponent(free_, grid, width);
  if (most_ == 0 && dispersion_ == 0) {
    return {std::move(free)};
  }
  const Spectrum counted = poisson_exponent(counted_, grid, width);
  Transform line{Spectrum((most_ + 1) * free.size())};
  for (std::size_t i = 0; i < free.size(); ++i) {
    const CountSeries series = exponent_at(free[i], counted[i]);
    for (int k = 0; k <= most_; ++k) {
      line.exponent[k * free.size() + i] = series[k];
    }
  }
  return line;
}

std::vector<CountSeries> AtomicLine::by_sum(Grid& grid, double width) const {
  Spectrum free = poisson_exponent(free_, grid, width);
  Spectrum counted = poisson_exponent(counted_, grid, width);
  Weighting free_sum = grid.by_sum({free_, width}, {});
  Weighting counted_sum = grid.by_sum({counted_, width}, {});
  for (Spectrum* spectrum : {&free, &counted, &free_sum.change, &counted_sum.change}) {
    spectrum->emplace_back(0);
  }
  std::vector<CountSeries> all(free.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Complex thinned = thinning(free[i]);
    CountSeries& series = all[i];
    series[0] = thinned * (free_sum.mass + free_sum.change[i]);
    series[1] = thinned * (counted_sum.mass + counted_sum.change[i]);
    for (int k = 1; k <= most_; ++k) {
      series[k] += dispersion_ * thinned * (counted_mean_ + counted[i]) * series[k - 1];
    }
  }
  return all;
}

}  // namespace tailrisk
