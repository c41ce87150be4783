#include "risk/totals/grid_law.h"

#include <algorithm>
#include <cmath>

#include "numeric/root.h"

namespace tailrisk {

double GridLaw::exact(double total, int side) const {
  return exact_.mass - (*exact_.before)[exact_.listed->count_under(total, side)];
}

double GridLaw::jump(double total) const {
  const Array& before = *exact_.before;
  return before[exact_.listed->count_under(total, 1)] -
         before[exact_.listed->count_under(total, -1)];
}

double GridLaw::fall(double total, int side) const {
  const double half = rest_.step() / 2;
  return rest_.survival_beside(total - half, side) - rest_.survival_beside(total + half, side);
}

// What is left has kinks at the atoms, so near one it is read from the total's own side. The two
// sides must meet at the atom, or else another kink is in the way.
GridLaw::Approach GridLaw::approach(double total) const {
  const double roughness = rest_.roughness(total);
  const double atom = nearest_among(exact_.listed->total, total);
  const double step = rest_.step();
  if (atom > start_ + 24 * step && std::abs(total - atom) < 4 * step) {
    const double gap = std::abs(rest_.survival_beside(atom, 1) - rest_.survival_beside(atom, -1));
    if (gap < 0.25 * roughness) {
      return {total < atom * (1 - kSameAmount) ? -1 : 1, gap};
    }
  }
  return {0, roughness};
}

GridReading GridLaw::chance(double total, int side) const {
  const Approach from = approach(total);
  return {rest_.survival_beside(total, from.side) + exact(total, side), from.error};
}

double GridLaw::smoothed(double total, int side) const {
  return rest_.smoothed(total) + exact(total, side);
}

double GridLaw::quantile_among_atoms(double p) const {
  const Array& atoms = exact_.listed->total;
  // A level that just meets an atom's must not miss it by rounding.
  const auto excess = [&](double total, int side) {
    return chance(total, side).value / p - (1 + 1e-10);
  };
  const auto passed = [&](double atom) { return atom <= start_ || excess(atom, 1) > 0; };
  const Index next =
      std::partition_point(atoms.data(), atoms.data() + atoms.size(), passed) - atoms.data();
  const double low = std::max(next > 0 ? atoms[next - 1] : 0, start_);
  const double high = next < atoms.size() ? atoms[next] : top_;
  const Probe upper{(high - low) / rest_.step(), excess(high, -1)};
  if (upper.value > 0) {
    return next < atoms.size() ? high : kInf;
  }
  const auto equation = [&](double steps) { return excess(low + steps * rest_.step(), 1); };
  const Probe lower{0, low > start_ ? equation(0) : kInf};
  return low + rest_.step() * find_root_between(equation, lower, upper, 1e-8);
}

GridReading GridLaw::quantile(double p) const {
  const double total =
      exact_.listed->total.size() > 0 ? quantile_among_atoms(p) : rest_.quantile(p);
  if (!std::isfinite(total)) {
    return {kNaN, 0};
  }
  const auto [side, error] = approach(total);
  const double slope = std::abs(fall(total, side));
  // How far the level lies within a jump.
  const double under = p - chance(total, 1).value;
  const double margin = std::max(std::min(under, jump(total) - under), 0.0);
  const double shift = error > margin ? std::min((error - margin) / slope, 2.0) : 0;
  const double blur = noise(total) < 0.01 * p ? noise(total) / (slope + jump(total)) : kInf;
  return {total, rest_.step() * (shift + blur)};
}

GridReading GridLaw::stop_loss(double total) const {
  const ListedTotals& listed = *exact_.listed;
  const Index count = listed.count_under(total, 1);
  const double kept =
      total * exact(total, 1) +
      (listed.total.head(count) * (listed.chance.segment(1, count) - listed.chance.head(count)))
          .sum();
  return {rest_.stop_loss(total) - kept, rest_.step() * rest_.roughness(total)};
}

// The errors of the two laws largely cancel, which their difference shows.
GridReading GridLaw::part(const GridLaw& sum, double total, Split split, double p) const {
  const bool at_atom = jump(total) > 0;
  const auto [side, gap] = approach(total);
  const double slope = fall(total, side);
  const double ratio = at_atom ? sum.jump(total) / jump(total) : sum.fall(total, side) / slope;
  const double own = std::clamp(ratio, 0.0, total);
  Lattice difference = sum.rest_;
  difference.subtract(rest_, own);
  if (split == Split::kShortfall) {
    const double more = difference.survival(total) + sum.exact(total, 1) - own * exact(total, 1);
    return {std::max(own + more / p, 0.0), difference.roughness(total) / p};
  }
  const double error = side == 0 ? difference.roughness(total) : own * gap;
  return {own, at_atom ? 0 : error / std::abs(slope)};
}

double GridLaw::smoothed_part(const GridLaw& sum, double total) const {
  const Lattice::Nearby all = rest_.nearby(total);
  if (jump(total) > 0 || !(all.chance > 1e3 * noise(total))) {
    return sum.jump(total) / jump(total);
  }
  return total * std::clamp(sum.rest_.nearby(total).chance / all.sum, 0.0, 1.0);
}

}  // namespace tailrisk
