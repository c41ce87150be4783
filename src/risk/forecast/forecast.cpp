#include "risk/forecast/forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/filter/forecast_bounds.h"
#include "models/filter/garch_estimate.h"
#include "models/tail/gpd.h"
#include "risk/questions/simulated.h"

namespace tailrisk {
namespace {

using Statistic = std::function<Vector(const Forecast&)>;

// Fills the limits around the estimates in the table's first column.
void add_limits(const Forecast& forecast, const Statistic& statistic,
                const IntervalOptions& options, const Execution& execution, Matrix& table) {
  if (forecast.posterior) {
    const Matrix draws =
        bootstrap(options.resampling, table.rows(), execution, [&](Random& random) {
          Forecast drawn = forecast;
          drawn.tail = forecast.posterior->draw(random);
          return statistic(drawn);
        });
    for (Index row = 0; row < table.rows(); ++row) {
      const Interval limits =
          bootstrap_interval(draws.col(row).array(), table(row, 0), options.conf, false);
      table.row(row).segment(1, 2) << limits.lower, limits.upper;
    }
    return;
  }
  const Innovations source(forecast.residuals, forecast.tail);
  const Matrix replicates =
      bootstrap(options.resampling, table.rows(), execution, [&](Random& random) {
        const std::optional<Forecast> refit = refit_forecast(forecast, source, random);
        return refit ? statistic(*refit) : Vector();
      });
  set_bootstrap_limits(replicates, options.conf, table);
}

// The first paths are the same however many there are.
Array simulate_sums(const Forecast& forecast, const Horizon& horizon, Index paths,
                    const Execution& execution) {
  const Innovations innovations = forecast.innovations();
  const Index block = 1 + 20000 / horizon.days;
  Array sums = Array::Zero(paths);
  parallel_for((paths + block - 1) / block, execution, [&](Index task) {
    Innovations source = innovations;
    for (Index path = task * block; path < std::min(paths, (task + 1) * block); ++path) {
      Random random(horizon.seed, path);
      GarchProcess process = forecast.start_path(source, random);
      for (Index day = 0; day < horizon.days; ++day) {
        sums[path] += forecast.step(process, source, random);
      }
    }
  });
  return sums;
}

// Columns for the estimates and their Monte Carlo errors.
Matrix simulated_measures(const Forecast& forecast, const std::vector<Question>& questions,
                          Array sums) {
  Matrix result = simulated_answers(std::move(sums), questions);
  const bool has_mean = forecast.predictive ? forecast.posterior->has_mean()
                                            : !forecast.tail || forecast.tail->shape < 1;
  const bool no_mean = !has_mean && result.allFinite();
  for (Index row = 0; no_mean && row < result.rows(); ++row) {
    if (questions[row].measure == Measure::kShortfall) {
      result.row(row) << kInf, 0;
    }
  }
  return result;
}

}  // namespace

Array simulate_losses(const Forecast& forecast, Innovations& innovations, Index days,
                      Random& random) {
  GarchProcess process = forecast.start_path(innovations, random);
  Array losses(days);
  std::generate_n(losses.data(), days, [&] { return forecast.step(process, innovations, random); });
  return losses;
}

std::unique_ptr<Model> next_day_model(const Forecast& forecast) {
  const Units day{forecast.process.mean(), forecast.process.sigma()};
  if (!forecast.tail) {
    return std::make_unique<NextDayModel>(day, forecast.process.df(), forecast.activity);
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
  Forecast refit{fitted.process, Array(), innovations, std::nullopt, false, fitted.activity};
  refit.resampled = fitted.resampled;
  if (fitted.estimated) {
    const double mean = fitted.losses.mean();
    GarchProcess process =
        GarchProcess::stationary(fitted.process.order(), fitted.process.coefficients(), mean,
                                 (fitted.losses - mean).square().mean());
    Array losses(size);
    for (Index day = 0; day < size; ++day) {
      losses[day] = process.advance(innovations[day]);
    }
    GarchEstimator estimator(fitted.process.order());
    estimator.fit_arma(fitted.activity == 1);
    if (!has_estimate(estimator.fit(losses))) {
      return std::nullopt;
    }
    refit.residuals = estimator.path().residuals;
    const GarchPath path = estimator.path_over(fitted.losses);
    refit.process = path.process;
    ForecastBounds(estimator.likelihood(), path).hold(refit.process);
  }
  if (fitted.tail) {
    refit.tail = fit_tail(refit.residuals, std::lround(fitted.tail->rate * size));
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
                 ? from.process.coefficients()[static_cast<Index>(asked.at)]
                 : target_of(*model, asked)->at(model->estimate);
    });
    return result;
  };
  Matrix table(questions.size(), 3);
  table.col(0) = statistic(forecast);
  add_limits(forecast, statistic, options, execution, table);
  return table;
}

Matrix horizon_answer(const Forecast& forecast, const std::vector<Question>& questions,
                      const Horizon& horizon, const IntervalOptions& options,
                      const Execution& execution) {
  const auto measures = [&](const Forecast& from, Index paths, const Execution& on) {
    return simulated_measures(from, questions, simulate_sums(from, horizon, paths, on));
  };
  const Matrix whole = measures(forecast, horizon.paths, execution);
  Matrix table = Matrix::Constant(questions.size(), 4, kNaN);
  table.col(0) = whole.col(0);
  table.col(3) = whole.col(1);
  if (options.method != IntervalMethod::kNone) {
    // All replicates use the same few paths. Their common simulation error is estimated against the
    // full set of paths, and subtracted.
    const Array error = measures(forecast, horizon.inner_paths, execution).col(0) - whole.col(0);
    const Vector correction = error.isFinite().select(error, 0);
    const Statistic statistic = [&](const Forecast& from) -> Vector {
      return measures(from, horizon.inner_paths, {}).col(0) - correction;
    };
    add_limits(forecast, statistic, options, execution, table);
  }
  return table;
}

}  // namespace tailrisk
