#include "risk/totals/amount_table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/gauss.h"

namespace tailrisk {
namespace {

constexpr int kPanelDegree = 7;
constexpr int kPanelTurn = 2 * kPanelDegree;
using Series = std::array<double, kPanelDegree + 1>;
// The size of the last Chebyshev terms, relative to the function. The error is well under it.
constexpr double kPanelTolerance = 1e-6;

// cos(pi i / 7).
double lobatto(int i) {
  static const std::array<double, kPanelTurn> kCosines = [] {
    std::array<double, kPanelTurn> cosines{};
    for (int j = 0; j < kPanelTurn; ++j) {
      cosines[j] = std::cos(kPi * j / kPanelDegree);
    }
    return cosines;
  }();
  return kCosines[i % kPanelTurn];
}

// The Chebyshev series through the values at lobatto(0), ..., lobatto(7).
Series chebyshev_series(const Series& values) {
  const auto weight = [](int i) { return i % kPanelDegree == 0 ? 0.5 : 1.0; };
  Series series{};
  for (int k = 0; k <= kPanelDegree; ++k) {
    for (int i = 0; i <= kPanelDegree; ++i) {
      series[k] += weight(i) * values[i] * lobatto(i * k);
    }
    series[k] *= 2 * weight(k) / kPanelDegree;
  }
  return series;
}

Series as_powers(const Series& c) {
  return {c[0] - c[2] + c[4] - c[6],
          c[1] - 3 * c[3] + 5 * c[5] - 7 * c[7],
          2 * c[2] - 8 * c[4] + 18 * c[6],
          4 * c[3] - 20 * c[5] + 56 * c[7],
          8 * c[4] - 48 * c[6],
          16 * c[5] - 112 * c[7],
          32 * c[6],
          64 * c[7]};
}

}  // namespace

inline double AmountTable::Panel::at(double amount) const {
  const double t = (2 * amount - from - to) / (to - from);
  const double square = t * t;
  return terms[0] + t * terms[1] + square * (terms[2] + t * terms[3]) +
         square * square * (terms[4] + t * terms[5] + square * (terms[6] + t * terms[7]));
}

AmountTable::AmountTable(Atoms atoms, double top) : atoms_(std::move(atoms)) {
  atoms_.value = (atoms_.value / top).min(1);
}

AmountTable::AmountTable(const Amounts& amounts, double top)
    : AmountTable(amounts.observed(), top) {
  const Claims smooth = amounts.claims().without_observed();
  for (const PayoutShare& terms : amounts.terms()) {
    add_payout(smooth, terms, top);
  }
}

void AmountTable::add_payout(const Claims& smooth, const PayoutShare& terms, double top) {
  double paid = 0;
  for (const Payout::Layer& layer : terms.payout.layers()) {
    const double end = layer.attachment + std::min(layer.limit, (top - paid) / layer.share);
    const Units units{layer.attachment - paid / layer.share, top / layer.share};
    double from = layer.attachment;
    for (const double kink : smooth.kinks()) {
      if (kink > from && kink < end) {
        add_interval(smooth, from, kink, units, terms.weight);
        from = kink;
      }
    }
    add_interval(smooth, from, end, units, terms.weight);
    paid += layer.share * layer.limit;
  }
}

// Each panel is as wide as the accuracy allows. The function never rises and both ends are among
// the nodes, so no feature can hide between them.
void AmountTable::add_interval(const Claims& smooth, double from, double to, const Units& units,
                               double weight) {
  const double start = from < to ? smooth.survival(from) : 0;
  if (!(start > 0)) {
    return;
  }
  const double halving = smooth.quantile(0.5 * start) - from;
  double width = halving > 0 ? std::min(halving, to - from) : to - from;
  const double least = 1e-9 * width;
  for (double survival = start; from < to && survival > 1e-25 * std::min(start, 1.0);) {
    const double end = std::min(from + std::max({width, least, 1e-12 * from}), to);
    Series values{};
    values[kPanelDegree] = survival;
    for (int i = 0; i < kPanelDegree; ++i) {
      values[i] = smooth.survival(from + 0.5 * (1 + lobatto(i)) * (end - from));
    }
    const Series series = chebyshev_series(values);
    const double error = (std::abs(series[6]) + std::abs(series[7])) / (kPanelTolerance * survival);
    const bool narrowest = width <= std::max(least, 1e-12 * from);
    width = (end - from) * std::clamp(0.9 * std::pow(error, -1.0 / 6), 0.2, 3.0);
    if (!(error > 1) || narrowest) {
      Panel panel{units.to_standard(from), units.to_standard(end), as_powers(series)};
      for (double& term : panel.terms) {
        term *= weight;
      }
      if (panel.to > panel.from) {
        panels_.push_back(panel);
      }
      from = end;
      survival = values[0];
    }
  }
}

Cells AmountTable::cells(Index count) const {
  Cells cells{Array::Zero(count), Array::Zero(count)};
  const double size = count;
  for (const Panel& panel : panels_) {
    const double last = std::min(panel.to * size, size);
    const double first = std::max(panel.from * size, 0.0);
    for (auto cell = static_cast<Index>(first); cell < last; ++cell) {
      const double from = std::max(first - cell, 0.0);
      const double half = 0.5 * (std::min(last - cell, 1.0) - from);
      for (const GaussPoint& point : kGauss3) {
        const double t = from + half * (1 + point.node);
        const double mass = half * point.weight * panel.at((cell + t) / size);
        cells.integral[cell] += mass;
        cells.added_variance[cell] += (1 - 2 * t) * mass;
        cells.skew += cell == 0 ? (1 - 3 * t * t) * mass : 0;
      }
    }
  }
  add_atoms(cells);
  return cells;
}

void AmountTable::add_atoms(Cells& cells) const {
  const Index count = cells.integral.size();
  double above = 0;
  // From the top down. All cells from `filled` on are done.
  Index filled = count;
  for (Index i = atoms_.value.size() - 1; i >= 0; --i) {
    const Index cell = std::min(static_cast<Index>(atoms_.value[i] * count), count - 1);
    const double t = atoms_.value[i] * count - cell;
    for (; filled > cell; --filled) {
      cells.integral[filled - 1] += above;
    }
    const double weight = atoms_.weight[i];
    cells.integral[cell] += weight * t;
    cells.added_variance[cell] += weight * t * (1 - t);
    cells.skew += cell == 0 ? weight * t * (1 - t * t) : 0;
    above += weight;
  }
  cells.integral.head(filled) += above;
}

std::array<double, 3> AmountTable::moments() const {
  std::array<double, 3> sums{};
  for (int order = 1; order <= 3; ++order) {
    const auto power = [](double x, int k) { return k == 0 ? 1 : k == 1 ? x : x * x; };
    for (const Panel& panel : panels_) {
      sums[order - 1] +=
          gauss_panel([&](double x) { return order * power(x, order - 1) * panel.at(x); },
                      panel.from, panel.to);
    }
    for (Index i = 0; i < atoms_.value.size(); ++i) {
      sums[order - 1] += atoms_.weight[i] * atoms_.value[i] * power(atoms_.value[i], order - 1);
    }
  }
  return sums;
}

}  // namespace tailrisk
