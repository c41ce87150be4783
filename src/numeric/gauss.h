// Gauss-Legendre quadrature.
#ifndef TAILRISK_NUMERIC_GAUSS_H
#define TAILRISK_NUMERIC_GAUSS_H

#include <array>

namespace tailrisk {

// On the interval from -1 to 1.
struct GaussPoint {
  double node;
  double weight;
};

inline constexpr std::array<GaussPoint, 3> kGauss3{
    {{-0.7745966692414834, 5.0 / 9}, {0, 8.0 / 9}, {0.7745966692414834, 5.0 / 9}}};

inline constexpr std::array<GaussPoint, 5> kGauss5{{{-0.9061798459386640, 0.2369268850561891},
                                                    {-0.5384693101056831, 0.4786286704993665},
                                                    {0, 128.0 / 225},
                                                    {0.5384693101056831, 0.4786286704993665},
                                                    {0.9061798459386640, 0.2369268850561891}}};

// The five-point rule on one panel. f may return a jet.
template <class Function>
auto gauss_panel(Function f, double from, double to) {
  const double half = 0.5 * (to - from);
  decltype(f(from)) sum = 0;
  for (const GaussPoint& point : kGauss5) {
    sum += (half * point.weight) * f(from + half * (1 + point.node));
  }
  return sum;
}

}  // namespace tailrisk

#endif
