#include "risk/forecast/forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/filter/trading.h"
#include "models/tail/gpd.h"
#include "risk/scenarios/simulation.h"

namespace tailrisk {
namespace {

using Statistic = std::function<Vector(const Forecast&)>;

// The statistic of a draw from the posterior if there is one, and else of a refit.
Replication forecast_replication(const Forecast& forecast, const Statistic& statistic) {
  if (forecast.posterior) {
    return {[&forecast, statistic](Random& random) {
              Forecast drawn = forecast;
              drawn.tail = forecast.posterior->draw(random);
              return statistic(drawn);
            },
            false};
  }
  return {[&forecast, statistic,
           source = Innovations(forecast.residuals, forecast.tail)](Random& random) {
    const std::optional<Forecast> refit = refit_forecast(forecast, source, random);
    return refit ? statistic(*refit) : Vector();
  }};
}

// The loss over a filter's next days.
class FilterPaths : public Scenarios {
 public:
  FilterPaths(const Forecast& forecast, const Horizon& horizon)
      : forecast_(forecast), horizon_(horizon), innovations_(forecast.innovations()) {}

  Index components() const override { return 1; }
  double usual_size() const override { return forecast_.usual_size(); }
  Index task_size() const override { return 1 + 20000 / horizon_.days; }

  ScenarioBlock draw(const std::vector<Index>& numbers) const override {
    Innovations source = innovations_;
    const Holding& holding = horizon_.holdings.front();
    Process path;
    ScenarioBlock block{Matrix(numbers.size(), 1)};
    std::transform(numbers.begin(), numbers.end(), block.losses.data(), [&](Index number) {
      Random random(horizon_.seed, number);
      forecast_.start_path(path, source, random);
      double total = 0;
      for (Index day = 0; day < horizon_.days; ++day) {
        total = holding.add(total, forecast_.step(path, source, random));
      }
      return holding.loss(total);
    });
    return block;
  }

 private:
  const Forecast& forecast_;
  Horizon horizon_;
  Innovations innovations_;
};

// Columns for the estimates and their Monte Carlo errors.
Matrix simulated_measures(const Forecast& forecast, const std::vector<Question>& questions,
                          const Outcomes& sums, const Holding& holding) {
  Matrix result = sums.answers(questions);
  const bool has_mean = forecast.predictive ? forecast.posterior->has_mean()
                                            : !forecast.tail || forecast.tail->shape < 1;
  const bool no_mean = !has_mean && !holding.has_largest_loss() && result.allFinite();
  for (Index row = 0; no_mean && row < result.rows(); ++row) {
    const Question& asked = questions[row];
    if (asked.measure == Measure::kShortfall || asked.measure == Measure::kMeanExcess ||
        (asked.measure == Measure::kLayer && asked.limit == kInf)) {
      result.row(row) << kInf, 0;
    }
  }
  return result;
}

}  // namespace

Forecast resume_forecast(std::shared_ptr<const Filter> filter, const FilterRecord& record,
                         Array later) {
  Forecast forecast{filter->resume(record), record.losses, record.residuals, std::nullopt};
  if (later.size() > 0) {
    const double centre = filter->has_intercept() ? record.losses.mean() : 0;
    forecast.bounds =
        ForecastBounds({centre, 1}, record.losses - centre, record.sigma * record.residuals,
                       record.residuals, forecast.process->df());
    forecast.later = std::move(later);
  }
  if (filter->estimates() && record.losses.size() > 0) {
    forecast.estimator = std::move(filter);
  }
  return forecast;
}

void Forecast::adopt(FilterPath path, Index last_zeros) {
  process = std::move(path.process);
  residuals = std::move(path.residuals);
  bounds = path.bounds;
  held = bounds.hold(process);
  zeros = zeros_at_fit = last_zeros;
}

bool Forecast::observe(double loss) {
  zeros = loss == 0 ? zeros + 1 : 0;
  if (zeros >= (activity < 1 ? 1 : kShortestHalt)) {
    return false;
  }
  process->observe(loss);
  held = bounds.hold(process);
  return true;
}

void Forecast::observe_later() {
  for (Index day = 0; day < later.size(); ++day) {
    observe(later[day]);
  }
}

Array simulate_losses(const Forecast& forecast, Innovations& innovations, Index days,
                      Random& random) {
  Process path;
  forecast.start_path(path, innovations, random);
  Array losses(days);
  std::generate_n(losses.data(), days, [&] { return forecast.step(path, innovations, random); });
  return losses;
}

std::unique_ptr<Model> next_day_model(const Forecast& forecast) {
  const Units day{forecast.process->mean(), forecast.process->sigma()};
  if (!forecast.tail) {
    return std::make_unique<NextDayModel>(day, forecast.process->df(), forecast.activity);
  }
  const FittedTail& tail = *forecast.tail;
  return std::make_unique<GpdModel>(
      Exceedances{day.to_user(tail.threshold), forecast.activity * tail.rate, 0, true}, GpdSample(),
      GpdEstimate{tail.shape, day.unit * tail.scale});
}

std::optional<Forecast> refit_forecast(const Forecast& fitted, const Innovations& source,
                                       Random& random) {
  Array innovations(fitted.losses.size());
  std::generate_n(innovations.data(), innovations.size(), [&] { return source.draw(random); });
  return refit_forecast(fitted, innovations);
}

// A filter without fitted coefficients would give back the innovations, so it is not run.
std::optional<Forecast> refit_forecast(const Forecast& fitted, const ArrayView& innovations) {
  const Index size = innovations.size();
  Forecast refit{fitted.process, Array(), innovations, std::nullopt, nullptr, fitted.activity};
  refit.resampled = fitted.resampled;
  if (fitted.estimator) {
    const double mean = fitted.losses.mean();
    const Units average{mean, std::sqrt((fitted.losses - mean).square().mean())};
    Process process =
        fitted.estimator->resume({fitted.process->coefficients(), {}, {}, {}, average});
    Array losses(size);
    for (Index day = 0; day < size; ++day) {
      losses[day] = process->advance(innovations[day]);
    }
    const std::unique_ptr<Filter> filter = fitted.estimator->unfitted();
    if (!has_estimate(filter->fit(losses, fitted.activity < 1))) {
      return std::nullopt;
    }
    Array residuals = filter->path().residuals;
    refit.adopt(filter->path_over(fitted.losses), fitted.zeros_at_fit);
    refit.residuals = std::move(residuals);
    refit.later = fitted.later;
    refit.observe_later();
  }
  if (fitted.tail) {
    refit.tail = fit_tail(refit.residuals, std::llround(fitted.tail->rate * size));
    if (!refit.tail) {
      return std::nullopt;
    }
  }
  return refit;
}

Matrix next_day_bootstrap(const Forecast& forecast, const std::vector<Question>& questions,
                          const IntervalOptions& options, const Execution& execution) {
  const Statistic statistic = [&questions](const Forecast& from) {
    const std::unique_ptr<Model> model = next_day_model(from);
    Vector result(questions.size());
    std::transform(questions.begin(), questions.end(), result.data(), [&](const Question& asked) {
      return asked.measure == Measure::kCoefficient
                 ? from.process->coefficients()[static_cast<Index>(asked.at)]
                 : target_of(*model, asked)->at(model->estimate);
    });
    return result;
  };
  return answer(statistic(forecast), forecast_replication(forecast, statistic), options, execution);
}

Matrix horizon_answer(const Forecast& forecast, const std::vector<Question>& questions,
                      const Horizon& horizon, const IntervalOptions& options,
                      const Execution& execution) {
  const auto measures = [&](const Forecast& from, Index paths, const Execution& on) {
    const Simulation sums(std::make_shared<FilterPaths>(from, horizon), paths, false, on);
    return simulated_measures(from, questions, sums.total(), horizon.holdings.front());
  };
  const Matrix whole = measures(forecast, horizon.paths, execution);
  Replication replication;
  if (options.method != IntervalMethod::kNone) {
    // All replicates use the same few paths. Their common simulation error is estimated against the
    // full set of paths, and subtracted.
    const Array error = measures(forecast, horizon.inner_paths, execution).col(0) - whole.col(0);
    const Vector correction = error.isFinite().select(error, 0);
    replication = forecast_replication(forecast, [&, correction](const Forecast& from) -> Vector {
      return measures(from, horizon.inner_paths, {}).col(0) - correction;
    });
  }
  return answer(whole, replication, options, execution);
}

}  // namespace tailrisk
