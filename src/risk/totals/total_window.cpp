#include "risk/totals/total_window.h"

#include <algorithm>
#include <cmath>

#include "risk/totals/atom_choice.h"

namespace tailrisk {
namespace {

// The exponential of a series, leaving out its constant term.
CountSeries series_exp(const CountSeries& exponent, int most) {
  CountSeries series{1.0};
  // Poisson counts give only a linear term.
  int degree = most;
  while (degree > 1 && exponent[degree] == 0.0) {
    --degree;
  }
  for (int k = 1; k <= most; ++k) {
    Complex sum = 0;
    for (int i = 1; i <= std::min(k, degree); ++i) {
      sum += static_cast<double>(i) * exponent[i] * series[k - i];
    }
    series[k] = sum * (1.0 / k);
  }
  return series;
}

// The sum of the terms of a product, less their constant one.
Complex higher_terms(const CountSeries& one, const CountSeries& other, int most) {
  Complex sum = 0;
  Complex partial = 0;
  for (int i = 1; i <= most; ++i) {
    partial += one[i];
    sum += one[0] * other[i] + partial * other[most - i];
  }
  return sum;
}

Weighting scaled_weighting(Weighting weighting, double factor) {
  weighting.mass *= factor;
  for (Complex& change : weighting.change) {
    change *= factor;
  }
  return weighting;
}

}  // namespace

TotalWindow::TotalWindow(const LineSums& lines, const Frame& frame, Window window, double top,
                         Effort effort, Index line)
    : lines_(&lines),
      window_(std::move(window)),
      top_(top),
      line_(line),
      choice_(choose_atoms(lines.reference(), frame, top, effort)),
      first_size_(tailrisk::first_size(frame, !choice_)) {
  if (!choice_) {
    return;
  }
  double log_only_free = 0;
  CountSeries exponent{};
  for (Index j = 0; j < lines.size(); ++j) {
    const AtomicLine& own = split_.emplace_back(lines.line(j), *choice_);
    log_only_free += lines.line(j).log_none(own.others());
    const CountSeries terms = own.exponent();
    for (int k = 1; k <= choice_->most; ++k) {
      exponent[k] += terms[k];
    }
  }
  const double log_none = lines.log_none_above(0);
  listed_ = list_totals(lines, split_, *choice_, top, line);
  complete_ = log_only_free == 0;
  only_free_ = std::exp(log_only_free);
  counted_ = series_exp(exponent, choice_->most);
  positive_ = only_free_ * (higher_terms(counted_, {1.0}, choice_->most).real() -
                            std::expm1(log_none - log_only_free));
  rounding_ = 4 * kEpsilon * (std::sqrt(listed_.total.size()) - log_none);
}

TotalWindow::OnGrid TotalWindow::on_grid(Index size) const {
  OnGrid on{Grid::of_size(size, !choice_), {}, {}};
  on.all = window_.transform(on.grid);
  if (choice_ && !complete_) {
    on.atomic = lines_->atomic_transformer(width(), *choice_)(on.grid);
  }
  return on;
}

double TotalWindow::take_out(Lattice& lattice, OnGrid& on,
                             const std::vector<CountSeries>& sums) const {
  if (complete_) {
    const double mass = lattice.mass();
    lattice.subtract(lattice);
    return mass;
  }
  const int most = choice_->most;
  const std::size_t count = on.all.exponent.size();
  const CountSeries plain{1.0};
  const CountSeries& whole = sums.empty() ? plain : sums.back();
  const Complex higher = higher_terms(counted_, whole, most);
  Weighting weighting{(whole[0] + higher).real(), Spectrum(most > 0 || !sums.empty() ? count : 0)};
  for (std::size_t i = 0; i < weighting.change.size(); ++i) {
    CountSeries exponent{};
    for (int k = 1; k <= most; ++k) {
      exponent[k] = on.atomic.exponent[k * count + i];
    }
    const CountSeries& own = sums.empty() ? plain : sums[i];
    weighting.change[i] =
        (own[0] - whole[0]) + (higher_terms(series_exp(exponent, most), own, most) - higher);
  }
  const double unit = only_free_ * (sums.empty() ? 1 : lattice.step());
  const Lattice years(window_, on.grid, on.atomic, scaled_weighting(std::move(weighting), unit));
  lattice.subtract(years);
  return years.mass();
}

GridLaw TotalWindow::law_of(OnGrid& on) const {
  Lattice rest(window_, on.grid, on.all, {});
  if (choice_) {
    take_out(rest, on, {});
  }
  return {std::move(rest),
          {&listed_, &listed_.chance, positive_, rounding_ * positive_},
          window_.start,
          top_};
}

GridLaw TotalWindow::law(Index size) const {
  OnGrid on = on_grid(size);
  return law_of(on);
}

std::pair<GridLaw, GridLaw> TotalWindow::law_and_sum(Index size) const {
  OnGrid on = on_grid(size);
  const Amounts& line = lines_->line(line_);
  const double step = width() / size;
  Lattice rest(window_, on.grid, on.all,
               scaled_weighting(on.grid.by_sum({line, width()}, line.counts()), step));
  const double listed = choice_ ? take_out(rest, on, split_[line_].by_sum(on.grid, width())) : 0;
  // A year in which the cap takes anything passes every total that can be read.
  const double capped = line.layer(width() - step, kInf);
  return {law_of(on),
          {std::move(rest),
           {&listed_, &listed_.part, listed + capped, rounding_ * listed},
           window_.start,
           top_}};
}

}  // namespace tailrisk
