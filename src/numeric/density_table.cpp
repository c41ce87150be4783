#include "numeric/density_table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/normal.h"

namespace tailrisk {
namespace {

// Nodes are even in asinh(kSinhRate z) / kSinhRate, for z in standard deviations.
constexpr double kSinhRate = 0.25;
// The nodes end here, in that variable: over a thousand standard deviations from the centre.
constexpr double kFurthest = 26;

}  // namespace

// Finds the mode and the standard deviation by fitting parabolas to the log density.
void DensityTable::locate(const Density& density) {
  for (int round = 0; round < 60; ++round) {
    const double left = density.log_density(centre_ - spread_);
    const double middle = density.log_density(centre_);
    const double right = density.log_density(centre_ + spread_);
    const double curvature = 2 * middle - left - right;
    if (!(curvature > 1e-3) || !std::isfinite(curvature)) {
      const bool flat = std::isfinite(curvature);
      centre_ += middle >= std::max(left, right) ? 0 : (right > left ? spread_ : -spread_);
      spread_ *= flat ? 2 : 0.5;
      continue;
    }
    const double move = 0.5 * (right - left) / curvature;
    const double ratio = 1 / std::sqrt(curvature);
    centre_ += spread_ * std::clamp(move, -3.0, 3.0);
    // The step does not shrink while the mode is more than one step away.
    spread_ *= std::abs(move) > 1 ? std::clamp(ratio, 1.0, 2.0) : std::clamp(ratio, 0.2, 2.0);
    if (std::abs(move) < 0.7 * std::min(ratio, 1.0) && ratio > 0.7 && ratio < 1.5) {
      return;
    }
  }
}

double DensityTable::at(double position) const {
  const double grown = std::exp(kSinhRate * step_ * (position - middle_));
  return centre_ + spread_ * (grown - 1 / grown) / (2 * kSinhRate);
}

double DensityTable::log_weight_at(const Density& density, double position) const {
  const double x = at(position);
  const double offset = kSinhRate * (x - centre_);
  // A floor keeps interpolation finite.
  return std::fmax(density.log_density(x), -1e300) +
         0.5 * std::log(step_ * step_ * (spread_ * spread_ + offset * offset));
}

std::array<double, 2> DensityTable::integrate() const {
  const double top = *std::max_element(log_weight_.begin(), log_weight_.end());
  std::array<double, 2> sum{};
  for (std::size_t i = 0; i < log_weight_.size(); ++i) {
    sum[i % 2] += std::exp(log_weight_[i] - top);
  }
  return {top + std::log(sum[0] + sum[1]), std::abs(sum[0] - sum[1]) / (sum[0] + sum[1])};
}

DensityTable::DensityTable(const Density& density, const Fineness& fineness)
    : centre_(density.centre), spread_(density.spread), step_(fineness.step) {
  locate(density);
  log_weight_.reserve(64);
  log_weight_.push_back(log_weight_at(density, 0));
  double top = log_weight_.front();
  for (const int side : {-1, 1}) {
    int count = 0;
    for (bool ended = false; !ended;) {
      log_weight_.push_back(log_weight_at(density, middle_ + side * ++count));
      top = std::max(top, log_weight_.back());
      ended = count >= 3 && log_weight_.back() < top - fineness.log_drop;
      if (!ended && count * step_ > kFurthest) {
        proper_ = false;
        ended = true;
      }
    }
    if (side < 0) {
      std::reverse(log_weight_.begin(), log_weight_.end());
      middle_ = count;
    }
  }
  std::array<double, 2> integral = integrate();
  for (int round = 0; round < 4 && integral[1] > fineness.tolerance; ++round) {
    step_ /= 2;
    middle_ *= 2;
    std::vector<double> finer(2 * log_weight_.size() - 1);
    for (std::size_t i = 0; i < finer.size(); ++i) {
      finer[i] = i % 2 == 0 ? log_weight_[i / 2] - std::log(2.0)
                            : log_weight_at(density, static_cast<double>(i));
    }
    log_weight_ = std::move(finer);
    integral = integrate();
  }
  log_mass_ = integral[0];
  proper_ = proper_ && top > -1e299;
}

NormalScores::NormalScores(const DensityTable& table) {
  // Three-point Gauss-Legendre on the interpolated log density.
  constexpr std::array<double, 3> kNode{0.1127016653792583, 0.5, 0.8872983346207417};
  constexpr std::array<double, 3> kWeight{5.0 / 18, 8.0 / 18, 5.0 / 18};
  const Index size = table.size();
  std::vector<double> panel(size - 1);
  double total = 0;
  for (Index i = 0; i + 1 < size; ++i) {
    const double ceiling = std::max(table.log_weight(i), table.log_weight(i + 1)) + 0.5;
    for (std::size_t g = 0; g < kNode.size(); ++g) {
      const Stencil stencil(static_cast<double>(i) + kNode[g], size);
      double log_density = 0;
      for (int j = 0; j < 6; ++j) {
        log_density += stencil.weight[j] * std::max(table.log_weight(stencil.first + j), -700.0);
      }
      panel[i] += kWeight[g] * std::exp(std::min(log_density, ceiling));
    }
    total += panel[i];
  }
  double below = 0;
  for (Index i = 1; i + 1 < size; ++i) {
    below += panel[i - 1] / total;
    const double score = -normal_upper_quantile(below);
    if (std::abs(score) < 7 && (knots_.empty() || score > knots_.back().score)) {
      const double slope =
          total * std::exp(-0.5 * score * score - table.log_weight(i)) / std::sqrt(2 * kPi);
      knots_.push_back({score, static_cast<double>(i), slope});
    }
  }
}

double NormalScores::position(double score) const {
  const auto next = std::partition_point(knots_.begin(), knots_.end(),
                                         [=](const Knot& knot) { return knot.score < score; });
  if (next == knots_.begin() || next == knots_.end()) {
    return next == knots_.end() ? knots_.back().position : next->position;
  }
  // Hermite's cubic.
  const Knot& from = next[-1];
  const double width = next->score - from.score;
  const double rise = next->position - from.position;
  const double t = (score - from.score) / width;
  const double bow = (1 - t) * (width * from.slope - rise) - t * (width * next->slope - rise);
  return from.position + std::clamp(t * (rise + (1 - t) * bow), 0.0, rise);
}

}  // namespace tailrisk
