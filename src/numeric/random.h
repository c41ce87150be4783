// Random streams that depend on a seed and a task number alone, never on the thread.
#ifndef TAILRISK_NUMERIC_RANDOM_H
#define TAILRISK_NUMERIC_RANDOM_H

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "numeric/types.h"

namespace tailrisk {

// SplitMix64 (Steele, Lea and Flood, 2014). Its state is one word, so each replicate can afford a
// stream of its own. The standard library's distributions differ between platforms; these do not.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t stream) : state_(mix(mix(seed) + stream)) {}

  std::uint64_t bits() { return mix(state_ += kIncrement); }

  // Strictly between 0 and 1.
  double uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

  // One of 0, ..., size - 1.
  Index index(Index size) { return static_cast<Index>(uniform() * static_cast<double>(size)); }

  double exponential() { return -std::log(uniform()); }

  double normal() {
    const double radius = std::sqrt(2 * exponential());
    return radius * std::cos(2 * kPi * uniform());
  }

  // Marsaglia's polar method, which gives two at a time. `count` is even. A run of points is
  // accepted first and transformed afterwards, since a branch between the two would hold both up.
  template <class Real>
  void fill_normals(double scale, Index count, Real* first, Index stride) {
    constexpr Index kRun = 64;
    std::array<double, kRun> points;
    for (Index done = 0; done < count; done += kRun) {
      const Index size = std::min(kRun, count - done);
      for (Index k = 0; k < size;) {
        const double x = points[k] = 2 * uniform() - 1;
        const double y = points[k + 1] = 2 * uniform() - 1;
        k += 2 * static_cast<Index>(x * x + y * y < 1);
      }
      for (Index k = 0; k < size; k += 2) {
        const double square = points[k] * points[k] + points[k + 1] * points[k + 1];
        const double factor = scale * std::sqrt(-2 * std::log(square) / square);
        first[stride * (done + k)] = static_cast<Real>(factor * points[k]);
        first[stride * (done + k + 1)] = static_cast<Real>(factor * points[k + 1]);
      }
    }
  }

  // Student t by Bailey's polar form.
  double student(double df) {
    const double radius = std::sqrt(df * std::expm1(2 * exponential() / df));
    return radius * std::cos(2 * kPi * uniform());
  }

  // Gamma with scale 1 (Marsaglia and Tsang, 2000).
  double gamma(double shape) {
    if (shape < 1) {
      const double larger = gamma(shape + 1);
      return larger * std::exp(-exponential() / shape);
    }
    const double d = shape - 1.0 / 3;
    while (true) {
      const double z = normal();
      const double root = 1 + z / std::sqrt(9 * d);
      const double v = root * root * root;
      const double u = v > 0 ? uniform() : 1;
      if (u < 1 - 0.0331 * (z * z) * (z * z) ||
          (v > 0 && std::log(u) < 0.5 * z * z + d * (1 - v + std::log(v)))) {
        return d * v;
      }
    }
  }

  // Skips from success to success, so the time is in proportion to the result.
  Index binomial(double trials, double chance) {
    const double hazard = -std::log1p(-chance);
    Index successes = -1;
    double used = 0;
    while (used <= trials) {
      used += 1 + std::floor(exponential() / hazard);
      ++successes;
    }
    return successes;
  }

  // Likewise.
  Index poisson(double mean) {
    Index count = 0;
    for (double time = exponential(); time < mean; time += exponential()) {
      ++count;
    }
    return count;
  }

  // As many draws as there are values, with replacement.
  Array resample(const ArrayView& values) {
    Array drawn(values.size());
    for (Index i = 0; i < drawn.size(); ++i) {
      drawn[i] = values[index(values.size())];
    }
    return drawn;
  }

  // As resample(), but in the order of the values, so a sorted sample needs no new sort.
  Array resample_in_order(const ArrayView& values) {
    const Index size = values.size();
    // How many draws fall on each value; then, at each place, how many values end there.
    Eigen::ArrayXi counts = Eigen::ArrayXi::Zero(size);
    Eigen::ArrayXi ends = Eigen::ArrayXi::Zero(size + 1);
    for (Index i = 0; i < size; ++i) {
      ++counts[index(size)];
    }
    for (Index i = 0, place = 0; i < size; ++i) {
      ++ends[place += counts[i]];
    }
    Array drawn(size);
    for (Index place = 0, i = 0; place < size; ++place) {
      drawn[place] = values[i += ends[place]];
    }
    return drawn;
  }

 private:
  static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15U;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace tailrisk

#endif
