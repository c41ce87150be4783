#include "risk/forecast/forecast.h"

#include "bind/garch.h"
#include "risk/forecast/filtered_bootstrap.h"

using namespace tailrisk;

namespace {

Array array_field(const Rcpp::List& list, const char* name) {
  return has_field(list, name) ? Array(view(field<Rcpp::NumericVector>(list, name))) : Array();
}

// Takes the result of the R function forecast_spec().
GarchProcess read_process(const Rcpp::List& spec) {
  const GarchOrder order = read_garch_order(spec["order"]);
  const Vector coefficients = array_field(spec, "coefficients");
  const Array losses = array_field(spec, "losses");
  if (losses.size() < kMaxLag) {
    const auto sigma = field<double>(spec, "next_sigma");
    return GarchProcess::stationary(order, coefficients, field<double>(spec, "next_mean"),
                                    sigma * sigma);
  }
  const Array sigma = array_field(spec, "sigma").tail(kMaxLag);
  GarchProcess process(order, coefficients, losses.tail(kMaxLag),
                       sigma * array_field(spec, "residuals").tail(kMaxLag), sigma.square());
  process.set_coming_day(field<double>(spec, "next_mean"), field<double>(spec, "next_sigma"));
  return process;
}

std::uint64_t as_seed(double seed) { return static_cast<std::uint64_t>(seed); }

}  // namespace

Forecast tailrisk::read_forecast(const Rcpp::List& spec) {
  Forecast forecast{
      read_process(spec), array_field(spec, "losses"),    array_field(spec, "residuals"),
      std::nullopt,       field<bool>(spec, "estimated"), field<double>(spec, "activity")};
  forecast.resampled = has_field(spec, "resampled");
  if (has_field(spec, "tail")) {
    const Array tail = array_field(spec, "tail");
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
          as_seed(field<double>(plan, "seed"))};
}

// `covariance` is that of NextDayModel's parameters, by columns.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_next_day_answer(const Rcpp::List& spec,
                                         const Rcpp::NumericVector& covariance,
                                         const Rcpp::List& questions, const Rcpp::List& options) {
  const GarchProcess process = read_process(spec);
  const NextDayModel model({process.mean(), process.sigma()}, process.df(),
                           field<double>(spec, "activity"), Matrix::Map(covariance.begin(), 3, 3));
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
  GarchProcess process = read_process(spec);
  Matrix result(days, 2);
  for (Index day = 0; day < days; ++day) {
    result.row(day) << process.mean(), process.sigma();
    process.expect();
  }
  return to_r_matrix(result);
}
