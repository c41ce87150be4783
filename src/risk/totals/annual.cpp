#include "risk/totals/annual.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "numeric/root.h"
#include "risk/posterior/posterior_sample.h"
#include "risk/questions/law_target.h"
#include "risk/totals/predictive.h"
#include "risk/totals/total.h"

namespace tailrisk {
namespace {

class LargestLaw : public PlainLaw {
 public:
  explicit LargestLaw(TotalLaw total) : total_(std::move(total)) {}

  double survival(double amount) const override { return total_.largest_survival(amount); }
  double quantile(double p) const override {
    const auto equation = [&](double x) { return survival(std::exp(x)) > p ? 1.0 : -1.0; };
    return std::exp(find_root_from(equation, 0, 1, 700, 1e-9));
  }
  double layer(double /*attachment*/, double /*limit*/) const override { return kNaN; }

 private:
  TotalLaw total_;
};

}  // namespace

Payout Account::each_loss() const {
  const Payout::Layer shared{treaty.attachment, treaty.limit, treaty.share};
  if (basis == Basis::kCeded) {
    return Payout::ceded(largest ? shared : treaty.each_loss());
  }
  const bool whole = basis == Basis::kGross || (!largest && treaty.has_aggregate_terms());
  return whole ? Payout::whole() : Payout::retained(shared);
}

Payout Account::of_sum() const {
  if (basis == Basis::kCeded) {
    return Payout::ceded(treaty.each_year());
  }
  const bool stop_loss = basis == Basis::kNet && treaty.has_aggregate_terms();
  return stop_loss ? Payout::retained(treaty.each_year()) : Payout::whole();
}

AnnualModel::AnnualModel(Lines lines, Account account, Effort effort)
    : LawModel({lines.begin(), lines.end()}),
      lines_(std::move(lines)),
      account_(std::move(account)),
      effort_(effort) {}

void AnnualModel::prepare(const Execution& execution) {
  keep_fitted(law_for(estimate, effort_, account_.simulation, execution));
}

std::vector<Claims> AnnualModel::claims(const Vector& point) const {
  std::vector<Claims> result;
  result.reserve(lines_.size());
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    result.push_back(lines_[i]->claims(coordinates(point, i), account_.years));
  }
  return result;
}

SharedLaw AnnualModel::law_for(const Vector& point, Effort effort, const Simulation& simulation,
                               const Execution& execution) const {
  if (account_.needs_simulation()) {
    return simulated_net(claims(point), account_.treaty, simulation, effort, execution);
  }
  TotalLaw total(claims(point), account_.each_loss(), effort);
  if (account_.largest) {
    return std::make_shared<LargestLaw>(std::move(total));
  }
  return std::make_shared<PayoutLaw>(std::make_shared<TotalLaw>(std::move(total)),
                                     account_.of_sum());
}

std::vector<Objective> AnnualModel::shapes() const {
  std::vector<Objective> all;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    for (const Objective& shape : lines_[i]->shapes()) {
      all.push_back(embed(Edge{shape, 1}, i).slack);
    }
  }
  return all;
}

bool AnnualModel::is_unlimited() const {
  if (account_.needs_simulation() && std::isfinite(account_.treaty.limit)) {
    return true;
  }
  return account_.each_loss().far_share() > 0 && account_.of_sum().far_share() > 0;
}

BasicCoefficient<Taylor> AnnualModel::coefficient_at(const Vector& point, Index which) const {
  return {embed(lines_.at(which)->mean_count(coordinates(point, which)).value, which)};
}

std::unique_ptr<Model> AnnualModel::replicate(Random& random) const {
  Lines lines;
  for (const auto& line : lines_) {
    lines.push_back(line->redrawn(random));
    if (!lines.back()) {
      return nullptr;
    }
  }
  auto model = std::make_unique<AnnualModel>(std::move(lines), account_, Effort::kRough);
  model->account_.simulation.seed = random.bits();
  model->prepare({});
  return model;
}

Vector AnnualModel::draw_point(Random& random) const {
  Vector point(estimate.size());
  Index next = 0;
  for (const auto& line : lines_) {
    point.segment(next, line->estimate.size()) = line->posterior_draw(random);
    next += line->estimate.size();
  }
  return point;
}

// A posterior sample that is stratified by a high quantile of the claims. The strata are finest
// where that quantile is large, since those draws make the far tail. The stream is fixed, so
// answers are the same each time.
WeightedPoints AnnualModel::posterior_sample(Index size) const {
  constexpr Index kPool = 1 << 16;
  std::vector<Vector> pool(kPool);
  std::vector<std::pair<double, Index>> order(kPool);
  for (Index i = 0; i < kPool; ++i) {
    Random random(0, i);
    pool[i] = draw_point(random);
    order[i] = {0, i};
    for (std::size_t line = 0; line < lines_.size(); ++line) {
      order[i].first -= lines_[line]->far_loss(coordinates(pool[i], line));
    }
  }
  std::sort(order.begin(), order.end());
  WeightedPoints sample;
  for (Index i = 0, from = 0; i < size; ++i) {
    const Index to = i + 1 + (kPool - size) * (i + 1) * (i + 1) / (size * size);
    sample.points.push_back(pool[order[(from + to) / 2].second]);
    sample.weights.push_back(static_cast<double>(to - from) / kPool);
    from = to;
  }
  return sample;
}

void AnnualModel::integrate() {
  effort_ = Effort::kRough;
  prepare({});
  posterior_ = std::make_shared<SampledPosterior>(posterior_sample(is_simulated() ? 512 : 4096));
}

std::unique_ptr<LawModel> AnnualModel::predictive(std::shared_ptr<const AnnualModel> model,
                                                  double largest_shape,
                                                  const Execution& execution) {
  const WeightedPoints sample = model->posterior_sample(1024);
  std::vector<SharedLaw> laws(sample.points.size());
  const Simulation& all = model->account_.simulation;
  parallel_for(laws.size(), execution, [&](Index i) {
    const Simulation own{all.years / 16, Random(all.seed, i).bits()};
    laws[i] = model->law_for(sample.points[i], Effort::kRough, own, {});
  });
  const double shape = model->is_unlimited() ? largest_shape : 0;
  return predictive_model(std::move(model), std::move(laws), sample.weights, shape);
}

Array AnnualModel::draw_years(const Simulation& simulation, bool predictive,
                              const Execution& execution) const {
  const Treaty& treaty = account_.treaty;
  const bool net = account_.needs_simulation();
  const Payout of_sum = account_.of_sum();
  const auto sampler_at = [&](const Vector& point) {
    return YearSampler(claims(point), account_.each_loss(),
                       net ? treaty.each_loss() : Payout::Layer{0, 0, 1}, 100);
  };
  const YearSampler fitted = sampler_at(estimate);
  const Payout ceded = Payout::ceded(treaty.each_year());
  Array totals(simulation.years);
  parallel_for(simulation.years, execution, [&](Index i) {
    Random random(simulation.seed, i);
    const double rarest = random.exponential();
    const YearSampler::Year year = predictive ? sampler_at(draw_point(random)).draw(random, rarest)
                                              : fitted.draw(random, rarest);
    totals[i] = net ? year.sum - ceded(year.layer) : of_sum(year.sum);
  });
  return totals;
}

Query treaty_query(const Treaty& treaty, const std::string& quantity) {
  const double from = treaty.aggregate_deductible;
  const double limit = treaty.aggregate_limit;
  const bool unlimited = std::isinf(limit);
  Functional functional;
  if (quantity == "expected_loss") {
    functional = {[=](const PlainLaw& sum) { return treaty.share * sum.layer(from, limit); },
                  unlimited};
  } else if (quantity == "sd") {
    functional = {[=](const PlainLaw& sum) { return treaty.share * sum.deviation(from, limit); },
                  2 * unlimited};
  } else if (quantity == "premium") {
    functional = {[=](const PlainLaw& sum) { return treaty.initial_premium(sum); }, unlimited};
  } else if (quantity == "attach") {
    functional = {[=](const PlainLaw& sum) { return sum.survival(from); }, 0, {}, true, 1};
  } else if (quantity == "exhaust") {
    functional = {[=](const PlainLaw& sum) { return unlimited ? 0 : sum.reaching(from + limit); },
                  0,
                  {},
                  true,
                  1};
  } else {
    throw std::logic_error("not a quantity of a treaty");
  }
  return [functional](const Model& model) {
    return law_target(dynamic_cast<const LawModel&>(model), functional);
  };
}

}  // namespace tailrisk
