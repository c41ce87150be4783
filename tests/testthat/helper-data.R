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
