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

// With a zero for z = 1 at the end, if `size` leaves room for it.
Eigen::ArrayXcd as_term(Spectrum spectrum, Index size) {
  spectrum.resize(size);
  return Eigen::Map<const Eigen::ArrayXcd>(spectrum.data(), size);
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
AtomicLine::Term AtomicLine::thinning(const Term& free) const {
  if (dispersion_ == 0) {
    return Term::Ones(free.size());
  }
  const Term divisor = 1.0 + dispersion_ * (others_ - free);
  return divisor.conjugate() / divisor.abs2();
}

CountSeries AtomicLine::exponent_at(const Term& free, const Term& counted) const {
  const int degree = dispersion_ > 0 ? std::max(most_, 1) : 1;
  CountSeries series(free.size(), degree + 1);
  for (Index i = 0; i < free.size(); ++i) {
    series(i, 0) = mixed_exponent(free[i] / (1 + dispersion_ * others_), dispersion_);
  }
  series.col(1) = (counted_mean_ + counted) * thinning(free);
  for (int k = 2; k <= degree; ++k) {
    series.col(k) = (dispersion_ * (k - 1) / k) * series.col(1) * series.col(k - 1);
  }
  return series;
}

Transform AtomicLine::transform(Grid& grid, double width) const {
  Spectrum free = poisson_exponent(free_, grid, width);
  if (most_ == 0 && dispersion_ == 0) {
    return {std::move(free)};
  }
  const Index size = grid.size() / 2 + 1;
  const CountSeries series = exponent_at(as_term(std::move(free), size),
                                         as_term(poisson_exponent(counted_, grid, width), size));
  return {Spectrum(series.data(), series.data() + series.size())};
}

CountSeries AtomicLine::by_sum(Grid& grid, double width) const {
  const Index size = grid.size() / 2 + 2;
  const Term thinned = thinning(as_term(poisson_exponent(free_, grid, width), size));
  const auto sum_of = [&](const Atoms& atoms) -> Term {
    const Weighting sum = grid.by_sum({atoms, width}, {});
    return thinned * (sum.mass + as_term(sum.change, size));
  };
  const Term rate =
      thinned * (counted_mean_ + as_term(poisson_exponent(counted_, grid, width), size));
  CountSeries series = CountSeries::Zero(size, std::max(most_, 1) + 1);
  series.col(0) = sum_of(free_);
  series.col(1) = sum_of(counted_);
  for (int k = 1; k <= most_; ++k) {
    series.col(k) += dispersion_ * rate * series.col(k - 1);
  }
  return series;
}

}  // namespace tailrisk
