prices <- sp500[sp500$date >= "1960-01-01" & sp500$date <= "1987-10-16", ]
maxima <- block_maxima(as_losses(prices, "prices", "simple", percent = TRUE))$maximum
race(
  "S&P 500 GEV fit with standard errors", function() fit_gev(maxima),
  list("evd::fgev" = function() evd::fgev(maxima)),
  target = 10, data = maxima
)

fit <- fit_gev(maxima)
theirs <- if (have("evir")) evir::gev(maxima)
race(
  "Profile interval, 10-year return level", function() return_level(fit, 10),
  list("evir::rlevel.gev" = function() evir::rlevel.gev(theirs, 10)),
  target = 10, data = maxima
)
