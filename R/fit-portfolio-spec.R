# A portfolio's assets side by side, and as the core takes them.

# A matrix like the losses, from the values that `of` takes from each asset's filter.
asset_matrix <- function(fit, of) {
  days <- nrow(fit$losses)
  columns <- vapply(fit$assets, FUN.VALUE = numeric(days), function(asset) {
    values <- if (is.null(asset)) numeric(days) else of(asset$filter)
    c(rep(NA_real_, days - length(values)), values)
  })
  matrix(columns, days, dimnames = dimnames(fit$losses))
}

common_residuals <- function(fit, days = fit$common) {
  asset_matrix(fit, function(filter) filter$residuals)[days, , drop = FALSE]
}

# The mean or the volatility of each asset's next day.
next_day <- function(fit, what) {
  constant <- fit$losses[nrow(fit$losses), ] * (what == "mean")
  mapply(function(asset, own) asset$filter[[paste0("next_", what)]] %||% own, fit$assets, constant)
}

# The common days, and those that were added since the fit.
seen_days <- function(fit) c(fit$common, seq_len(fit$n - fitted_days(fit)) + fitted_days(fit))

dependence_spec <- function(fit) {
  coefficients <- c(df = NA_real_, alpha = 0, beta = 0)
  coefficients[names(fit$coefficients)] <- fit$coefficients
  list(
    kind = fit$method, correlation = fit$correlation, coefficients = coefficients,
    residuals = common_residuals(fit, seen_days(fit)), fitted = length(fit$common)
  )
}

# What read_portfolio() in src/bind/portfolio.cpp takes.
portfolio_spec <- function(fit, horizon = 1, desks = NULL) {
  sigma <- next_day(fit, "sigma")
  c(
    dependence_spec(fit),
    list(
      assets = lapply(seq_along(fit$assets), asset_spec, fit),
      book = book_spec(fit, sigma, horizon, desks, fit$losses[fit$common, , drop = FALSE])
    ),
    if (has_moving_correlations(fit)) {
      days <- seen_days(fit)
      list(
        losses = fit$losses[days, , drop = FALSE],
        sigma = asset_matrix(fit, function(filter) filter$sigma)[days, , drop = FALSE],
        next_mean = next_day(fit, "mean"), next_sigma = sigma
      )
    }
  )
}

asset_spec <- function(j, fit) {
  asset <- fit$assets[[j]]
  days <- fitted_days(fit)
  if (is.null(asset)) return(list(constant = rep(fit$losses[days, j], days)))
  c(forecast_spec(asset), list(days = days - length(silent_days(asset, days))))
}
