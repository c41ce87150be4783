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

Window TotalLaw::window_for(double total) const {
  const double width = std::max(2 * (total - frame_.floor), frame_.least_width);
  return {frame_.floor, width, lines_->transformer(width)};
}

TotalWindow TotalLaw::around(double total, Effort effort, Index line) const {
  Window window = window_for(total);
  const double top = total + 0.01 * window.width;
  return {*lines_, frame_, std::move(window), top, effort, line};
}

std::optional<TotalWindow> TotalLaw::around_quantile(double p, Effort effort, Index line) const {
  double guess = lines_->guess_quantile(p);
  for (int round = 0; round < 100 && guess > frame_.floor && guess < 1e307; ++round) {
    Window window = window_for(guess);
    const double found = Lattice(window, first_size(frame_) / 2).quantile(p) - frame_.floor;
    if (found < 0.65 * window.width &&
        (found > 0.3 * window.width || window.width == frame_.least_width)) {
      // In sixteenths of the width, so that nearby laws list the same atoms.
      const double top =
          frame_.floor + window.width * std::ceil(16 * found / window.width + 0.5) / 16;
      return TotalWindow(*lines_, frame_, std::move(window), top, effort, line);
    }
    guess = frame_.floor + std::clamp(found, 0.005 * window.width, 1.2 * window.width);
  }
  return {};
}

double TotalLaw::chance_beside(double total, int side) const {
  if (total <= frame_.floor) {
    return total == 0 && frame_.floor == 0 && side > 0 ? lines_->any_above(0) : 1;
  }
  if (!(total < 1e307)) {
    return lines_->any_above(total);
  }
  const TotalWindow window = around(total, effort_);
  double smoothed = kNaN;
  const double chance = refine_grid(window.first_size(), effort_, [&](Index size) {
    const GridLaw law = window.law(size);
    const auto [value, error] = law.chance(total, side);
    const double noise = law.noise(total);
    if (size == kLargestGrid) {
      smoothed = law.smoothed(total, side);
      smoothed = smoothed > 30 * noise ? smoothed : 0;
    }
    return GridEstimate{value > 30 * noise ? value : 0, error,
                        kGridTolerance * std::abs(value) + (value > 100 * noise ? 3 : 100) * noise};
  });
  // Among atoms too many to list, the finest grid places the total to 1 part in 10^4.
  return std::min(std::isnan(chance) ? smoothed : chance, 1.0);
}

double TotalLaw::nearest_atom(double total) const {
  const bool possible = frame_.atomic > 0 && total > frame_.floor && total < 1e307;
  return possible ? around(total, effort_).nearest_atom(total) : 0;
}

double TotalLaw::quantile(double p) const {
  if (lines_->any_above(0) <= p) {
    return 0;
  }
  const std::optional<TotalWindow> window = around_quantile(p, effort_);
  if (!window) {
    return kNaN;
  }
  return refine_grid(window->first_size(), effort_, [&](Index size) {
    const GridReading total = window->law(size).quantile(p);
    return GridEstimate{total.value, total.error, kGridTolerance * total.value};
  });
}

// Here and in a layer an atom is only a kink, so it is enough to list the heaviest.
double TotalLaw::shortfall(double p) const {
  if (lines_->any_above(0) <= p) {
    return lines_->layer(0, kInf) / p;
  }
  if (std::isinf(lines_->layer(0, kInf))) {
    return kInf;
  }
  const std::optional<TotalWindow> window = around_quantile(p, Effort::kRough);
  if (!window) {
    return kNaN;
  }
  const double beyond = lines_->layer(window->width(), kInf);
  return refine_grid(window->first_size(), effort_, [&](Index size) {
    const GridLaw law = window->law(size);
    const double total = law.quantile(p).value;
    if (std::isnan(total)) {
      return GridEstimate{kNaN, 0, 0};
    }
    const GridReading paid = law.stop_loss(total);
    const double value = total + (paid.value + beyond) / p;
    const double slip = paid.error + 0.02 * window->width() * law.noise(total);
    return GridEstimate{value, slip / p, kGridTolerance * value};
  });
}

double TotalLaw::part(Index line, Split split, double p) const {
  const bool beyond = split == Split::kShortfall;
  if (lines_->size() == 1) {
    return beyond ? shortfall(p) : quantile(p);
  }
  const double mean = lines_->line(line).layer(0, kInf);
  if (mean == 0 || lines_->any_above(0) <= p || (beyond && std::isinf(mean))) {
    return beyond ? mean / p : 0;
  }
  const std::optional<TotalWindow> window = around_quantile(p, effort_, line);
  if (!window) {
    return kNaN;
  }
  GridReading total{};
  double last = kNaN;
  const double found = refine_grid(window->first_size(), effort_, [&](Index size) {
    const auto [law, sum] = window->law_and_sum(size);
    total = law.quantile(p);
    if (std::isnan(total.value)) {
      return GridEstimate{kNaN, 0, 0};
    }
    const GridReading own = law.part(sum, total.value, split, p);
    last = own.value;
    return GridEstimate{own.value, own.error, kGridTolerance * (own.value + 1e-4 * total.value)};
  });
  // If the quantile is within reach, it is the atoms on the grid that keep a part from settling.
  if (!std::isnan(found) || !(total.error <= 3 * kGridTolerance * total.value)) {
    return found;
  }
  if (beyond) {
    return last;
  }
  const auto [law, sum] = window->law_and_sum(4096);
  return law.smoothed_part(sum, total.value);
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
  std::optional<TotalWindow> upper;
  std::optional<TotalWindow> lower;
  if (has_end) {
    upper.emplace(around(end, Effort::kRough));
  }
  if (has_start) {
    lower.emplace(shared ? *upper : around(attachment, Effort::kRough));
  }
  const double cap = lower ? lower->width() : 0;
  const double known =
      lines_->layer(cap, upper ? upper->width() - cap : kInf) - (lower ? 0 : attachment);
  if (!std::isfinite(known) || (!lower && !upper)) {
    return known;
  }
  return refine_grid((upper ? upper : lower)->first_size(), effort_, [&](Index size) {
    double value = known;
    double error = 0;
    double noise = 0;
    const auto add = [&](const std::optional<TotalWindow>& window, double total, double sign) {
      if (window) {
        const GridLaw law = window->law(size);
        const GridReading paid = law.stop_loss(total);
        value += sign * paid.value;
        error += paid.error;
        noise += 0.1 * window->width() * law.noise(total);
      }
    };
    add(lower, attachment, 1);
    add(upper, end, -1);
    return GridEstimate{value > 10 * noise ? std::min(value, limit) : 0, error,
                        kGridTolerance * std::abs(value) + (value > 30 * noise ? 1 : 30) * noise};
  });
}

double TotalLaw::deviation(double attachment, double limit) const {
  if (lines_->any_above(0) == 0 || attachment + limit <= frame_.floor) {
    return 0;
  }
  const auto on_grid = [this](double from, double to) {
    const Window window = window_for(to);
    return refine_grid(first_size(frame_), effort_, [&](Index size) {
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
