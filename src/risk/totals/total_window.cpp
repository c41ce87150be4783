#include "risk/totals/total_window.h"

#include <cmath>

#include "risk/totals/atom_choice.h"

namespace tailrisk {
namespace {

// The exponential of a series, leaving out its constant term.
CountSeries series_exp(const Eigen::Ref<const CountSeries>& exponent, Index most) {
  CountSeries series = CountSeries::Zero(exponent.rows(), most + 1);
  series.col(0) = 1;
  for (Index k = 1; k <= most; ++k) {
    for (Index i = 1; i <= k && i < exponent.cols(); ++i) {
      series.col(k) += (static_cast<double>(i) / k) * exponent.col(i) * series.col(k - i);
    }
  }
  return series;
}

// The sum of the terms of a product up to the degree of `one`, less their constant one. A series
// that is empty stands for 1.
Eigen::ArrayXcd higher_terms(const CountSeries& one, const CountSeries& other = {}) {
  const Index most = one.cols() - 1;
  Eigen::ArrayXcd sum = Eigen::ArrayXcd::Zero(one.rows());
  Eigen::ArrayXcd partial = sum;
  for (Index i = 1; i <= most; ++i) {
    partial += one.col(i);
    if (other.size() > 0) {
      sum += one.col(0) * other.col(i) + partial * other.col(most - i);
    }
  }
  return other.size() > 0 ? sum : partial;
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
  CountSeries exponent = CountSeries::Zero(1, AtomChoice::kMost + 1);
  for (Index j = 0; j < lines.size(); ++j) {
    const AtomicLine& own = split_.emplace_back(lines.line(j), *choice_);
    log_only_free += lines.line(j).log_none(own.others());
    const CountSeries terms = own.exponent();
    exponent.leftCols(terms.cols()) += terms;
  }
  const double log_none = lines.log_none_above(0);
  listed_ = list_totals(lines, split_, *choice_, top, line);
  complete_ = log_only_free == 0;
  only_free_ = std::exp(log_only_free);
  counted_ = series_exp(exponent, choice_->most);
  positive_ =
      only_free_ * (higher_terms(counted_)[0].real() - std::expm1(log_none - log_only_free));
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

double TotalWindow::take_out(Lattice& lattice, OnGrid& on, const CountSeries& sums) const {
  if (complete_) {
    const double mass = lattice.mass();
    lattice.subtract(lattice);
    return mass;
  }
  const bool plain = sums.size() == 0;
  const auto count = static_cast<Index>(on.all.exponent.size());
  const Complex constant = plain ? 1 : sums(count, 0);
  const Complex higher = higher_terms(counted_, plain ? sums : sums.bottomRows(1))[0];
  Weighting weighting{(constant + higher).real()};
  if (choice_->most > 0 || !plain) {
    const Spectrum& terms = on.atomic.exponent;
    const Eigen::Map<const CountSeries> exponent(terms.data(), count,
                                                 static_cast<Index>(terms.size()) / count);
    Eigen::ArrayXcd change =
        higher_terms(series_exp(exponent, choice_->most), plain ? sums : sums.topRows(count)) -
        higher;
    if (!plain) {
      change += sums.col(0).head(count) - constant;
    }
    weighting.change.assign(change.data(), change.data() + count);
  }
  const double unit = only_free_ * (plain ? 1 : lattice.step());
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
