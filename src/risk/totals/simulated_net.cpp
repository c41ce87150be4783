#include "risk/totals/simulated_net.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "risk/totals/total.h"

namespace tailrisk {
namespace {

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

// Past the cap every term is used up, and a further loss is kept in a fixed share.
double claim_cap(const std::vector<Claims>& lines, const Treaty& treaty) {
  const double terms = treaty.aggregate_deductible +
                       (std::isinf(treaty.aggregate_limit) ? 0 : treaty.aggregate_limit);
  double cap = treaty.attachment + (std::isinf(treaty.limit) ? terms : treaty.limit);
  for (const Claims& line : lines) {
    cap = std::max(cap, line.quantile(0.01 * SimulatedLaw::kRarest));
  }
  return cap;
}

}  // namespace

SimulatedNet::SimulatedNet(std::vector<Claims> lines, Treaty treaty, const YearPlan& simulation,
                           Effort effort, const Execution& execution)
    : lines_(std::move(lines)),
      treaty_(std::move(treaty)),
      seed_(simulation.seed),
      effort_(effort),
      retained_(Payout::retained({treaty_.attachment, treaty_.limit, treaty_.share})),
      returned_(Payout::retained({treaty_.aggregate_deductible, treaty_.aggregate_limit, 1})),
      retained_sums_(paid_by(lines_, retained_)),
      layer_sums_(paid_by(lines_, Payout::ceded(treaty_.each_loss()))),
      sampler_(lines_, retained_, treaty_.each_loss(), 8),
      cap_(claim_cap(lines_, treaty_)) {
  for (const Claims& line : lines_) {
    beyond_ += beyond_cap(line);
  }
  const Index count = effort == Effort::kRough ? simulation.years / 16 : simulation.years;
  border_ = (Array::LinSpaced(count + 1, 0, count) / count).cube();
  years_ = draw(sampler_, execution);
}

SimulatedNet::Years SimulatedNet::draw(const YearSampler& sampler,
                                       const Execution& execution) const {
  Years years(border_.size() - 1, 2);
  parallel_chunks(years.rows(), 64, execution, [&](Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      Random random(seed_, i);
      const double chance = border_[i] + random.uniform() * (border_[i + 1] - border_[i]);
      const YearSampler::Year year =
          sampler.draw(random, -std::log1p(-std::min(chance, 1 - kEpsilon)), cap_);
      years.row(i) << year.sum, year.layer;
    }
  });
  return years;
}

double SimulatedNet::beyond_cap(const Claims& claims) const {
  const double share = retained_.far_share() +
                       (std::isinf(treaty_.limit) ? treaty_.share * returned_.far_share() : 0);
  return share > 0 ? share * claims.layer(cap_, kInf) : 0;
}

SharedLaw SimulatedNet::law_of(const Years& years, double beyond, const SharedSums& retained,
                               const SharedSums& in_layer) const {
  const PayoutLaw handed_back(std::make_shared<TotalLaw>(in_layer, effort_), returned_);
  const double mean = retained->layer(0, kInf) + treaty_.share * handed_back.layer(0, kInf);
  const Array net = years.col(0) + treaty_.share * years.col(1).unaryExpr(returned_);
  const Array weight = border_.tail(net.size()) - border_.head(net.size());
  return std::make_shared<SimulatedLaw>(sorted_atoms(net, weight), beyond, mean, effort_);
}

SharedLaw SimulatedNet::law() const {
  return law_of(years_, beyond_, retained_sums_.unchanged(), layer_sums_.unchanged());
}

SharedLaw SimulatedNet::with_line(Index line, const Claims& claims) {
  if (std::exchange(left_out_, line) != line) {
    others_ = years_ - (lines_.size() == 1 ? years_ : draw(sampler_.only(line, lines_[line]), {}));
  }
  return law_of(others_ + draw(sampler_.only(line, claims), {}),
                beyond_ - beyond_cap(lines_[line]) + beyond_cap(claims),
                retained_sums_.with_line(line, {claims, {{retained_}}}),
                layer_sums_.with_line(line, {claims, {{Payout::ceded(treaty_.each_loss())}}}));
}

}  // namespace tailrisk
