#include "numeric/factored_region.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tailrisk {
namespace {

// Up to this many coordinates, one search in all of them costs no more than sweeps over the
// factors.
constexpr Index kMostAtOnce = 24;
constexpr int kMostSweeps = 12;
// A factor keeps this share of the root, which shows what it could gain from more.
constexpr double kLeastShare = 3e-4;

// The slope of a term's profile limit in the root, at the point that attains it. The gradients of
// the term and of the likelihood are parallel there, in the coordinates that no bound holds.
double limit_slope(const Likelihood& likelihood, const Objective& term, const Vector& point,
                   double side) {
  const Array way = point - likelihood.modes.front();
  const Array room = (point - likelihood.box.lower).cwiseMin(likelihood.box.upper - point);
  const Vector free = (room > 1e-2 * way.abs()).select(way, 0);
  const Taylor at = likelihood.log_likelihood(point);
  if (!std::isfinite(at.value)) {
    return 0;
  }
  const double root = std::sqrt(2 * (likelihood.maximum - at.value));
  const double slope = -side * root * term(point).gradient.dot(free) / at.gradient.dot(free);
  return std::isfinite(slope) ? std::max(slope, 0.0) : 0;
}

Array as_shares(const Array& sizes) {
  const Array kept = sizes.max(kLeastShare * sizes.matrix().stableNorm());
  return kept / kept.matrix().stableNorm();
}

}  // namespace

FactoredRegion::FactoredRegion(const Likelihood& likelihood, double root, double tolerance)
    : whole_(likelihood), root_(root), tolerance_(tolerance) {
  Index first = 0;
  for (const Likelihood& factor : likelihood.factors) {
    const Index size = factor.box.lower.size();
    if (size > 0) {
      factors_.push_back({&factor, first, size});
    }
    first += size;
  }
  if (likelihood.factors.empty()) {
    factors_.push_back({&likelihood, 0, likelihood.box.lower.size()});
  }
  shares_ = Array::Constant(factors_.size(), 1 / std::sqrt(factors_.size()));
}

bool FactoredRegion::reaches(const Edge& edge) const {
  const Likelihood& factor = whole_.factors.empty() ? whole_ : whole_.factors[edge.factor];
  return factor.box.lower.size() > 0 &&
         profile_limit(factor, {edge.slack}, -std::abs(root_)).value <= 0;
}

std::vector<Vector> FactoredRegion::lone_limits(const Terms& terms) const {
  std::vector<Vector> points(factors_.size(), whole_.modes.front());
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const Factor& factor = factors_[i];
    points[i].segment(factor.first, factor.size) =
        profile_limit(*factor.likelihood, {terms(factor.first, factor.size)}, root_).point;
  }
  return points;
}

Index FactoredRegion::leader(const Vector& point) const {
  Array fall(factors_.size());
  std::transform(factors_.begin(), factors_.end(), fall.data(), [&](const Factor& factor) {
    return factor.likelihood->maximum -
           factor.likelihood->log_likelihood(point.segment(factor.first, factor.size)).value;
  });
  Index largest = 0;
  fall.maxCoeff(&largest);
  return largest;
}

// At the extreme, each factor's share is in proportion to the slope of its limit.
Limit FactoredRegion::limit(const Terms& terms) {
  const Index size = whole_.box.lower.size();
  if (factors_.size() == 1 || size <= kMostAtOnce) {
    return profile_limit(whole_, {terms(0, size)}, root_);
  }
  const double side = root_ < 0 ? -1 : 1;
  Limit best{-side * kInf, whole_.modes.front()};
  Array shares = shares_;
  Array wanted = shares;
  double stride = 1;
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    Limit found{0, best.point};
    Array slopes(shares.size());
    for (Index i = 0; i < shares.size(); ++i) {
      const Factor& factor = factors_[i];
      const Objective term = terms(factor.first, factor.size);
      const Vector point = profile_limit(*factor.likelihood, {term}, shares[i] * root_).point;
      found.point.segment(factor.first, factor.size) = point;
      found.value += term(point).value;
      slopes[i] = limit_slope(*factor.likelihood, term, point, side);
    }
    if (side * found.value > side * best.value) {
      best = std::move(found);
      shares_ = shares;
      const double steepest = slopes.matrix().stableNorm();
      // What a straight line promises for the best shares, against what these have.
      if (!((slopes * shares).sum() < (1 - tolerance_) * steepest)) {
        break;
      }
      wanted = as_shares(slopes);
    } else {
      stride /= 2;
    }
    shares = as_shares(shares_ + stride * (wanted - shares_));
  }
  return best;
}

}  // namespace tailrisk
