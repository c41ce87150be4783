#include "risk/totals/years.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "risk/totals/amount_table.h"

namespace tailrisk {
namespace {

// A gamma variable with the mean 0 and the variance 1, by Wilson and Hilferty's cube.
double standard_gamma(double normal, double skewness) {
  const double c = skewness / 6;
  const double d = normal - c;
  return d * (1 + c * d + c * c * d * d / 3);
}

}  // namespace

YearSampler::YearSampler(const std::vector<Claims>& lines, Payout payout,
                         const Payout::Layer& layer, double kept)
    : payout_(std::move(payout)),
      layer_(layer),
      in_layer_(Payout::ceded(layer)),
      least_rest_(kept),
      count_(lines.size()) {
  for (const Claims& claims : lines) {
    const double reached = layer.limit > 0 ? claims.survival(layer.attachment) : 0;
    const double count = std::max(claims.survival(payout_.last_loss(0)), reached);
    Line line{claims, count, std::min(std::max(kept, reached), count), {}};
    const double cut = line.kept < count ? payout_(claims.quantile(line.kept)) : 0;
    if (cut > 0) {
      const auto sums = AmountTable({claims, {{payout_}}}, cut).moments();
      const double variance = std::max(sums[1] - line.kept, 1e-100);
      line.rest = {cut * (sums[0] - line.kept), cut * std::sqrt(variance),
                   std::clamp((sums[2] - line.kept) / std::pow(variance, 1.5), 0.0, 2.0)};
    }
    lines_.push_back(std::move(line));
  }
}

YearSampler YearSampler::only(Index line, const Claims& claims) const {
  YearSampler one({claims}, payout_, layer_, least_rest_);
  one.first_ = line;
  one.count_ = count_;
  return one;
}

YearSampler::Year YearSampler::draw(Random& random, double rarest, double cap) const {
  const Index leader = random.index(count_);
  // Each line takes two numbers.
  random.skip(2 * first_);
  Year year;
  Index place = first_;
  for (const Line& line : lines_) {
    Random arrivals(random.bits(), 0);
    Random mixing(random.bits(), 0);
    const double dispersion = line.claims.counts().dispersion;
    const double factor = dispersion > 0 ? dispersion * mixing.gamma(1 / dispersion) : 1;
    const bool many = factor * (line.count - line.kept) > least_rest_;
    const double normal = arrivals.normal();
    if (many) {
      const double root = std::sqrt(factor);
      year.sum += std::max(
          factor * line.rest[0] + root * line.rest[1] * standard_gamma(normal, line.rest[2] / root),
          0.0);
    }
    const double last = factor * (many ? line.kept : line.count);
    double time = rarest / count_ + (place++ == leader ? 0 : arrivals.exponential());
    for (; time < last; time += arrivals.exponential()) {
      const double claim = std::min(line.claims.quantile(time / factor), cap);
      year.sum += payout_(claim);
      year.layer += in_layer_(claim);
    }
  }
  return year;
}

}  // namespace tailrisk
