#include "risk/forecast/forecast.h"

#include "bind/filter.h"
#include "models/filter/trading.h"
#include "risk/forecast/filtered_bootstrap.h"

using namespace tailrisk;

namespace {

// The values of the first `days`, less those on the `still` ones, which count from 1.
Array on_moves(const Array& values, Index days, const std::vector<int>& still) {
  if (values.size() < days) {
    Rcpp::stop("The filter is damaged.");
  }
  Array moves(days);
  Index move = 0;
  auto next = still.begin();
  for (Index day = 0; day < days; ++day) {
    if (next != still.end() && *next == day + 1) {
      ++next;
    } else {
      moves[move++] = values[day];
    }
  }
  return moves.head(move);
}

// The filter at the end of the days that it was fitted to, with the later ones still to come.
Forecast read_fitted(const Rcpp::List& spec) {
  const auto fitted = field<Rcpp::List>(spec, "fitted");
  const Index days = field<int>(fitted, "days");
  const bool trading = has_field(fitted, "trading");
  const auto still =
      trading ? field<std::vector<int>>(fitted["trading"], "still") : std::vector<int>();
  const Array value = numbers_in(spec, "value");
  const FilterRecord record{
      numbers_in(spec, "coefficients"),
      on_moves(value, days, still),
      on_moves(numbers_in(spec, "sigma"), days, still),
      on_moves(numbers_in(spec, "residuals"), days, still),
      {field<double>(fitted, "next_mean"), field<double>(fitted, "next_sigma")}};
  Forecast forecast =
      resume_forecast(read_filter(spec["filter"]), record, value.tail(value.size() - days));
  forecast.activity = trading ? field<double>(fitted["trading"], "activity") : 1;
  forecast.held = flag_in(fitted, "held");
  forecast.zeros = forecast.zeros_at_fit = closing_zeros(value.head(days));
  return forecast;
}

std::uint64_t as_seed(double seed) { return static_cast<std::uint64_t>(seed); }

}  // namespace

Forecast tailrisk::read_forecast(const Rcpp::List& spec) {
  Forecast forecast = read_fitted(spec);
  forecast.observe_later();
  forecast.resampled = has_field(spec, "resampled");
  if (has_field(spec, "tail")) {
    const Array tail = numbers_in(spec, "tail");
    forecast.tail = FittedTail{tail[0], tail[1], tail[2], tail[3]};
  }
  if (has_field(spec, "prior")) {
    forecast.posterior = std::make_shared<PredictiveTail>(
        forecast.residuals, *forecast.tail, forecast.activity, read_prior(spec), kFine);
    forecast.predictive = field<bool>(spec, "predictive");
  }
  return forecast;
}

Horizon tailrisk::read_horizon(const Rcpp::List& plan) {
  return {field<int>(plan, "days"), field<int>(plan, "paths"), field<int>(plan, "inner_paths"),
          as_seed(field<double>(plan, "seed")), read_holdings(plan["holding"])};
}

std::vector<Holding> tailrisk::read_holdings(const Rcpp::List& holding) {
  const auto kinds = field<std::vector<std::string>>(holding, "kind");
  const Array worth = numbers_in(holding, "worth");
  std::vector<Holding> holdings(kinds.size());
  for (Index j = 0; j < worth.size(); ++j) {
    if (kinds[j] != "sum") {
      holdings[j] = {kinds[j] == "log" ? Holding::Kind::kLog : Holding::Kind::kSimple, worth[j]};
    }
  }
  return holdings;
}

// The loss over the `days` from each row on, for each column.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_period_losses(const Rcpp::NumericMatrix& x, int days,
                                       const Rcpp::List& holding) {
  const std::vector<Holding> holdings = read_holdings(holding);
  const auto losses = matrix_view(x);
  Matrix periods(losses.rows() - days + 1, losses.cols());
  for (Index j = 0; j < periods.cols(); ++j) {
    for (Index first = 0; first < periods.rows(); ++first) {
      checkpoint_at(first, 10000);
      double total = 0;
      for (Index day = first; day < first + days; ++day) {
        total = holdings[j].add(total, losses(day, j));
      }
      periods(first, j) = holdings[j].loss(total);
    }
  }
  return to_r_matrix(periods);
}

// The `sigma` and the `residuals` of all days, and the places of the later ones that the filter
// took as `still`. Then the forecast for the day after them, and whether it is `held` at a bound.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_run_on(const Rcpp::List& spec) {
  using Rcpp::Named;
  Forecast forecast = read_fitted(spec);
  const int fitted = field<int>(spec["fitted"], "days");
  Array sigma = numbers_in(spec, "sigma");
  Array residuals = numbers_in(spec, "residuals");
  sigma.conservativeResize(fitted + forecast.later.size());
  residuals.conservativeResize(sigma.size());
  std::vector<int> still;
  for (int day = fitted; day < sigma.size(); ++day) {
    const double loss = forecast.later[day - fitted];
    sigma[day] = forecast.process->sigma();
    residuals[day] = (loss - forecast.process->mean()) / sigma[day];
    if (!forecast.observe(loss)) {
      residuals[day] = 0;
      still.push_back(day + 1);
    }
  }
  const Units next{forecast.process->mean(), forecast.process->sigma()};
  return Rcpp::List::create(
      Named("sigma") = to_r_vector(sigma), Named("residuals") = to_r_vector(residuals),
      Named("still") = still, Named("next_mean") = next.origin, Named("next_sigma") = next.unit,
      Named("held") = forecast.held,
      Named("finite") = sigma.allFinite() && std::isfinite(next.origin + next.unit));
}

// The `day` has its `mean`, `sigma`, `df` and `activity`. `covariance` is that of NextDayModel's
// parameters, by columns.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_next_day_answer(const Rcpp::List& day,
                                         const Rcpp::NumericVector& covariance,
                                         const Rcpp::List& questions, const Rcpp::List& options) {
  const NextDayModel model({field<double>(day, "mean"), field<double>(day, "sigma")},
                           field<double>(day, "df"), field<double>(day, "activity"),
                           Matrix::Map(covariance.begin(), 3, 3));
  return to_r_matrix(answer(model, read_questions(questions), read_interval_options(options)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_next_day_bootstrap(const Rcpp::List& spec, const Rcpp::List& questions,
                                            const Rcpp::List& options,
                                            const Rcpp::List& execution) {
  return to_r_matrix(next_day_bootstrap(read_forecast(spec), read_questions(questions),
                                        read_interval_options(options), read_execution(execution)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_horizon_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                        const Rcpp::List& horizon, const Rcpp::List& options,
                                        const Rcpp::List& execution) {
  return to_r_matrix(horizon_answer(read_forecast(spec), read_questions(questions),
                                    read_horizon(horizon), read_interval_options(options),
                                    read_execution(execution)));
}

std::unique_ptr<Model> tailrisk::read_filtered(const Rcpp::List& spec) {
  const auto errors = field<Rcpp::NumericMatrix>(spec, "errors");
  return std::make_unique<FilteredGpdModel>(dynamic_cast<GpdModel&>(*read_gpd(spec)),
                                            Matrix::Map(errors.begin(), errors.nrow(), 3));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_filtered_errors(const Rcpp::List& spec, int days, double rate,
                                         const Rcpp::List& resampling,
                                         const Rcpp::List& execution) {
  Forecast filter = read_forecast(spec);
  filter.resampled = true;
  return to_r_matrix(filtered_tail_errors(filter, days, rate, read_resampling(resampling),
                                          read_execution(execution)));
}

// A list with a vector of losses for each path.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_simulate_filter(const Rcpp::List& spec, int days, int paths, double seed) {
  const Forecast forecast = read_forecast(spec);
  Innovations innovations = forecast.innovations();
  Rcpp::List result(paths);
  for (int path = 0; path < paths; ++path) {
    Random random(as_seed(seed), path);
    result[path] = to_r_vector(simulate_losses(forecast, innovations, days, random));
    checkpoint_at(path, 1 + 1000000 / days);
  }
  return result;
}

// Columns for the expected loss and the root of the expected variance on each of the next days.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_predict_filter(const Rcpp::List& spec, int days) {
  return to_r_matrix(read_forecast(spec).process->expected(days));
}
