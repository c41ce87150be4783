// For a fixed beta the variance is linear in omega and alpha, and a few steps of Fisher scoring
// find both.
#include "models/filter/garch_profile.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "numeric/parallel.h"
#include "numeric/wide.h"

namespace tailrisk {
namespace {

constexpr int kBetaLanes = 8;
using Floats = float __attribute__((vector_size(4 * kBetaLanes)));
using Integers = std::int32_t __attribute__((vector_size(4 * kBetaLanes)));

constexpr std::array<double, 16> kBetas{0,    0.2,   0.4,   0.55,  0.68,  0.78,   0.85,  0.9,
                                        0.93, 0.955, 0.972, 0.984, 0.992, 0.9965, 0.999, 0.99999};
constexpr double kLeastProfileOmega = 1e-7;
constexpr int kMostSteps = 10;
// A beta is finished when the predicted gain of its next step is this small a share of its distance
// from the maximum of the profile.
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
  // The squared shocks, weighted for leverage.
  Eigen::ArrayXf news;
  float start;
  double df;
};

// The log-likelihood at a trial point, with the gradient and information in omega and alpha.
struct Slope {
  double log_likelihood = -kInf;
  double by_omega = 0;
  double by_alpha = 0;
  double omega_omega = 1;
  double omega_alpha = 0;
  double alpha_alpha = 1;
};

template <bool kStudent>
void measure(const Sample& sample, const StartingPoint* trials, Slope* slopes) {
  Floats omega{};
  Floats alpha{};
  Floats beta{};
  for (int lane = 0; lane < kBetaLanes; ++lane) {
    omega[lane] = trials[lane].omega;
    alpha[lane] = trials[lane].alpha;
    beta[lane] = trials[lane].beta;
  }
  const float df_scale = 1 / (sample.df - 2);
  const float weight = (sample.df + 1) * df_scale;
  // The variance is omega * constant + alpha * news + initial, where the last is what remains of
  // the presample variance.
  Floats constant = Floats{} + 1;
  Floats news = Floats{} + sample.start;
  Floats initial = beta * sample.start;
  std::array<Floats, 6> sums{};
  LongProduct variances;
  LongProduct brackets;
  for (Index t = 0; t < sample.squares.size(); ++t) {
    const Floats variance = omega * constant + alpha * news + initial;
    const Floats precision = 1 / variance;
    Floats ratio = sample.squares[t] * precision;
    variances.mantissa *= variance;
    if (kStudent) {
      const Floats bracket = 1 + df_scale * ratio;
      brackets.mantissa *= bracket;
      ratio *= weight / bracket;
    }
    const Floats by_omega = constant * precision;
    const Floats by_alpha = news * precision;
    ratio -= 1;
    sums[0] += ratio;
    sums[1] += by_omega * ratio;
    sums[2] += by_alpha * ratio;
    sums[3] += by_omega * by_omega;
    sums[4] += by_omega * by_alpha;
    sums[5] += by_alpha * by_alpha;
    constant = 1 + beta * constant;
    news = (sample.news[t] + 1e-15F) + beta * news;
    // The small terms keep clear of subnormal numbers, which are slow.
    initial = 1e-15F + beta * initial;
    if (t % 4 == 3) {
      variances.normalise();
      brackets.normalise();
    }
  }
  const double information = 0.5 / (1 + 3 / sample.df);
  for (int lane = 0; lane < kBetaLanes; ++lane) {
    const double misfit = kStudent ? (sample.df + 1) * brackets.log(lane) : sums[0][lane];
    slopes[lane] = {-0.5 * (variances.log(lane) + misfit),
                    0.5 * sums[1][lane],
                    0.5 * sums[2][lane],
                    information * sums[3][lane],
                    information * sums[4][lane],
                    information * sums[5][lane]};
  }
}

// The scoring step within the bounds. Its log-likelihood is that of the quadratic model.
StartingPoint scoring_step(const StartingPoint& from, const Slope& at) {
  const auto bounded = [&](double change) {
    return std::clamp(change, -from.alpha, 1 - from.beta - from.alpha);
  };
  const double overlap = at.omega_alpha / at.omega_omega;
  double alpha = bounded((at.by_alpha - overlap * at.by_omega) /
                         ((1 + 1e-5) * at.alpha_alpha - overlap * at.omega_alpha));
  double omega = at.by_omega / at.omega_omega - overlap * alpha;
  if (omega < kLeastProfileOmega - from.omega) {
    omega = kLeastProfileOmega - from.omega;
    alpha = bounded((at.by_alpha - at.omega_alpha * omega) / at.alpha_alpha);
  }
  const double gain = omega * (at.by_omega - 0.5 * at.omega_omega * omega) +
                      alpha * (at.by_alpha - 0.5 * at.alpha_alpha * alpha - at.omega_alpha * omega);
  return {from.omega + omega, from.alpha + alpha, from.beta, at.log_likelihood + gain};
}

// Keeps the trial if it is better, and proposes the next: a step on, or else a shorter one.
void advance(const Slope& at, StartingPoint& trial, StartingPoint& best) {
  if (at.log_likelihood > best.log_likelihood) {
    best = {trial.omega, trial.alpha, trial.beta, at.log_likelihood};
    trial = scoring_step(best, at);
  } else {
    const auto nearer = [](double to, double from) { return from + 0.4 * (to - from); };
    trial = {nearer(trial.omega, best.omega), nearer(trial.alpha, best.alpha), best.beta,
             nearer(trial.log_likelihood, best.log_likelihood)};
  }
}

}  // namespace

BetaProfile profile_over_beta(const ArrayView& shocks, double loss_share, double df) {
  Sample sample{shocks.square().cast<float>(), {}, 0, df};
  const auto asymmetry = static_cast<float>(2 * loss_share - 1);
  sample.news = sample.squares + asymmetry * (shocks * shocks.abs()).cast<float>();
  sample.start = sample.squares.mean();
  BetaProfile best;
  for (std::size_t i = 0; i < best.size(); ++i) {
    const double room = 1 - kBetas[i];
    const double alpha = std::min(0.15, 0.7 * room);
    best[i] = {sample.start * (room - alpha), alpha, kBetas[i], -kInf};
  }
  BetaProfile trials = best;
  double top = -kInf;
  const auto open = [&](std::size_t i) {
    return !(trials[i].log_likelihood - best[i].log_likelihood <
             kSettled * (0.3 + top - best[i].log_likelihood));
  };
  for (int step = 0; step < kMostSteps; ++step) {
    for (std::size_t first = 0; first < best.size(); first += kBetaLanes) {
      bool any_open = false;
      for (std::size_t i = first; i < first + kBetaLanes; ++i) {
        any_open = any_open || open(i);
      }
      if (!any_open) {
        continue;
      }
      checkpoint_after(shocks.size());
      std::array<Slope, kBetaLanes> slopes;
      run_wide([&] {
        std::isinf(df) ? measure<false>(sample, &trials[first], slopes.data())
                       : measure<true>(sample, &trials[first], slopes.data());
      });
      for (std::size_t i = first; i < first + kBetaLanes; ++i) {
        advance(slopes[i - first], trials[i], best[i]);
        top = std::max(top, best[i].log_likelihood);
      }
    }
  }
  return best;
}

}  // namespace tailrisk
