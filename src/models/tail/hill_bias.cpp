#include "models/tail/hill_bias.h"

#include <array>

#include "numeric/order.h"

namespace tailrisk {
namespace {

// The estimator of Fraga Alves, Gomes and de Haan (2003), for each k from `first` to `last`, in its
// logarithmic and in its linear form.
std::array<Array, 2> rho_paths(const Array& logs, Index first, Index last) {
  std::array<Array, 2> paths{Array(last - first + 1), Array(last - first + 1)};
  // Sums of the first three powers of the log excesses.
  std::array<double, 3> sum{};
  for (Index k = 1; k <= last; ++k) {
    const double d = logs[k - 1] - logs[k];
    sum[2] += d * (3 * sum[1] + d * (3 * sum[0] + d * k));
    sum[1] += d * (2 * sum[0] + d * k);
    sum[0] += d * k;
    if (k >= first) {
      // Each is the shape if the tail is exactly Pareto.
      const double a = sum[0] / k;
      const double b = std::sqrt(sum[1] / (2.0 * k));
      const double c = std::cbrt(sum[2] / (6.0 * k));
      const std::array<double, 2> ratio{std::log(a / b) / std::log(b / c), (a - b) / (b - c)};
      for (std::size_t form = 0; form < 2; ++form) {
        paths[form][k - first] = -std::abs(3 * (ratio[form] - 1) / (ratio[form] - 3));
      }
    }
  }
  return paths;
}

double instability(const Array& path) {
  return path.allFinite() ? (path - sample_quantile(path, 0.5)).square().sum() : kInf;
}

// The estimator of Gomes and Martins (2002), from the scaled log spacings.
double second_order_beta(const Array& logs, Index k, double rho) {
  const Array rank = Array::LinSpaced(k, 1, k);
  const Array spacing = rank * (logs.head(k) - logs.segment(1, k));
  const Array weight = rank.unaryExpr([=](double i) { return std::pow(i / k, -rho); });
  const Array centred = weight - weight.mean();
  return std::pow(static_cast<double>(k) / logs.size(), rho) * (centred * spacing).sum() /
         (centred * weight * spacing).sum();
}

}  // namespace

// The ranges of k, and the choice of the steadier form, are those of Gomes and Pestana (2007).
HillBias estimate_hill_bias(const ArrayView& descending) {
  const Array logs = descending.unaryExpr([&](double x) { return std::log(x / descending[0]); });
  const double size = logs.size();
  const auto k = static_cast<Index>(std::pow(size, 0.999));
  const std::array<Array, 2> paths = rho_paths(logs, static_cast<Index>(std::pow(size, 0.995)), k);
  const Array& more_stable = paths[instability(paths[0]) <= instability(paths[1]) ? 0 : 1];
  const double rho = more_stable[more_stable.size() - 1];
  return {rho, second_order_beta(logs, k, rho), size};
}

}  // namespace tailrisk
