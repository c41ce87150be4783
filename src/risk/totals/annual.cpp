#include "risk/totals/annual.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "risk/posterior/screened_posterior.h"
#include "risk/questions/law_target.h"
#include "risk/totals/largest.h"
#include "risk/totals/predictive.h"
#include "risk/totals/simulated_net.h"
#include "risk/totals/total.h"

namespace tailrisk {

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
    return SimulatedNet(claims(point), account_.treaty, simulation, effort, execution).law();
  }
  return law_of_sums(line_sums(paid_by(claims(point), account_.each_loss())), effort);
}

SharedLaw AnnualModel::law_of_sums(SharedSums sums, Effort effort) const {
  if (account_.largest) {
    return std::make_shared<LargestLaw>(std::move(sums));
  }
  return std::make_shared<PayoutLaw>(std::make_shared<TotalLaw>(std::move(sums), effort),
                                     account_.of_sum());
}

struct AnnualModel::SimulatedDraws {
  std::mutex mutex;
  std::map<std::vector<double>, SharedLaw> laws;
};

SharedLaw AnnualModel::make_law(const Vector& point, Effort effort) const {
  const auto make = [&] {
    return law_for(point, std::min(effort, effort_), account_.simulation, {});
  };
  if (!simulated_) {
    return make();
  }
  const std::vector<double> key(point.data(), point.data() + point.size());
  std::unique_lock<std::mutex> lock(simulated_->mutex);
  SharedLaw& kept = simulated_->laws[key];
  if (!kept) {
    lock.unlock();
    SharedLaw made = make();
    lock.lock();
    kept = std::move(made);
  }
  return kept;
}

// Only the line that differs is worked out again.
Neighbourhood AnnualModel::neighbourhood(const Vector& point) const {
  const auto by_line = [this, &point](auto law_with) {
    return [this, point, law_with](const Vector& other) {
      const Index differs =
          std::mismatch(point.data(), point.data() + point.size(), other.data()).first -
          point.data();
      std::size_t line = 0;
      while (line + 1 < lines_.size() && first(line + 1) <= differs) {
        ++line;
      }
      return law_with(line, lines_[line]->claims(coordinates(other, line), account_.years));
    };
  };
  if (account_.needs_simulation()) {
    const auto net = std::make_shared<SimulatedNet>(
        claims(point), account_.treaty, account_.simulation, Effort::kRough, Execution{});
    return {net->law(), by_line([net](std::size_t line, const Claims& changed) {
              return net->with_line(line, changed);
            })};
  }
  const auto sums = std::make_shared<VariedSums>(paid_by(claims(point), account_.each_loss()));
  return {law_of_sums(sums->unchanged(), Effort::kRough),
          by_line([this, sums](std::size_t line, const Claims& changed) {
            return law_of_sums(sums->with_line(line, {changed, {{account_.each_loss()}}}),
                               Effort::kRough);
          })};
}

Likelihood AnnualModel::likelihood() const {
  Likelihood whole = LawModel::likelihood();
  for (const auto& line : lines_) {
    whole.factors.push_back(line->likelihood());
  }
  return whole;
}

std::vector<TailShape> AnnualModel::shapes() const {
  std::vector<TailShape> all;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    for (const TailShape& shape : lines_[i]->shapes()) {
      all.push_back({shape.value, i, first(i), shape.size});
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

Sampler AnnualModel::posterior_sampler() const {
  std::vector<Sampler> samplers;
  for (const auto& line : lines_) {
    samplers.push_back(line->posterior_sampler());
  }
  return [this, samplers](Random& random) {
    Vector point(estimate.size());
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      point.segment(first(i), lines_[i]->estimate.size()) = samplers[i](random);
    }
    return point;
  };
}

double AnnualModel::far_loss(const Vector& point) const {
  double sum = 0;
  for (std::size_t line = 0; line < lines_.size(); ++line) {
    sum += lines_[line]->far_loss(coordinates(point, line));
  }
  return sum;
}

// A posterior sample that is stratified by a high quantile of the claims. The strata are finest
// where that quantile is large, since those draws make the far tail. The stream is fixed, so
// answers are the same each time.
WeightedPoints AnnualModel::posterior_sample(Index size) const {
  constexpr Index kPool = 1 << 16;
  const auto drawn = [sampler = posterior_sampler()](Index i) {
    Random random(0, i);
    return sampler(random);
  };
  std::vector<std::pair<double, Index>> order(kPool);
  for (Index i = 0; i < kPool; ++i) {
    checkpoint_at(i, 256);
    order[i] = {-far_loss(drawn(i)), i};
  }
  std::sort(order.begin(), order.end());
  WeightedPoints sample;
  for (Index i = 0, from = 0; i < size; ++i) {
    const Index to = i + 1 + (kPool - size) * (i + 1) * (i + 1) / (size * size);
    sample.points.push_back(drawn(order[(from + to) / 2].second));
    sample.weights.push_back(static_cast<double>(to - from) / kPool);
    from = to;
  }
  return sample;
}

void AnnualModel::integrate() {
  effort_ = Effort::kRough;
  prepare({});
  posterior_ = std::make_shared<ScreenedPosterior>(
      posterior_sample(is_simulated() ? 512 : 4096),
      [this](const Vector& point) { return std::log(far_loss(point)); });
  simulated_ = is_simulated() ? std::make_shared<SimulatedDraws>() : nullptr;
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
  const Sampler draw_point = predictive ? posterior_sampler() : nullptr;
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
