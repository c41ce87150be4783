// For a fixed beta the variance is linear in omega and the reaction, and a few steps of Fisher
// scoring find both.
#include "models/filter/garch_profile.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "numeric/wide.h"

namespace tailrisk {
namespace {

constexpr int kScoutLanes = 8;
using Floats = float __attribute__((vector_size(4 * kScoutLanes)));
using Integers = std::int32_t __attribute__((vector_size(4 * kScoutLanes)));

constexpr std::array<double, 16> kMemories{0,     0.2,    0.4,   0.55,   0.68,  0.78,
                                           0.85,  0.9,    0.93,  0.955,  0.972, 0.984,
                                           0.992, 0.9965, 0.999, 0.99999};
constexpr double kLeastScoutOmega = 1e-7;
constexpr int kMostSteps = 10;
// A lane is finished when the gain that it promises is this small, beside its distance from the
// top.
constexpr double kSettled = 0.03;

// A product that cannot overflow, for the sum of the factors' logarithms.
struct LongProduct {
  Floats mantissa = Floats{} + 1;
  Integers exponent{};

  void normalise() {
    const auto bits = reinterpret_cast<Integers>(mantissa);
    exponent += (bits >> 23) - 127;
    mantissa = reinterpret_cast<Floats>((bits & 0x007fffff) | 0x3f800000);
  }
  double log(int lane) const { return std::log(mantissa[lane]) + std::log(2.0) * exponent[lane]; }
};

struct Sample {
  Eigen::ArrayXf squares;
  // What the variance reacts to.
  Eigen::ArrayXf news;
  float start;
  double df;
};

// The height at a trial point, with the gradient and information in omega and the reaction.
struct Slope {
  double height = -kInf;
  double by_omega = 0;
  double by_reaction = 0;
  double omega_omega = 1;
  double omega_reaction = 0;
  double reaction_reaction = 1;
};

template <bool kStudent>
void measure(const Sample& sample, const Sighting* trials, Slope* slopes) {
  Floats omega{};
  Floats reaction{};
  Floats memory{};
  for (int lane = 0; lane < kScoutLanes; ++lane) {
    omega[lane] = trials[lane].omega;
    reaction[lane] = trials[lane].reaction;
    memory[lane] = trials[lane].memory;
  }
  const float spare = 1 / (sample.df - 2);
  const float weight = (sample.df + 1) * spare;
  // The variance is omega * constant + reaction * news + faded.
  Floats constant = Floats{} + 1;
  Floats news = Floats{} + sample.start;
  Floats faded = memory * sample.start;
  std::array<Floats, 6> sums{};
  LongProduct variances;
  LongProduct brackets;
  for (Index t = 0; t < sample.squares.size(); ++t) {
    const Floats variance = omega * constant + reaction * news + faded;
    const Floats precision = 1 / variance;
    Floats ratio = sample.squares[t] * precision;
    variances.mantissa *= variance;
    if (kStudent) {
      const Floats bracket = 1 + spare * ratio;
      brackets.mantissa *= bracket;
      ratio *= weight / bracket;
    }
    const Floats by_omega = constant * precision;
    const Floats by_reaction = news * precision;
    ratio -= 1;
    sums[0] += ratio;
    sums[1] += by_omega * ratio;
    sums[2] += by_reaction * ratio;
    sums[3] += by_omega * by_omega;
    sums[4] += by_omega * by_reaction;
    sums[5] += by_reaction * by_reaction;
    constant = 1 + memory * constant;
    news = (sample.news[t] + 1e-15F) + memory * news;
    // The small terms keep clear of subnormal numbers, which are slow.
    faded = 1e-15F + memory * faded;
    if (t % 4 == 3) {
      variances.normalise();
      brackets.normalise();
    }
  }
  const double information = 0.5 / (1 + 3 / sample.df);
  for (int lane = 0; lane < kScoutLanes; ++lane) {
    const double misfit = kStudent ? (sample.df + 1) * brackets.log(lane) : sums[0][lane];
    slopes[lane] = {-0.5 * (variances.log(lane) + misfit),
                    0.5 * sums[1][lane],
                    0.5 * sums[2][lane],
                    information * sums[3][lane],
                    information * sums[4][lane],
                    information * sums[5][lane]};
  }
}

// The scoring step within the bounds. Its height is the one that the quadratic model promises.
Sighting scoring_step(const Sighting& from, const Slope& at) {
  const auto bounded = [&](double change) {
    return std::clamp(change, -from.reaction, 1 - from.memory - from.reaction);
  };
  const double overlap = at.omega_reaction / at.omega_omega;
  double reaction = bounded((at.by_reaction - overlap * at.by_omega) /
                            ((1 + 1e-5) * at.reaction_reaction - overlap * at.omega_reaction));
  double omega = at.by_omega / at.omega_omega - overlap * reaction;
  if (omega < kLeastScoutOmega - from.omega) {
    omega = kLeastScoutOmega - from.omega;
    reaction = bounded((at.by_reaction - at.omega_reaction * omega) / at.reaction_reaction);
  }
  const double gain = omega * (at.by_omega - 0.5 * at.omega_omega * omega) +
                      reaction * (at.by_reaction - 0.5 * at.reaction_reaction * reaction -
                                  at.omega_reaction * omega);
  return {from.omega + omega, from.reaction + reaction, from.memory, at.height + gain};
}

// Keeps the trial if it is better, and proposes the next: a step on, or else a shorter one.
void advance(const Slope& at, Sighting& trial, Sighting& best) {
  if (at.height > best.height) {
    best = {trial.omega, trial.reaction, trial.memory, at.height};
    trial = scoring_step(best, at);
  } else {
    const auto nearer = [](double to, double from) { return from + 0.4 * (to - from); };
    trial = {nearer(trial.omega, best.omega), nearer(trial.reaction, best.reaction), best.memory,
             nearer(trial.height, best.height)};
  }
}

}  // namespace

ScoutProfile scout_variance(const ArrayView& shocks, double loss_share, double df) {
  Sample sample{shocks.square().cast<float>(), {}, 0, df};
  const auto lean = static_cast<float>(2 * loss_share - 1);
  sample.news = sample.squares + lean * (shocks * shocks.abs()).cast<float>();
  sample.start = sample.squares.mean();
  ScoutProfile best;
  for (std::size_t i = 0; i < best.size(); ++i) {
    const double room = 1 - kMemories[i];
    const double reaction = std::min(0.15, 0.7 * room);
    best[i] = {sample.start * (room - reaction), reaction, kMemories[i], -kInf};
  }
  ScoutProfile trials = best;
  double top = -kInf;
  const auto open = [&](std::size_t i) {
    return !(trials[i].height - best[i].height < kSettled * (0.3 + top - best[i].height));
  };
  for (int step = 0; step < kMostSteps; ++step) {
    for (std::size_t first = 0; first < best.size(); first += kScoutLanes) {
      bool any_open = false;
      for (std::size_t i = first; i < first + kScoutLanes; ++i) {
        any_open = any_open || open(i);
      }
      if (!any_open) {
        continue;
      }
      std::array<Slope, kScoutLanes> slopes;
      run_wide([&] {
        std::isinf(df) ? measure<false>(sample, &trials[first], slopes.data())
                       : measure<true>(sample, &trials[first], slopes.data());
      });
      for (std::size_t i = first; i < first + kScoutLanes; ++i) {
        advance(slopes[i - first], trials[i], best[i]);
        top = std::max(top, best[i].height);
      }
    }
  }
  return best;
}

}  // namespace tailrisk
