danish_fit <- function(...) fit_gpd(danish_fire, threshold = 10, ...)

att_weekly <- function() {
  as_losses(att, from = "prices", type = "simple", by = "week", percent = TRUE)
}

sp500_losses <- function(first = "1950-01-01", last = "2015-12-31", ...) {
  as_losses(sp500[sp500$date >= first & sp500$date <= last, ], from = "prices", ...)
}

# Simple losses in percent, up to the eve of the crash of 1987.
before_crash <- function() sp500_losses("1960-01-01", "1987-10-16", type = "simple", percent = TRUE)
crash <- 20.46693

arch_series <- function(n, alpha, beta = 0) {
  x <- rnorm(n)
  variance <- 1 / (1 - alpha - beta)
  for (t in seq_len(n)) {
    x[t] <- x[t] * sqrt(variance)
    variance <- 1 + alpha * x[t]^2 + beta * variance
  }
  x
}

# Forty years of daily exponential losses, without randomness.
golden_days <- function() {
  date <- seq(as.Date("1981-01-01"), as.Date("2020-12-31"), "day")
  data.frame(date = date, loss = qexp((seq_along(date) * 0.6180339887) %% 1))
}
