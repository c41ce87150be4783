#include "models/tail/gpd_truncation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "models/tail/gpd_estimate.h"
#include "numeric/newton.h"

namespace tailrisk {
namespace {

// With fewer excesses than this the likelihood may have a second peak. So it may if the first has a
// negative shape, since a law that ends short of the top does not feel it.
constexpr Index kOnePeakSize = 100;
constexpr std::array<double, 4> kTruncatedStarts{-0.6, 0.1, 1, 6};

}  // namespace

Truncation::Truncation(const Records& excesses) {
  std::map<double, double> powers;
  for (Index i = 0; i < excesses.size(); ++i) {
    powers[std::max(excesses.entry_of(i), 0.0)] -= 1;
    if (excesses.is_censored(i)) {
      powers[excesses.value[i]] += 1;
    }
  }
  for (const auto& [loss, power] : powers) {
    factors_.push_back({loss, power});
  }
}

std::vector<Vector> truncated_maxima(const Objective& log_likelihood, const Box& box,
                                     const Vector& start, Index size) {
  // The uniform law that ends at the largest excess is a corner, at which no climb converges.
  Vector corner = start;
  corner.head(2) << -1, 0;
  std::vector<Maximum> peaks{{corner, log_likelihood(corner)}};
  NewtonOptions options;
  options.noise = 1e-14 * static_cast<double>(size);
  const auto climb = [&](const Vector& from) {
    Maximum top = maximise(log_likelihood, from, box, options);
    // Along a level ridge the climbs end at different points of the same height.
    const auto same = [&](const Maximum& peak) {
      return std::abs(peak.at.value - top.at.value) < 1e-7;
    };
    if (top.converged && std::none_of(peaks.begin(), peaks.end(), same)) {
      peaks.push_back(std::move(top));
    }
  };
  Vector point = start.cwiseMin(box.upper);
  point[0] = std::max(point[0], inside_shape_bound(size));
  climb(point);
  if (size < kOnePeakSize || peaks.back().point[0] < 0) {
    for (const double shape : kTruncatedStarts) {
      point.head(2) << shape, shape < 0 ? 0 : start[1];
      climb(point);
    }
  }
  if (!std::isfinite(peaks.front().at.value)) {
    peaks.erase(peaks.begin());
  }
  std::sort(peaks.begin(), peaks.end(),
            [](const Maximum& a, const Maximum& b) { return a.at.value > b.at.value; });
  std::vector<Vector> points(peaks.size());
  std::transform(peaks.begin(), peaks.end(), points.begin(),
                 [](const Maximum& peak) { return peak.point; });
  return points;
}

}  // namespace tailrisk
