# Judges GARCH fits against a slow independent search, and rolling fits against stand-alone ones.
source("bench/setup.R")
source("bench/garch-windows.R")
Rcpp::sourceCpp("bench/garch-reference.cpp")

tolerance <- 1e-4

# `short` is how far the fit is under the independent maximum, by the independent formula. An error
# stops the run. The search gets the days that the filter ran over.
judge <- function(id) {
  case <- draw_case()
  fit <- quietly(fit_case(case))
  if (!is.null(fit$trading)) {
    case$x <- case$x[-fit$trading$still]
    if (fit$trading$activity < 1) case$has[["ar1"]] <- FALSE
  }
  attained <- reference_case(case, coef(fit))
  data.frame(
    id,
    kind = case$kind, short = reference_case(case) - attained,
    disagreement = abs(attained - fit$loglik), unsettled = fit$status == "irregular",
    silent_nan = anyNA(c(coef(fit), residuals(fit), fit$next_sigma)) || any(is.nan(vcov(fit)))
  )
}

cases <- seeded_rows(samples(1e4), judge)
print_table(do.call(rbind, lapply(split(cases, cases$kind), function(part) {
  data.frame(
    windows = part$kind[1], count = nrow(part), "over 1e-4 short" = sum(part$short > tolerance),
    worst = format(max(part$short), digits = 2), "search short" = sum(part$short < -tolerance),
    unsettled = sum(part$unsettled), "silent NaN" = sum(part$silent_nan), check.names = FALSE
  )
})))
cat("Largest disagreement of the two likelihoods:", signif(max(cases$disagreement), 2), "\n")
cat("Seeds that fell short:", utils::head(cases$id[cases$short > tolerance], 20), "\n")

# The relative difference of each day's rolling VaR from that of a stand-alone fit.
rolling_differences <- function(x, window) {
  rows <- as.data.frame(backtest(x, level = 0.99, window = window))
  alone <- vapply(rows$date, function(day) {
    fit <- quietly(fit_conditional(x[day - window:1], window / 10))
    value_at_risk(fit, 0.99, interval = "none")$estimate
  }, 0)
  abs(rows$var / alone - 1)
}

print_table(title = "Rolling against stand-alone fits", seeded_rows(2, function(i) {
  window <- c(1000, 250)[i]
  difference <- unlist(lapply(real_series, rolling_differences, window))
  data.frame(
    window,
    days = length(difference), "VaR differs by over 1e-5" = sum(difference > 1e-5),
    "largest difference" = format(max(difference), digits = 2), check.names = FALSE
  )
}))
