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

peer_data <- function(name, package) {
  testthat::skip_if_not_installed(package)
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  found[[name]]
}

# The liability claims of Frees and Valdez, and whether each is at its policy limit.
liability_claims <- function() {
  claims <- peer_data("lossalae", "evd")
  data.frame(loss = claims$Loss, capped = seq_len(nrow(claims)) %in% attr(claims, "capped"))
}

# Claims of two lines that inflate by 5% a year, under policy limits and over deductibles.
inflating_claims <- function(n = 600, seed = 1) {
  set.seed(seed)
  year <- runif(n, 2010, 2022)
  line <- sample(c("fire", "motor"), n, TRUE)
  loss <- rgpd(n, 0, 10 * exp(0.05 * (year - 2010) + 0.4 * (line == "motor")), 0.3)
  limit <- sample(c(60, 150, Inf), n, TRUE)
  claims <- data.frame(
    year, line, loss = pmin(loss, limit), capped = loss > limit,
    deductible = sample(c(0, 0, 3, 12), n, TRUE)
  )
  claims[claims$loss > claims$deductible, ]
}

# The Norwegian claims with made-up periods.
norwegian_periods <- function() {
  data.frame(
    year = 1972:1993, index = 1.07^(0:21), exposure = 1.03^(0:21), recorded_above = 500,
    reported = c(rep(1, 19), 0.9, 0.7, NA)
  )
}

norwegian_history <- function() as_claims(norwegian_fire, norwegian_periods(), as_if = 1993)

# Claims on random days of these years.
dated_claims <- function(year, loss = rgpd(length(year), 0, 2, 0.25)) {
  starts <- as.Date(paste0(unique(year), "-01-01"))[match(year, unique(year))]
  data.frame(date = starts + sample(0:364, length(year), TRUE), loss)
}

# Ten years of two lines, of which "b" has claims four times as large.
two_lines <- function(each = 20000) {
  set.seed(1)
  line <- rep(c("a", "b"), each = each)
  data.frame(line, loss = rgpd(2 * each, 0, ifelse(line == "a", 1, 4), 0.25))
}

# A history of the random books with just these features.
featured_book <- function(exceedances, ..., seed = 1) {
  set.seed(seed)
  has <- lapply(random_features(), function(feature) FALSE)
  random_book(exceedances, replace(has, c(...), TRUE))
}
