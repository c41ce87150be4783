#include "risk/totals/total.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {
namespace {

constexpr Index kLargestGrid = Index{1} << 18;
constexpr double kGridTolerance = 3e-5;

// An answer on one grid, the error that the grid shows by itself, and the error that is allowed.
struct GridEstimate {
  double value;
  double error;
  double allowed;
};

// Refines the grid until two successive values agree; NaN if they never do. `evaluate` takes the
// size of the grid.
template <class Function>
double refine_grid(Index size, Effort effort, Function evaluate) {
  GridEstimate last = evaluate(size);
  if (effort == Effort::kRough) {
    return last.value;
  }
  for (double excess = 0; size < kLargestGrid;) {
    size = std::min(size * (excess > 20 ? 4 : 2), kLargestGrid);
    const GridEstimate next = evaluate(size);
    const double error = std::abs(next.value - last.value) + next.error;
    if (error <= next.allowed * (size < kLargestGrid ? 1 : 3)) {
      return next.value;
    }
    excess = error / next.allowed;
    last = next;
  }
  return kNaN;
}

}  // namespace

TotalLaw::TotalLaw(SharedSums lines, Effort effort)
    : lines_(std::move(lines)), effort_(effort), frame_(lines_->frame()) {}

double TotalLaw::largest_survival(double amount) const {
  return amount < 0 ? 1 : -std::expm1(lines_->log_none_above(amount));
}

Window TotalLaw::window_for(double total) const {
  const double width = std::max(2 * (total - frame_.floor), frame_.least_width);
  return {frame_.floor, width, lines_->transformer(width)};
}

// With a mixed Poisson count the small claims cannot be replaced by a shift, so many of them need a
// finer grid.
Index TotalLaw::first_size() const { return frame_.floor > 0 && frame_.mixed ? 4096 : 512; }

// Its width is NaN if there is none.
Window TotalLaw::window_for_quantile(double p) const {
  double guess = lines_->guess_quantile(p);
  for (int round = 0; round < 100 && guess > frame_.floor && guess < 1e307; ++round) {
    Window window = window_for(guess);
    const double found = Lattice(window, first_size() / 2).quantile(p) - frame_.floor;
    if (found < 0.65 * window.width &&
        (found > 0.3 * window.width || window.width == frame_.least_width)) {
      return window;
    }
    guess = frame_.floor + std::clamp(found, 0.005 * window.width, 1.2 * window.width);
  }
  return {0, kNaN};
}

double TotalLaw::chance_beside(double total, int side) const {
  if (total <= frame_.floor) {
    return total == 0 && frame_.floor == 0 && side > 0 ? largest_survival(0) : 1;
  }
  if (!(total < 1e307)) {
    return largest_survival(total);
  }
  const Window window = window_for(total);
  const auto evaluate = [&](Index size, bool atom) {
    const Lattice lattice(window, size);
    const double value = atom ? lattice.survival_beside(total, side) : lattice.survival(total);
    const double noise = lattice.noise(total) * (atom ? 20 : 1);
    return GridEstimate{value > 30 * noise ? std::min(value, 1.0) : 0,
                        atom ? 0 : lattice.roughness(total),
                        kGridTolerance * std::abs(value) + (value > 100 * noise ? 3 : 100) * noise};
  };
  const bool at_atom = std::abs(nearest_atom(total) - total) <= 1e-12 * total;
  const double chance =
      refine_grid(first_size(), effort_, [&](Index size) { return evaluate(size, at_atom); });
  // Among the atoms of observed claims, the finest grid places the total to 1 part in 10^4.
  return std::isnan(chance) ? evaluate(kLargestGrid, true).value : chance;
}

double TotalLaw::quantile_on(const Lattice& lattice, double p, double& error) const {
  const double total = lattice.quantile(p);
  const double step = lattice.step();
  error = 0;
  if (std::isinf(total)) {
    return kNaN;
  }
  const double atom = nearest_atom(total);
  if (atom > 0 && std::abs(total - atom) < 4 * step && lattice.survival_beside(atom, -1) > p &&
      lattice.survival_beside(atom, 1) <= p) {
    return atom;
  }
  const double fall = lattice.survival(total - step / 2) - lattice.survival(total + step / 2);
  error = step * (std::min(lattice.roughness(total) / std::abs(fall), 2.0) +
                  lattice.noise(total) / std::abs(fall));
  return total;
}

double TotalLaw::quantile(double p) const {
  if (largest_survival(0) <= p) {
    return 0;
  }
  const Window window = window_for_quantile(p);
  if (std::isnan(window.width)) {
    return kNaN;
  }
  return refine_grid(first_size(), effort_, [&](Index size) {
    double error = 0;
    const double total = quantile_on(Lattice(window, size), p, error);
    return GridEstimate{total, error, kGridTolerance * total};
  });
}

double TotalLaw::shortfall(double p) const {
  if (largest_survival(0) <= p) {
    return lines_->layer(0, kInf) / p;
  }
  if (std::isinf(lines_->layer(0, kInf))) {
    return kInf;
  }
  const Window window = window_for_quantile(p);
  if (std::isnan(window.width)) {
    return kNaN;
  }
  const double beyond = lines_->layer(window.width, kInf);
  return refine_grid(first_size(), effort_, [&](Index size) {
    const Lattice lattice(window, size);
    double error = 0;
    const double total = quantile_on(lattice, p, error);
    if (std::isnan(total)) {
      return GridEstimate{kNaN, 0, 0};
    }
    const double value = total + (lattice.stop_loss(total) + beyond) / p;
    const double slip =
        lattice.step() * lattice.roughness(total) + 0.02 * window.width * lattice.noise(total);
    return GridEstimate{value, slip / p, kGridTolerance * value};
  });
}

// The difference of two stop-loss premiums. Each is that of the amounts capped at the width of its
// window, and what the caps take is a layer of the amounts.
double TotalLaw::layer(double attachment, double limit) const {
  if (!std::isfinite(attachment)) {
    return attachment == kInf ? 0 : kNaN;
  }
  const double end = attachment + limit;
  const bool has_start = attachment > frame_.floor;
  const bool has_end = end < 1e307;
  if (end <= frame_.floor) {
    return limit;
  }
  const bool shared =
      has_start && has_end && end - frame_.floor < 1.5 * (attachment - frame_.floor);
  const Window upper = has_end ? window_for(end) : Window{0, kInf};
  const Window lower = shared ? upper : has_start ? window_for(attachment) : Window{0, 0};
  const double known =
      lines_->layer(lower.width, upper.width - lower.width) - (has_start ? 0 : attachment);
  if (!std::isfinite(known) || (!has_start && !has_end)) {
    return known;
  }
  return refine_grid(first_size(), effort_, [&](Index size) {
    double value = known;
    double error = 0;
    double noise = 0;
    const auto add = [&](const Window& window, double total, double sign) {
      const Lattice lattice(window, size);
      value += sign * lattice.stop_loss(total);
      error += lattice.step() * lattice.roughness(total);
      noise += 0.1 * window.width * lattice.noise(total);
    };
    if (has_start) {
      add(lower, attachment, 1);
    }
    if (has_end) {
      add(upper, end, -1);
    }
    return GridEstimate{value > 10 * noise ? std::min(value, limit) : 0, error,
                        kGridTolerance * std::abs(value) + (value > 30 * noise ? 1 : 30) * noise};
  });
}

double TotalLaw::deviation(double attachment, double limit) const {
  if (largest_survival(0) == 0 || attachment + limit <= frame_.floor) {
    return 0;
  }
  const auto on_grid = [this](double from, double to) {
    const Window window = window_for(to);
    return refine_grid(first_size(), effort_, [&](Index size) {
      const Lattice lattice(window, size);
      const double value = lattice.deviation(from, to);
      const double noise = window.width * std::sqrt(lattice.noise(to));
      return GridEstimate{value > noise ? value : 0, 0,
                          kGridTolerance * value + noise * noise / std::max(value, noise)};
    });
  };
  // A total that is all but certain to stay under `far` is as good as limited there.
  const double far = attachment + 2 * lines_->guess_quantile(1e-12) - frame_.floor;
  const bool light = far < 100 * (attachment + lines_->guess_quantile(0.01));
  if (std::isfinite(limit) ||
      (light && attachment > frame_.floor && std::isfinite(lines_->deviation()))) {
    return on_grid(attachment, std::min(attachment + limit, light ? far : kInf));
  }
  const double whole = lines_->deviation();
  if (attachment <= frame_.floor || std::isinf(whole)) {
    return whole;
  }
  // From total = min(total, attachment) + (total - attachment)+.
  const double kept = on_grid(0, attachment) / whole;
  const double covariance =
      layer(attachment, kInf) / whole * (attachment - layer(0, attachment)) / whole;
  return whole * std::sqrt(std::max(1 - kept * kept - 2 * covariance, 0.0));
}

}  // namespace tailrisk
