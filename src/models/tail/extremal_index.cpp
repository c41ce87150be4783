#include "models/tail/extremal_index.h"

#include <algorithm>
#include <cmath>

#include "numeric/jet.h"
#include "numeric/order.h"
#include "numeric/profile.h"

namespace tailrisk {
namespace {

Array gaps_of(const ArrayView& positions) {
  return positions.tail(positions.size() - 1) - positions.head(positions.size() - 1);
}

// The variance of a sum of terms, one for each gap, if each gap longer than `run` closes an
// independent unit.
double variance_over_clusters(const Array& terms, const Array& gaps, double run) {
  double variance = 0;
  double unit = 0;
  for (Index i = 0; i < gaps.size(); ++i) {
    unit += terms[i];
    if (gaps[i] > run || i + 1 == gaps.size()) {
      variance += unit * unit;
      unit = 0;
    }
  }
  return variance;
}

// A normal interval for the log of an estimate that may exceed 1. The variance is at least
// `least`, since a few clusters can look deceptively alike.
ExtremalIndex on_log_scale(double raw, double variance, double least, double z, double length) {
  const double factor = std::exp(z * std::sqrt(std::max(variance, least)));
  const double estimate = std::min(raw, 1.0);
  return {estimate, estimate / factor, std::min(raw * factor, 1.0), length};
}

}  // namespace

ExtremalIndex intervals_index(const ArrayView& positions, double z) {
  const Array gaps = gaps_of(positions);
  const double count = gaps.size();
  const bool long_gaps = gaps.maxCoeff() > 2;
  const Array first = long_gaps ? Array(gaps - 1) : gaps;
  const Array second = long_gaps ? Array((gaps - 1) * (gaps - 2)) : Array(gaps.square());
  const double raw = 2 * first.sum() * first.sum() / (count * second.sum());
  const auto clusters = static_cast<Index>(std::min(raw, 1.0) * positions.size()) + 1;
  const double run = clusters > gaps.size() ? 0 : largest(gaps, clusters);
  const Array influence = 2 * first / first.sum() - second / second.sum() - 1 / count;
  // For exponential gaps between clusters of geometric size, the variance is (2 - theta) /
  // clusters.
  const double theta = std::min(raw, 1.0);
  return on_log_scale(raw, variance_over_clusters(influence, gaps, run),
                      (2 - theta) / (theta * count), z, run);
}

ExtremalIndex runs_index(const ArrayView& positions, double run, double z) {
  const Array gaps = gaps_of(positions);
  const double count = positions.size();
  const Array ends = (gaps > run).cast<double>();
  const double theta = (1 + ends.sum()) / count;
  // Wilson's interval for a proportion, with fewer trials if cluster sizes vary more than
  // geometric ones.
  const double variance = variance_over_clusters((ends - theta) / count, gaps, run);
  const double spread =
      z * z * (theta < 1 ? std::max(variance / (theta * (1 - theta)), 1 / count) : 1 / count);
  const double margin = std::sqrt(spread * (theta * (1 - theta) + spread / 4));
  return {theta, (theta + spread / 2 - margin) / (1 + spread),
          std::clamp((theta + spread / 2 + margin) / (1 + spread), theta, 1.0), run};
}

ExtremalIndex blocks_index(const ArrayView& positions, double observations, double block,
                           double z) {
  const auto blocks = static_cast<Index>(observations / block);
  Array counts = Array::Zero(blocks);
  for (Index i = 0; i < positions.size() && positions[i] <= blocks * block; ++i) {
    ++counts[static_cast<Index>((positions[i] - 1) / block)];
  }
  const Array hit = counts.min(1);
  const double share = hit.mean();
  const double rate = counts.mean() / block;
  if (share == 0 || share == 1) {
    return {kNaN, kNaN, kNaN, block};
  }
  const Array influence = (counts / block - rate) / ((1 - rate) * std::log1p(-rate)) -
                          (hit - share) / ((1 - share) * std::log1p(-share));
  return on_log_scale(std::log1p(-share) / (block * std::log1p(-rate)),
                      influence.square().mean() / blocks, 1 / (hit.sum() * hit.sum()), z, block);
}

ExtremalIndex gaps_index(const ArrayView& positions, double observations, double run, double z) {
  const Array gaps = (gaps_of(positions) - run).max(0);
  const Eigen::Array2d ends =
      (Eigen::Array2d(positions[0] - 1, observations - positions[gaps.size()]) - run).max(0);
  // A gap is zero with probability 1 - theta, and otherwise exponential with rate theta. Those
  // before the first and after the last exceedance are censored.
  const double zeros = (gaps == 0).count();
  const double power = 2 * (gaps.size() - zeros) + (ends > 0).count();
  const double total = (gaps.sum() + ends.sum()) * positions.size() / observations;
  const double sum = zeros + power + total;
  const double theta =
      std::min(2 * power / (sum + std::sqrt(std::max(sum * sum - 4 * total * power, 0.0))), 1.0);
  const auto log_likelihood = [=](const Vector& point) {
    const Jet at = Jet::variable(point[0], 0);
    return (zeros * log1p(-at) + power * log(at) - total * at).taylor(1);
  };
  const double inside = 1e-7 / positions.size();
  const Vector mode = Vector::Constant(1, std::clamp(theta, inside, 1 - inside));
  const Likelihood likelihood{
      log_likelihood, {Vector::Zero(1), Vector::Ones(1)}, log_likelihood(mode).value, {mode}};
  const Quantity index{[](const Vector& point) { return Jet::variable(point[0], 0).taylor(1); }};
  const auto limit = [&](double root) { return profile_limit(likelihood, index, root).value; };
  return {theta, theta == 0 ? 0 : limit(-z), theta == 1 ? 1 : std::min(limit(z), 1.0), run};
}

}  // namespace tailrisk
