#include "risk/totals/years.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "risk/totals/total.h"

namespace tailrisk {
namespace {

// A gamma variable with the mean 0 and the variance 1, by Wilson and Hilferty's cube.
double standard_gamma(double normal, double skewness) {
  const double c = skewness / 6;
  const double d = normal - c;
  return d * (1 + c * d + c * c * d * d / 3);
}

class SimulatedLaw : public PlainLaw {
 public:
  // Each claim was capped far out. `beyond` is the mean that this took, and `mean` is exact.
  SimulatedLaw(Atoms years, double beyond, double mean, Effort effort)
      : years_(std::move(years)), beyond_(beyond), mean_(mean), smooth_(effort == Effort::kRough) {}

  double survival(double loss) const override {
    const double reach = 0.02 * loss;
    return smooth_ && loss > 0 ? years_.layer(loss - reach, 2 * reach) / (2 * reach)
                               : years_.survival(loss);
  }
  double quantile(double p) const override {
    if (p < kRarest) {
      return kNaN;
    }
    const double reach = 0.2 * std::min(p, 1 - p);
    const auto worst = [this](double share) { return share * years_.shortfall(share); };
    return smooth_ ? (worst(p + reach) - worst(p - reach)) / (2 * reach) : years_.quantile(p);
  }
  double layer(double attachment, double limit) const override {
    if (std::isfinite(limit)) {
      return years_.layer(attachment, limit);
    }
    return attachment <= 0 ? mean_ - attachment : years_.layer(attachment, kInf) + beyond_;
  }

  static constexpr double kRarest = 1e-7;

 private:
  DiscreteLaw years_;
  double beyond_;
  double mean_;
  bool smooth_;
};

Atoms sorted_atoms(const Array& value, const Array& weight) {
  std::vector<std::pair<double, double>> pairs(value.size());
  for (Index i = 0; i < value.size(); ++i) {
    pairs[i] = {value[i], weight[i]};
  }
  std::sort(pairs.begin(), pairs.end());
  Atoms atoms{Array(value.size()), Array(value.size())};
  for (Index i = 0; i < value.size(); ++i) {
    std::tie(atoms.value[i], atoms.weight[i]) = pairs[i];
  }
  return atoms;
}

}  // namespace

YearSampler::YearSampler(const std::vector<Claims>& lines, Payout payout,
                         const Payout::Layer& layer, double kept)
    : payout_(std::move(payout)), layer_(Payout::ceded(layer)), least_rest_(kept) {
  for (const Claims& claims : lines) {
    const double reached = layer.limit > 0 ? claims.survival(layer.attachment) : 0;
    const double count = std::max(claims.survival(payout_.last_loss(0)), reached);
    Line line{claims, count, std::min(std::max(kept, reached), count), {}};
    const double cut = line.kept < count ? payout_(claims.quantile(line.kept)) : 0;
    if (cut > 0) {
      const auto sums = AmountTable(claims, payout_, cut).moments();
      const double variance = std::max(sums[1] - line.kept, 1e-100);
      line.rest = {cut * (sums[0] - line.kept), cut * std::sqrt(variance),
                   std::clamp((sums[2] - line.kept) / std::pow(variance, 1.5), 0.0, 2.0)};
    }
    lines_.push_back(std::move(line));
  }
}

YearSampler::Year YearSampler::draw(Random& random, double rarest, double cap) const {
  const Index count = lines_.size();
  const Index leader = random.index(count);
  Year year;
  for (Index i = 0; i < count; ++i) {
    const Line& line = lines_[i];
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
    double time = rarest / count + (i == leader ? 0 : arrivals.exponential());
    for (; time < last; time += arrivals.exponential()) {
      const double claim = std::min(line.claims.quantile(time / factor), cap);
      year.sum += payout_(claim);
      year.layer += layer_(claim);
    }
  }
  return year;
}

SharedLaw simulated_net(const std::vector<Claims>& lines, const Treaty& treaty,
                        const Simulation& simulation, Effort effort, const Execution& execution) {
  const Payout retained = Payout::retained({treaty.attachment, treaty.limit, treaty.share});
  // What the aggregate terms hand back, as a function of the year's sum over the layer.
  const Payout returned =
      Payout::retained({treaty.aggregate_deductible, treaty.aggregate_limit, 1});
  // Past the cap every term is used up, and a further loss is kept in a fixed share.
  const double terms = treaty.aggregate_deductible +
                       (std::isinf(treaty.aggregate_limit) ? 0 : treaty.aggregate_limit);
  double cap = treaty.attachment + (std::isinf(treaty.limit) ? terms : treaty.limit);
  for (const Claims& line : lines) {
    cap = std::max(cap, line.quantile(0.01 * SimulatedLaw::kRarest));
  }
  const double far_share =
      retained.far_share() + (std::isinf(treaty.limit) ? treaty.share * returned.far_share() : 0);
  double beyond = 0;
  for (const Claims& line : lines) {
    beyond += far_share > 0 ? far_share * line.layer(cap, kInf) : 0;
  }
  const auto sum = std::make_shared<TotalLaw>(lines, Payout::ceded(treaty.each_loss()), effort);
  const double mean = TotalLaw(lines, retained, effort).layer(0, kInf) +
                      treaty.share * PayoutLaw(sum, returned).layer(0, kInf);

  const YearSampler sampler(lines, retained, treaty.each_loss(), 8);
  const Index years = effort == Effort::kRough ? simulation.years / 16 : simulation.years;
  constexpr Index kChunk = 64;
  Array net(years);
  Array weight(years);
  parallel_for((years + kChunk - 1) / kChunk, execution, [&](Index chunk) {
    for (Index i = chunk * kChunk; i < std::min((chunk + 1) * kChunk, years); ++i) {
      Random random(simulation.seed, i);
      // Year i stands for the chances from (i / years)^3 to ((i + 1) / years)^3.
      const double from = std::pow(static_cast<double>(i) / years, 3);
      weight[i] = std::pow((i + 1.0) / years, 3) - from;
      const double chance = std::min(from + random.uniform() * weight[i], 1 - kEpsilon);
      const YearSampler::Year year = sampler.draw(random, -std::log1p(-chance), cap);
      net[i] = year.sum + treaty.share * returned(year.layer);
    }
  });
  return std::make_shared<SimulatedLaw>(sorted_atoms(net, weight), beyond, mean, effort);
}

}  // namespace tailrisk
