#include "risk/totals/annual.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <utility>

#include "risk/posterior/screened_posterior.h"
#include "risk/totals/predictive.h"

namespace tailrisk {

class AnnualModel::SharedLaws {
 public:
  template <class Make>
  SharedLaw at(const Vector& point, Make make) {
    std::unique_lock<std::mutex> lock(mutex_);
    SharedLaw& kept = laws_[{point.data(), point.data() + point.size()}];
    if (!kept) {
      lock.unlock();
      SharedLaw made = make();
      lock.lock();
      kept = std::move(made);
    }
    return kept;
  }

 private:
  std::mutex mutex_;
  std::map<std::vector<double>, SharedLaw> laws_;
};

AnnualModel::AnnualModel(Lines lines, YearMethod method, const YearPlan& plan, Effort effort)
    : LawModel({lines.begin(), lines.end()}),
      lines_(std::move(lines)),
      method_(std::move(method)),
      plan_(plan),
      effort_(effort),
      shared_(method_.simulates() ? std::make_shared<SharedLaws>() : nullptr) {}

void AnnualModel::prepare(const Execution& execution) {
  const bool full = effort_ == Effort::kFull;
  const std::vector<Claims> fitted = claims(estimate);
  const SharedSimulated law =
      method_.simulate(fitted, full ? plan_ : plan_for(effort_), effort_, full, execution);
  simulated_ = {law, law ? law->plan().years : 0};
  keep_fitted(method_.law(fitted, law, effort_));
}

std::vector<Claims> AnnualModel::claims(const Vector& point) const {
  std::vector<Claims> result;
  result.reserve(lines_.size());
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    result.push_back(lines_[i]->claims(coordinates(point, i), method_.account().years));
  }
  return result;
}

// The limits of an interval need less precision than its estimate.
YearPlan AnnualModel::plan_for(Effort effort) const {
  const Index years = effort == Effort::kFull ? simulated_.years / 4 : plan_.years / 16;
  return {kYearBatch * std::max<Index>(years / kYearBatch, 1), plan_.seed};
}

SharedLaw AnnualModel::law_for(const Vector& point, Effort effort, const YearPlan& plan) const {
  const std::vector<Claims> lines = claims(point);
  return method_.law(lines, method_.simulate(lines, plan, effort, false, {}), effort);
}

SharedLaw AnnualModel::make_law(const Vector& point, Effort effort) const {
  effort = std::min(effort, effort_);
  const auto make = [&] { return law_for(point, effort, plan_for(effort)); };
  return shared_ && posterior_ ? shared_->at(point, make) : make();
}

// Only the line that differs is worked out again.
Neighbourhood AnnualModel::neighbourhood(const Vector& point) const {
  const auto varied = std::make_shared<std::optional<YearMethod::Varied>>();
  const auto law_at = [this, point, varied](const Vector& other) {
    if (!*varied) {
      *varied = method_.varied(claims(point), plan_for(Effort::kRough));
    }
    const Index differs =
        std::mismatch(point.data(), point.data() + point.size(), other.data()).first - point.data();
    if (differs == point.size()) {
      return (*varied)->unchanged;
    }
    std::size_t line = 0;
    while (first(line + 1) <= differs) {
      ++line;
    }
    return (*varied)->with_line(
        line, lines_[line]->claims(coordinates(other, line), method_.account().years));
  };
  // Every limit starts with the slopes at the estimate. Exact laws serve one thread, and the laws
  // of many lines would take too much memory.
  if (!method_.simulates_amount() || lines_.size() > 10 || (point - estimate).norm() > 1e-3) {
    return {law_at(point), law_at};
  }
  const auto shared = [this, law_at](const Vector& other) {
    return shared_->at(other, [&] { return law_at(other); });
  };
  return {shared(point), shared};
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
      all.push_back({shape.value, i, first(i), shape.size, method_.is_unlimited(i)});
    }
  }
  return all;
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
  auto model = std::make_unique<AnnualModel>(std::move(lines), method_,
                                             YearPlan{plan_.years, random.bits()}, Effort::kRough);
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

void AnnualModel::gauge_error(Index years, const Execution& execution) {
  simulated_ = {method_.simulate(claims(estimate), plan_, Effort::kFull, false, execution), years,
                std::sqrt(static_cast<double>(plan_.years) / static_cast<double>(years))};
}

void AnnualModel::integrate(const Execution& execution) {
  effort_ = Effort::kRough;
  prepare({});
  gauge_error(plan_.years / 4, execution);
  if (simulated_.law) {
    simulated_.precise = method_.law(claims(estimate), simulated_.law, Effort::kFull);
  }
  posterior_ = std::make_shared<ScreenedPosterior>(
      posterior_sample(is_simulated() ? 512 : 4096),
      [this](const Vector& point) { return std::log(far_loss(point)); });
}

std::unique_ptr<LawModel> AnnualModel::predictive(std::shared_ptr<AnnualModel> model,
                                                  const Array& largest_shapes,
                                                  const Execution& execution) {
  const WeightedPoints sample = model->posterior_sample(model->is_simulated() ? 512 : 1024);
  std::vector<SharedLaw> laws(sample.points.size());
  parallel_for(laws.size(), execution, [&](Index i) {
    const YearPlan own{kYearBatch, Random(model->plan_.seed, i).bits()};
    laws[i] = model->law_for(sample.points[i], Effort::kRough, own);
  });
  // The draws have uneven weights, and so count as about half as many.
  model->gauge_error(kYearBatch * static_cast<Index>(laws.size()) / 2, execution);
  std::vector<double> shapes(model->lines_.size());
  for (const TailShape& shape : model->shapes()) {
    shapes[shape.factor] = shape.unlimited ? largest_shapes[static_cast<Index>(shape.factor)] : 0;
  }
  return predictive_model(std::move(model), std::move(laws), sample.weights, std::move(shapes));
}

std::vector<TableLine> AnnualModel::table_lines(bool predictive) const {
  std::vector<TableLine> all;
  for (const auto& line : lines_) {
    all.push_back({line->claims(line->estimate)});
    if (predictive) {
      all.back().drawn = [line, sampler = line->posterior_sampler()](Random& random) {
        return line->claims(sampler(random));
      };
    }
  }
  return all;
}

}  // namespace tailrisk
