#include "numeric/sequence.h"

#include <algorithm>
#include <cmath>

#include "numeric/wide.h"

namespace tailrisk {
namespace {

// Four terms at a time, so that only one product in four waits for the one before it.
template <Index kStep>
void first_order(double* y, Index size, double weight) {
  const double square = weight * weight;
  const double fourth = square * square;
  double last = y[-kStep];
  for (; size >= 4; size -= 4, y += 4 * kStep) {
    const double pair = y[kStep] + weight * y[0];
    const double all = y[3 * kStep] + weight * y[2 * kStep] + square * pair;
    y[0] += weight * last;
    y[kStep] = pair + square * last;
    y[2 * kStep] += weight * y[kStep];
    last = y[3 * kStep] = all + fourth * last;
  }
  for (; size > 0; --size, y += kStep) {
    last = y[0] += weight * last;
  }
}

}  // namespace

void autoregress(double* y, Index size, Index step, const Eigen::Ref<const Vector>& weights) {
  if (weights.size() == 1) {
    (step > 0 ? first_order<1> : first_order<-1>)(y, size, weights[0]);
    return;
  }
  for (; size > 0 && weights.size() > 0; --size, y += step) {
    double sum = y[0];
    for (Index lag = weights.size(); lag > 0; --lag) {
      sum += weights[lag - 1] * y[-lag * step];
    }
    y[0] = sum;
  }
}

double dot(const double* a, const double* b, Index size) {
  const auto add_products = [a, b](Index t, WideLanes& sums) {
    WideLanes x;
    WideLanes y;
    load_lanes(a + t, x);
    load_lanes(b + t, y);
    sums += x * y;
  };
  const Index whole = size - size % 16;
  const Index fours = size - size % 4;
  double sum = 0;
  run_wide([&] {
    WideLanes first{};
    WideLanes second{};
    WideLanes third{};
    WideLanes fourth{};
    for (Index t = 0; t < whole; t += 16) {
      add_products(t, first);
      add_products(t + 4, second);
      add_products(t + 8, third);
      add_products(t + 12, fourth);
    }
    WideLanes rest{};
    for (Index t = whole; t < fours; t += 4) {
      add_products(t, rest);
    }
    first = (first + second) + (third + fourth) + rest;
    sum = (first[0] + first[1]) + (first[2] + first[3]);
  });
  for (Index t = fours; t < size; ++t) {
    sum += a[t] * b[t];
  }
  return sum;
}

double sum_of_logs(const double* x, Index size) {
  using Lanes = Eigen::Array<double, 8, 1>;
  constexpr Index kBlock = 64;
  double sum = 0;
  Index t = 0;
  for (Index block = 0; size - t >= 8; t += block) {
    block = std::min(kBlock, (size - t) / 8 * 8);
    Lanes lanes = Lanes::Map(x + t);
    for (Index row = 8; row < block; row += 8) {
      lanes *= Lanes::Map(x + t + row);
    }
    // Eight lanes within these bounds cannot leave the floating-point range together.
    const bool in_range = lanes.minCoeff() > 1e-37 && lanes.maxCoeff() < 1e37;
    sum += in_range ? std::log(lanes.prod()) : Array::Map(x + t, block).log().sum();
  }
  for (; t < size; ++t) {
    sum += std::log(x[t]);
  }
  return sum;
}

}  // namespace tailrisk
