#include "risk/totals/largest.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "numeric/parallel.h"
#include "numeric/root.h"

namespace tailrisk {
namespace {

constexpr int kPanelCells = 8;

// Minus the log of the chance that no claim passes an amount: in all lines, and in one of them.
struct Hazard {
  double amount;
  double all;
  double own;

  double survival() const { return -std::expm1(-all); }
};

using PanelNodes = std::array<Hazard, kPanelCells + 1>;

// A claim of just this amount passes it from below (side -1), and not from above.
Hazard hazard_at(const LineSums& lines, double amount, int side, const Amounts* line = nullptr) {
  const double all = side > 0 ? lines.log_none_above(amount) : lines.log_none_reaching(amount);
  const double own =
      line == nullptr ? 0
                      : line->log_none(side > 0 ? line->survival(amount) : line->reaching(amount));
  return {amount, std::max(-all, 0.0), -own};
}

double hazard_share(const Hazard& low, const Hazard& high) {
  return low.all > high.all ? std::clamp((low.own - high.own) / (low.all - high.all), 0.0, 1.0) : 0;
}

// They leave out the atoms at the ends.
PanelNodes panel_nodes(const LineSums& lines, double from, double to,
                       const Amounts* line = nullptr) {
  checkpoint();
  PanelNodes nodes{};
  for (int i = 0; i < kPanelCells; ++i) {
    nodes[i] = hazard_at(lines, from + (to - from) * i / kPanelCells, 1, line);
  }
  nodes.back() = hazard_at(lines, to, -1, line);
  return nodes;
}

double cell_area(const Hazard& low, const Hazard& high) {
  return 0.5 * (high.amount - low.amount) * (low.survival() + high.survival());
}

// The line's mean over the years whose largest amount lies in a cell, times their chance.
double cell_part(const Hazard& low, const Hazard& high) {
  return 0.5 * (low.amount + high.amount) * (low.survival() - high.survival()) *
         hazard_share(low, high);
}

struct RombergSum {
  double value;
  double error;
};

// The limit of the sum of a symmetric rule as its cells shrink.
RombergSum romberg_sum(const PanelNodes& nodes, double (*rule)(const Hazard&, const Hazard&)) {
  std::array<double, 4> sums{};
  for (int level = 0; level < 4; ++level) {
    for (int i = 0, stride = 1 << level; i < kPanelCells; i += stride) {
      sums[level] += rule(nodes[i], nodes[i + stride]);
    }
  }
  double last = 0;
  for (int order = 1; order < 4; ++order) {
    last = sums[0];
    for (int level = 0; level + order < 4; ++level) {
      sums[level] += (sums[level] - sums[level + 1]) / ((1 << 2 * order) - 1);
    }
  }
  return {sums[0], std::abs(sums[0] - last)};
}

// The break nearest the middle of a range, or NaN if it holds none.
double break_within(const LineSums& lines, double from, double to) {
  const double found = lines.nearest_break(from + 0.5 * (to - from));
  return found > from * (1 + 4 * kSameAmount) && found < to * (1 - 4 * kSameAmount) ? found : kNaN;
}

}  // namespace

double LargestLaw::reaching(double amount) const {
  return amount <= 0 ? 1 : hazard_at(*lines_, amount, -1).survival();
}

double LargestLaw::nearest_atom(double amount) const {
  double nearest = 0;
  for (Index i = 0; i < lines_->size(); ++i) {
    nearest = nearer_to(amount, nearest, lines_->line(i).nearest_atom(amount));
  }
  return nearest;
}

double LargestLaw::quantile(double p) const {
  const double hazard = -std::log1p(-p) * (1 + 1e-13);
  if (survival(0) <= p || std::isnan(p)) {
    return std::isnan(p) ? kNaN : 0;
  }
  const auto excess = [&](double amount, int side) {
    return std::log(hazard_at(*lines_, amount, side).all / hazard);
  };
  double low = 0;
  double high = lines_->guess_largest(0.5 * hazard / lines_->size());
  while (high > 0 && high < kInf && excess(high, 1) > 0) {
    high *= 2;
  }
  if (!(high > 0 && high < kInf)) {
    return high;
  }
  for (double at = break_within(*lines_, low, high); !std::isnan(at);
       at = break_within(*lines_, low, high)) {
    (excess(at, 1) > 0 ? low : high) = at;
  }
  if (excess(high, -1) > 0) {
    const double atom = nearest_atom(high);
    return std::abs(atom - high) <= 4 * kSameAmount * high ? atom : high;
  }
  const auto equation = [&](double x) {
    return excess(std::max(high * std::exp(x), low), x < 0 ? 1 : -1);
  };
  return high * std::exp(find_root_from(equation, 0, 0.5, 700, 1e-12));
}

std::vector<double> LargestLaw::borders(double from, double to) const {
  const LineSums& lines = lines_->reference();
  to = std::min({to, lines.guess_largest(1e-7 / lines.size()), 1e307});
  const double start = lines.any_above(from);
  // The ends that are still to come, the nearest last, and a lower bound of the integral.
  std::vector<double> ends;
  double area = 0;
  for (double width = to - from; from + width > from && width * start > area; width /= 4) {
    ends.push_back(ends.empty() ? to : from + width);
    area = std::max(area, width * lines.any_above(ends.back()));
  }
  std::vector<double> found{from};
  while (!ends.empty()) {
    const double low = found.back();
    const double high = ends.back();
    const double fall = lines.any_above(low) - hazard_at(lines, high, -1).survival();
    const double inside = break_within(lines, low, high);
    const bool settled =
        std::isnan(inside)
            ? !(romberg_sum(panel_nodes(lines, low, high), cell_area).error > 1e-9 * area)
            : fall * (high - low) <= 1e-5 * area && fall <= 0.01 * start;
    if (settled || high - low <= 16 * kSameAmount * high) {
      found.push_back(high);
      ends.pop_back();
    } else {
      ends.push_back(std::isnan(inside) ? low + 0.5 * (high - low) : inside);
    }
  }
  return found;
}

double LargestLaw::layer(double attachment, double limit) const {
  if (!std::isfinite(attachment)) {
    return attachment == kInf ? 0 : kNaN;
  }
  const double end = attachment + limit;
  if (end <= 0) {
    return limit;
  }
  const std::vector<double> ends = borders(std::max(attachment, 0.0), end);
  double sum = ends[0] - attachment;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    sum += romberg_sum(panel_nodes(*lines_, ends[i - 1], ends[i]), cell_area).value;
  }
  return sum + (end > ends.back() ? lines_->layer(ends.back(), end - ends.back()) : 0);
}

double LargestLaw::part_beyond(Index line, double amount) const {
  if (!(amount < kInf)) {
    return amount == kInf ? 0 : kNaN;
  }
  const Amounts& own = lines_->line(line);
  const std::vector<double> ends = borders(std::max(amount, 0.0), kInf);
  double sum = ends.back() * own.survival(ends.back()) + own.layer(ends.back(), kInf);
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const PanelNodes nodes = panel_nodes(*lines_, ends[i - 1], ends[i], &own);
    sum += romberg_sum(nodes, cell_part).value +
           cell_part(nodes.back(), hazard_at(*lines_, ends[i], 1, &own));
  }
  return sum;
}

// From the jumps at an atom, and else from the slopes on the amount's side of any break.
double LargestLaw::share_at(Index line, double amount) const {
  const Amounts* own = &lines_->line(line);
  const Hazard under = hazard_at(*lines_, amount, -1, own);
  const Hazard over = hazard_at(*lines_, amount, 1, own);
  if (under.all > over.all * (1 + 1e-9)) {
    return hazard_share(under, over);
  }
  double low = amount * (1 - 1e-5);
  double high = amount * (1 + 1e-5);
  for (double at = break_within(*lines_, low, high); !std::isnan(at);
       at = break_within(*lines_, low, high)) {
    (at < amount ? low : high) = at;
  }
  return hazard_share(hazard_at(*lines_, low, 1, own), hazard_at(*lines_, high, -1, own));
}

double LargestLaw::part(Index line, Split split, double p) const {
  const double amount = quantile(p);
  if (!std::isfinite(amount)) {
    return kNaN;
  }
  const double at = amount > 0 ? amount * share_at(line, amount) : 0;
  return split == Split::kQuantile ? at
                                   : (part_beyond(line, amount) + (p - survival(amount)) * at) / p;
}

}  // namespace tailrisk
